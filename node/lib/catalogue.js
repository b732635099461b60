// What can be known without any data.
'use strict';

const addon = require('./addon.js');
const { wholeNumber } = require('./arguments.js');
const { guarded } = require('./errors.js');
const { modelOf } = require('./options.js');

/** @type {'addon' | 'wasm'} */
const backend = addon.isWasm ? 'wasm' : 'addon';
const version = addon.version();
const models = () => addon.models();

/** @param {string} [model] */
const memoryNeeded = (model) => guarded(() => addon.memoryNeeded(modelOf(model, 'model')));

/** @type {(length: number, model?: string) => number} */
const compressBound = (length, model) =>
  guarded(() => addon.compressBound(wholeNumber(length, 'length'), modelOf(model, 'model')));

module.exports = { backend, compressBound, memoryNeeded, models, version };
