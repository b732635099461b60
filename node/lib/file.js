// A compressed file as one stream.
'use strict';

const fs = require('node:fs');
const { Writable, finished, pipeline } = require('node:stream');
const { appender } = require('./append.js');
const { destroyed, outOfRange } = require('./errors.js');
const { createCompress, createDecompress } = require('./transform.js');

/** @typedef {import('node:stream').Transform} Transform */

/**
 * Destroys a stream, and calls back when it has let go of what it holds.
 * @param {Transform | fs.ReadStream | fs.WriteStream} stream
 * @param {() => void} done
 */
function release(stream, done) {
  if (stream.closed) return done();
  stream.destroy();
  finished(stream, () => done());
}

/**
 * @param {fs.ReadStream} file
 * @param {Transform} coder
 */
function reader(file, coder) {
  const freeModel = coder._destroy.bind(coder);
  coder._destroy = (error, done) => freeModel(error, () => release(file, () => done(error)));
  // The pipeline destroys the coder with any error, which is how the reader learns of it.
  return pipeline(file, coder, () => {});
}

/**
 * @param {fs.WriteStream} file
 * @param {Transform} coder
 */
function writer(file, coder) {
  /**
   * The callback of the write or the end in progress.
   * @type {((error?: Error) => void) | undefined}
   */
  let pending;
  /** @param {Error} [error] */
  const settle = (error) => {
    const done = pending;
    pending = undefined;
    done?.(error);
  };
  const writable = new Writable({
    write(chunk, _encoding, done) {
      pending = done;
      // An error comes by way of the pipeline, which knows the first one.
      coder.write(chunk, (error) => error || settle());
    },
    final(done) {
      pending = done;
      coder.end();
    },
    destroy(error, done) {
      if (pending) settle(error ?? destroyed());
      release(coder, () => release(file, () => done(error)));
    },
  });
  pipeline(coder, file, (error) => (error ? writable.destroy(error) : settle()));
  return writable;
}

/**
 * @param {fs.PathLike} path
 * @param {string} [flags]
 * @param {import('../types/index.js').FileOptions} [options]
 * @returns {any}
 */
function open(path, flags = 'r', options = undefined) {
  if (!['r', 'w', 'wx', 'a', 'ax'].includes(flags))
    throw outOfRange('flags', 'r, w, wx, a or ax', flags);
  if (flags === 'r' && options?.recover) {
    throw outOfRange('options.recover', 'false for reading, which recover() is for', true);
  }
  // Bad options throw before the file is touched.
  const coder = flags === 'r' ? createDecompress(options) : createCompress(options);
  // An aborted signal spares the file too. The coder is about to emit its error.
  if (coder.destroyed) return coder;
  if (flags === 'r') return reader(fs.createReadStream(path), coder);
  const file = flags === 'a' ? appender(path, options) : fs.createWriteStream(path, { flags });
  return writer(file, coder);
}

module.exports = { open };
