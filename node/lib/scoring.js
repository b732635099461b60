// How many bits a text costs, and under which dictionary it costs least.
'use strict';

const addon = require('./addon.js');
const { handleOf } = require('./arguments.js');
const { later, now, planned } = require('./calls.js');
const { wrongType } = require('./errors.js');
const { isMap } = require('./host.js');

/** @typedef {typeof import('../types/index.js')} Api */

/** @type {Api['score']} */
const score = (data, options) => now(planned(addon.score, data, options));

/** @type {Api['scoreAsync']} */
const scoreAsync = async (data, options) => later(planned(addon.score, data, options), options);

/** @type {Api['scoreBytes']} */
const scoreBytes = (data, options) =>
  new Float32Array(now(planned(addon.scoreBytes, data, options)).buffer);

/** @type {Api['scoreBytesAsync']} */
const scoreBytesAsync = async (data, options) =>
  new Float32Array((await later(planned(addon.scoreBytes, data, options), options)).buffer);

/**
 * @param {unknown} data
 * @param {unknown} dictionaries
 * @param {import('../types/index.js').Options} [options]
 */
function classification(data, dictionaries, options) {
  if (typeof dictionaries !== 'object' || dictionaries === null) {
    throw wrongType('dictionaries', 'an object or a Map', dictionaries);
  }
  const entries = isMap(dictionaries) ? [...dictionaries] : Object.entries(dictionaries);
  const handles = entries.map(([label, value]) =>
    handleOf(value, `dictionaries[${String(label)}]`),
  );
  return {
    plan: planned((bytes, ...rest) => addon.classify(bytes, handles, ...rest), data, options),
    /** @type {(ranking: [number, number][]) => [any, number][]} */
    labelled: (ranking) => ranking.map(([index, bits]) => [entries[index][0], bits]),
  };
}

/** @type {Api['classify']} */
const classify = (data, dictionaries) => {
  const { plan, labelled } = classification(data, dictionaries);
  return labelled(now(plan));
};

/** @type {Api['classifyAsync']} */
const classifyAsync = async (data, dictionaries, options) => {
  const { plan, labelled } = classification(data, dictionaries, options);
  return labelled(await later(plan, options));
};

module.exports = { classify, classifyAsync, score, scoreAsync, scoreBytes, scoreBytesAsync };
