// Saving what is sound in a damaged stream.
'use strict';

const addon = require('./addon.js');
const { later, now, planned } = require('./calls.js');

/** @typedef {typeof import('../types/index.js')} Api */

/** @type {Api['recover']} */
const recover = (data, options) => now(planned(addon.recover, data, options));

/** @type {Api['recoverAsync']} */
const recoverAsync = async (data, options) => later(planned(addon.recover, data, options), options);

module.exports = { recover, recoverAsync };
