// Whole buffers in one call: synchronous, with a callback, or with a promise.
'use strict';

const { constants } = require('node:buffer');
const addon = require('./addon.js');
const { bytesOf, checkFunction, settingsOf } = require('./arguments.js');
const { guarded } = require('./errors.js');
const { inPool } = require('./pool.js');

/** @typedef {import('../types/index.js').Input} Input */
/** @typedef {import('../types/index.js').Options} Options */
/** @typedef {import('../types/index.js').Callback} Callback */
/** @typedef {import('./native.js').Call<Uint8Array, Buffer>} Call */

/**
 * @param {Call} call
 * @param {Input} data
 * @param {Options} [options]
 */
function now(call, data, options) {
  return guarded(() => call(bytesOf(data), settingsOf(options, constants.MAX_LENGTH)));
}

/**
 * With a callback, bad arguments throw, as in node:zlib. Without one they reject.
 * @param {Call} call
 * @param {Input} data
 * @param {Options | Callback} [second]
 * @param {Callback} [third]
 * @returns {any}
 */
function later(call, data, second, third) {
  const [options, callback] = typeof second === 'function' ? [undefined, second] : [second, third];
  const start = () => {
    const [bytes, settings] = [bytesOf(data), settingsOf(options, constants.MAX_LENGTH)];
    return inPool((stop) => call(bytes, settings, stop), options?.signal);
  };
  if (callback === undefined) return (async () => start())();
  checkFunction(callback, 'callback');
  // Outside the promise, so that what the callback throws is an uncaught exception.
  start().then(
    (result) => process.nextTick(callback, null, result),
    (error) => process.nextTick(callback, error),
  );
}

/** @type {typeof import('../types/index.js').compressSync} */
const compressSync = (data, options) => now(addon.compress, data, options);

/** @type {typeof import('../types/index.js').decompressSync} */
const decompressSync = (data, options) => now(addon.decompress, data, options);

/** @type {(data: Input, options?: Options | Callback, callback?: Callback) => any} */
const compress = (data, options, callback) => later(addon.compress, data, options, callback);

/** @type {typeof compress} */
const decompress = (data, options, callback) => later(addon.decompress, data, options, callback);

module.exports = { compress, compressSync, decompress, decompressSync };
