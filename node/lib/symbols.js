// Streams of 32-bit symbols, such as the numbers of words.
'use strict';

const addon = require('./addon.js');
const { attached, listOf, wholeNumber } = require('./arguments.js');
const { later, now, planned } = require('./calls.js');
const { allocated } = require('./errors.js');
const { isUint32Array } = require('./host.js');
const { settingsWithoutLevel } = require('./options.js');

/** @typedef {typeof import('../types/index.js')} Api */

const LARGEST_SYMBOL = 2 ** 32 - 1;

/**
 * A typed array would wrap or round a number that does not fit, so each is checked.
 * @param {Iterable<number>} symbols
 */
function symbolsOf(symbols) {
  if (isUint32Array(symbols)) return symbols;
  const list = listOf(symbols, 'symbols');
  const array = allocated(() => new Uint32Array(list.length));
  for (let index = 0; index < list.length; index++) {
    const symbol = list[index];
    if (typeof symbol !== 'number' || symbol !== symbol >>> 0) {
      wholeNumber(symbol, `symbols[${index}]`, 0, LARGEST_SYMBOL);
    }
    array[index] = symbol;
  }
  return array;
}

/**
 * @param {Iterable<number>} symbols
 * @param {import('../types/index.js').Options} [options]
 * @returns {import('./calls.js').Plan<Buffer<ArrayBuffer>>}
 */
function compression(symbols, options) {
  const [array, settings] = [symbolsOf(symbols), settingsWithoutLevel(options)];
  return (stop) => addon.compressSymbols(attached(array), settings, stop);
}

/** @type {Api['compressSymbols']} */
const compressSymbols = (symbols, options) => now(compression(symbols, options));

/** @type {Api['compressSymbolsAsync']} */
const compressSymbolsAsync = async (symbols, options) =>
  later(compression(symbols, options), options);

/** @type {Api['decompressSymbols']} */
const decompressSymbols = (data, options) =>
  new Uint32Array(now(planned(addon.decompressSymbols, data, options)).buffer);

/** @type {Api['decompressSymbolsAsync']} */
const decompressSymbolsAsync = async (data, options) =>
  new Uint32Array((await later(planned(addon.decompressSymbols, data, options), options)).buffer);

module.exports = {
  compressSymbols,
  compressSymbolsAsync,
  decompressSymbols,
  decompressSymbolsAsync,
};
