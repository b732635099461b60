// Appending to a file, whose last writer may have stopped inside a frame.
'use strict';

const callbacks = require('node:fs');
const fs = require('node:fs/promises');
const { fileURLToPath } = require('node:url');
const addon = require('./addon.js');
const { bytesOf } = require('./arguments.js');
const { later } = require('./calls.js');
const { settingsOf } = require('./options.js');

/** @typedef {import('node:fs').PathLike} PathLike */

/**
 * Whether it is a regular file with content that may be read. Any other is taken on trust.
 * @param {PathLike} path
 */
async function canReadBack(path) {
  try {
    await fs.access(path, fs.constants.R_OK);
    const status = await fs.stat(path);
    return status.isFile() && status.size > 0;
  } catch {
    return false;
  }
}

/** @param {PathLike} path */
const nameOf = (path) => bytesOf(path instanceof URL ? fileURLToPath(path) : path, 'path');

/**
 * Closes the frame that the last writer left open, or refuses the file.
 * @param {PathLike} path
 * @param {import('../types/index.js').FileOptions} [options]
 */
async function closeLastFrame(path, options) {
  const [settings, repairs] = [settingsOf(options, Infinity), Boolean(options?.recover)];
  if (!(await canReadBack(path))) return;
  const name = nameOf(path);
  const plan = await later((stop) => addon.planAppend(name, repairs, settings, stop), options);
  if (!plan) return;
  const [keep, ending] = plan;
  await fs.truncate(path, keep);
  await fs.appendFile(path, ending);
}

/**
 * A stream that opens the file only once it is the one writer, and a frame appended would be readable.
 * @param {PathLike} path
 * @param {import('../types/index.js').FileOptions} [options]
 */
function appender(path, options) {
  /** @type {{ release(): void } | undefined} */
  let lock;
  async function prepare() {
    const status = await fs.stat(path).catch(async () => {
      await fs.appendFile(path, '');
      return fs.stat(path);
    });
    if (addon.Lock && status.isFile()) {
      // A file that cannot be written fails here, with the error that fs has for it.
      await fs.access(path, fs.constants.W_OK);
      lock = new addon.Lock(nameOf(path));
    }
    await closeLastFrame(path, options);
  }
  /** @type {(...args: Parameters<typeof callbacks.open>) => void} */
  const open = (...args) =>
    void prepare().then(() => callbacks.open(...args), /** @type {any} */ (args.at(-1)));
  const stream = callbacks.createWriteStream(path, { flags: 'a', fs: { ...callbacks, open } });
  return stream.once('close', () => lock?.release());
}

module.exports = { appender };
