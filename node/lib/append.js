// Appending to a file, whose last writer may have stopped inside a frame.
'use strict';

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

/**
 * Sees that a frame appended to the file can be read.
 * @param {PathLike} path
 * @param {import('../types/index.js').FileOptions} [options]
 */
async function prepareToAppend(path, options) {
  const [settings, repairs] = [settingsOf(options, Infinity), Boolean(options?.recover)];
  if (!(await canReadBack(path))) return;
  const name = bytesOf(path instanceof URL ? fileURLToPath(path) : path, 'path');
  const plan = await later((stop) => addon.planAppend(name, repairs, settings, stop), options);
  if (!plan) return;
  const [keep, ending] = plan;
  await fs.truncate(path, keep);
  await fs.appendFile(path, ending);
}

module.exports = { prepareToAppend };
