// A compressed file as one stream.
'use strict';

const fs = require('node:fs');
const { Writable, pipeline } = require('node:stream');
const { outOfRange } = require('./errors.js');
const { createCompress, createDecompress } = require('./transform.js');

/**
 * @param {fs.PathLike} path
 * @param {string} [flags]
 * @param {import('../types/index.js').StreamOptions} [options]
 * @returns {any}
 */
function open(path, flags = 'r', options = undefined) {
  if (!['r', 'w', 'wx', 'a', 'ax'].includes(flags))
    throw outOfRange('flags', 'r, w, wx, a or ax', flags);
  // Bad options throw before the file is touched.
  const coder = flags === 'r' ? createDecompress(options) : createCompress(options);
  // The pipeline destroys the coder with any error, which is how the reader learns of it.
  if (flags === 'r') return pipeline(fs.createReadStream(path), coder, () => {});

  const file = fs.createWriteStream(path, { flags });
  /** @type {(() => void) | undefined} */
  let onWritten;
  const writable = new Writable({
    write: (chunk, _encoding, done) => void coder.write(chunk, (error) => error || done()),
    final(done) {
      onWritten = done;
      coder.end();
    },
    destroy(error, done) {
      coder.destroy();
      done(error);
    },
  });
  pipeline(coder, file, (error) => (error ? writable.destroy(error) : onWritten?.()));
  return writable;
}

module.exports = { open };
