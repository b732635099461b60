// A call is planned once, and then made on this thread or on the pool.
'use strict';

const { attached, bytesOf } = require('./arguments.js');
const { guarded } = require('./errors.js');
const { settingsOf } = require('./options.js');
const { inPool } = require('./pool.js');

/** @typedef {import('../types/index.js').Options} Options */

/**
 * A call of the addon whose arguments have been checked.
 * @template T
 * @typedef {(stop?: import('./native.js').Stop) => T} Plan
 */

/**
 * Plans a call that takes bytes and options.
 * @template T
 * @param {import('./native.js').Call<[Uint8Array], T>} call
 * @param {unknown} data
 * @param {Options} [options]
 * @returns {Plan<T>}
 */
function planned(call, data, options) {
  const [bytes, settings] = [bytesOf(data), settingsOf(options)];
  return (stop) => {
    if (settings.reference) attached(settings.reference);
    return call(attached(bytes), settings, stop);
  };
}

/**
 * @template T
 * @param {Plan<T>} plan
 */
const now = (plan) => guarded(plan);

/**
 * @template T
 * @param {Plan<T>} plan
 * @param {Options} [options]
 */
const later = (plan, options) => inPool(plan, options?.signal);

module.exports = { later, now, planned };
