// Checking a stream as it lies, and mending it with its parity.
'use strict';

const addon = require('./addon.js');
const { wholeNumber } = require('./arguments.js');
const { later, now, planned } = require('./calls.js');

/** @typedef {typeof import('../types/index.js')} Api */

const DEFAULT_PERCENT = 5;
const MAX_PERCENT = 100;

/**
 * @param {unknown} data
 * @param {import('../types/index.js').ParityOptions} [options]
 */
function planParity(data, options) {
  const percent = wholeNumber(
    options?.percent ?? DEFAULT_PERCENT,
    'options.percent',
    1,
    MAX_PERCENT,
  );
  return planned((bytes, ...rest) => addon.addParity(bytes, percent, ...rest), data, options);
}

/** @type {Api['scrub']} */
const scrub = (data, options) => now(planned(addon.scrub, data, options));

/** @type {Api['scrubAsync']} */
const scrubAsync = async (data, options) => later(planned(addon.scrub, data, options), options);

/** @type {Api['repair']} */
const repair = (data, options) => now(planned(addon.repair, data, options));

/** @type {Api['repairAsync']} */
const repairAsync = async (data, options) => later(planned(addon.repair, data, options), options);

/** @type {Api['addParity']} */
const addParity = (data, options) => now(planParity(data, options));

/** @type {Api['addParityAsync']} */
const addParityAsync = async (data, options) => later(planParity(data, options), options);

module.exports = { addParity, addParityAsync, repair, repairAsync, scrub, scrubAsync };
