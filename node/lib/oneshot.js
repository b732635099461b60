// Whole buffers in one call: synchronous, with a callback, or with a promise.
'use strict';

const addon = require('./addon.js');
const { checkFunction } = require('./arguments.js');
const { later, now, planned } = require('./calls.js');
const { defer } = require('./host.js');

/** @typedef {import('../types/index.js').Input} Input */
/** @typedef {import('../types/index.js').Options} Options */
/** @typedef {import('../types/index.js').Callback} Callback */

/**
 * With a callback, bad arguments throw, as in node:zlib. Without one they reject.
 * @param {typeof addon.compress} call
 * @param {Input} data
 * @param {Options | Callback} [second]
 * @param {Callback} [third]
 * @returns {any}
 */
function withCallbackOrPromise(call, data, second, third) {
  const [options, callback] = typeof second === 'function' ? [undefined, second] : [second, third];
  const start = () => later(planned(call, data, options), options);
  if (callback === undefined) return (async () => start())();
  checkFunction(callback, 'callback');
  start().then(
    (result) => defer(() => callback(null, result)),
    (error) => defer(() => /** @type {Function} */ (callback)(error)),
  );
}

/** @type {(data: Input, options?: Options) => Buffer<ArrayBuffer>} */
const compressSync = (data, options) => now(planned(addon.compress, data, options));

/** @type {typeof compressSync} */
const decompressSync = (data, options) => now(planned(addon.decompress, data, options));

/** @type {(data: Input, options?: Options | Callback, callback?: Callback) => any} */
const compress = (data, options, callback) =>
  withCallbackOrPromise(addon.compress, data, options, callback);

/** @type {typeof compress} */
const decompress = (data, options, callback) =>
  withCallbackOrPromise(addon.decompress, data, options, callback);

module.exports = { compress, compressSync, decompress, decompressSync };
