// Transform streams, as node:zlib has them.
'use strict';

const { Transform, addAbortSignal, finished } = require('node:stream');
const { NOTHING, checkFunction, wholeNumber } = require('./arguments.js');
const { optionsOf } = require('./options.js');
const { Pump } = require('./pump.js');

/** @typedef {import('../types/index.js').StreamOptions} StreamOptions */
/** @typedef {(error?: Error | null) => void} Done */

/** A flush travels as this write, so that it keeps its place among the others. */
const FLUSH_MARK = Buffer.alloc(0);

/**
 * Calls back outside the promise, so that what a listener throws is an uncaught exception.
 * @param {Promise<void>} work
 * @param {Done} done
 */
function whenDone(work, done) {
  work.then(
    () => process.nextTick(done),
    (error) => process.nextTick(done, error),
  );
}

class CodingStream extends Transform {
  bytesWritten = 0;
  #pump;
  #flushesEachWrite;

  /**
   * @param {'encoder' | 'concatenated'} kind
   * @param {StreamOptions} [options]
   */
  constructor(kind, options) {
    const { flush, signal, highWaterMark, readableHighWaterMark, writableHighWaterMark } =
      optionsOf(options);
    const pump = new Pump(kind, options, (chunk) => this.push(chunk));
    // Only these options are passed on: to a Transform, `flush` means something else.
    super({ highWaterMark, readableHighWaterMark, writableHighWaterMark });
    this.#pump = pump;
    this.#flushesEachWrite = wholeNumber(flush ?? 0, 'options.flush') > 0;
    if (signal) addAbortSignal(signal, this);
  }

  /**
   * @param {Buffer} chunk
   * @param {BufferEncoding} _encoding
   * @param {Done} done
   */
  _transform(chunk, _encoding, done) {
    this.bytesWritten += chunk.length;
    const flushes = this.#flushesEachWrite || chunk === FLUSH_MARK;
    whenDone(this.#pump.run(chunk, flushes ? 'flush' : undefined), done);
  }

  /** @param {Done} done */
  _flush(done) {
    whenDone(this.#pump.run(NOTHING, 'finish'), done);
  }

  /** @param {number} size */
  _read(size) {
    this.#pump.resume();
    super._read(size);
  }

  /**
   * @param {Error | null} error
   * @param {Done} done
   */
  _destroy(error, done) {
    whenDone(this.#pump.close(error), () => done(error));
  }

  /**
   * @param {number | Done} [kind] Every kind of node:zlib's means the same here.
   * @param {Done} [callback]
   */
  flush(kind, callback) {
    if (typeof kind === 'function') callback = kind;
    else wholeNumber(kind ?? 0, 'kind');
    if (callback !== undefined) checkFunction(callback, 'callback');
    if (!this.writableEnded) this.write(FLUSH_MARK, callback);
    else if (callback) finished(this, { readable: false }, callback);
  }

  /** @param {() => void} [callback] */
  close(callback) {
    if (callback) {
      checkFunction(callback, 'callback');
      finished(this, () => callback());
    }
    this.destroy();
  }
}

class Compress extends CodingStream {
  /** @param {StreamOptions} [options] */
  constructor(options) {
    super('encoder', options);
  }
}

class Decompress extends CodingStream {
  /** @param {StreamOptions} [options] */
  constructor(options) {
    super('concatenated', options);
  }
}

/** @param {StreamOptions} [options] */
const createCompress = (options) => new Compress(options);

/** @param {StreamOptions} [options] */
const createDecompress = (options) => new Decompress(options);

module.exports = { Compress, Decompress, createCompress, createDecompress };
