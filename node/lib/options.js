// Checks the options of a call, and puts them in the form that the addon takes.
'use strict';

const addon = require('./addon.js');
const { bytesOf, handleOf, isInput, limit, wholeNumber } = require('./arguments.js');
const { guarded, wrongType } = require('./errors.js');
const { MAX_LENGTH, warn } = require('./host.js');
const { referenceHandle } = require('./reference.js');

/** @typedef {import('../types/index.js').Options} Options */
/** @typedef {import('./native.js').Settings} Settings */

/** What node:zlib calls `Z_DEFAULT_COMPRESSION`. */
const DEFAULT_LEVEL = -1;
const MAX_LEVEL = addon.maxLevel();

/** The options of all calls, so that one object can serve several; and those already warned of. */
const seenNames = new Set([
  'chunkSize',
  'dictionary',
  'flush',
  'highWaterMark',
  'level',
  'maxOutput',
  'maxOutputLength',
  'maxSize',
  'memoryLimit',
  'model',
  'onProgress',
  'percent',
  'readableHighWaterMark',
  'recover',
  'reference',
  'signal',
  'threads',
  'verify',
  'writableHighWaterMark',
]);

/** @param {object} options */
function warnOfUnknown(options) {
  for (const name of Object.keys(options)) {
    if (seenNames.has(name)) continue;
    seenNames.add(name);
    warn(`ctxcomp has no option "${name}", and ignores it`, 'CTXCOMP_UNKNOWN_OPTION');
  }
}

/**
 * The spec that `model` chooses, or else `level`.
 * @param {Options} options
 */
function chosenModel({ model, level }) {
  if (model != null || level == null || level === DEFAULT_LEVEL) return modelOf(model);
  wholeNumber(level, 'options.level', DEFAULT_LEVEL, MAX_LEVEL);
  return guarded(() => addon.levelModel(level));
}

/**
 * The lower of `maxOutputLength` and `maxOutput`, if either is given.
 * @param {Options} options
 */
function outputLimitOf({ maxOutputLength, maxOutput }) {
  const first = limit(maxOutputLength, 'options.maxOutputLength');
  const second = limit(maxOutput, 'options.maxOutput');
  return first === undefined ? second : Math.min(first, second ?? Infinity);
}

/** @param {unknown} model */
function modelOf(model, name = 'options.model') {
  if (model == null || typeof model === 'string') return model ?? undefined;
  throw wrongType(name, 'a string', model);
}

/**
 * @template {object} T
 * @param {T | null | undefined} options
 * @returns {Partial<T>}
 */
function optionsOf(options) {
  if (options != null && typeof options !== 'object')
    throw wrongType('options', 'an object', options);
  if (options) warnOfUnknown(options);
  return options ?? {};
}

/**
 * @param {Options | undefined} options
 * @param {number} [mostOutput] What the result can hold, whatever the caller allows.
 * @returns {Settings}
 */
function settingsOf(options, mostOutput = MAX_LENGTH) {
  const given = optionsOf(options);
  const { threads, dictionary, reference, memoryLimit, signal } = given;
  if (signal != null && typeof signal.aborted !== 'boolean') {
    throw wrongType('options.signal', 'an AbortSignal', signal);
  }
  const allowedOutput = outputLimitOf(given) ?? Infinity;
  const saved = isInput(dictionary) ? bytesOf(dictionary) : undefined;
  const shared = referenceHandle(reference);
  return {
    model: chosenModel(given),
    dictionary:
      saved || dictionary == null ? undefined : handleOf(dictionary, 'options.dictionary'),
    savedDictionary: saved,
    reference: shared || reference == null ? undefined : bytesOf(reference, 'options.reference'),
    sharedReference: shared,
    threads: threads == null ? undefined : wholeNumber(threads, 'options.threads'),
    verify: Boolean(given.verify),
    memoryLimit: limit(memoryLimit, 'options.memoryLimit'),
    maxOutputLength: Math.min(allowedOutput, mostOutput),
  };
}

/**
 * For calls that have a family of models of their own, to which levels do not apply.
 * @param {Options} [options]
 * @returns {Settings}
 */
function settingsWithoutLevel(options) {
  return { ...settingsOf(options), model: modelOf(options?.model) };
}

module.exports = { modelOf, optionsOf, outputLimitOf, settingsOf, settingsWithoutLevel };
