// Dictionaries, and the messages and scores of their primed models.
'use strict';

const addon = require('./addon.js');
const { bytesOf, handleOf, handles, samplesOf, wholeNumber } = require('./arguments.js');
const { later, now, planned } = require('./calls.js');
const { optionsOf, outputLimitOf, settingsOf } = require('./options.js');

/** @typedef {import('../types/index.js').Input} Input */
/** @typedef {import('../types/index.js').Options} Options */
/** @typedef {import('../types/index.js').Samples} Samples */
/** @typedef {import('../types/index.js').TrainOptions} TrainOptions */
/** @typedef {import('./native.js').Dictionary} Handle */

/**
 * @param {Samples} samples
 * @param {TrainOptions} [options]
 * @returns {import('./calls.js').Plan<Handle>}
 */
function training(samples, options) {
  const settings = settingsOf(options);
  const maxSize = wholeNumber(options?.maxSize ?? Dictionary.DEFAULT_MAX_SIZE, 'options.maxSize');
  const [bytes, lengths] = samplesOf(samples);
  return (stop) => addon.trainDictionary(bytes, lengths, maxSize, settings, stop);
}

/**
 * @param {Handle} handle
 * @returns {Dictionary}
 */
function wrapped(handle) {
  const dictionary = Object.create(Dictionary.prototype);
  handles.set(dictionary, handle);
  return dictionary;
}

/** @param {Dictionary} dictionary */
const native = (dictionary) => handleOf(dictionary, 'this');

/**
 * @template {'compressMessage' | 'decompressMessage' | 'score' | 'scoreBytes'} Name
 * @param {Dictionary} dictionary
 * @param {Name} name
 * @param {Input} data
 * @param {Options} [options]
 * @returns {import('./calls.js').Plan<ReturnType<Handle[Name]>>}
 */
function method(dictionary, name, data, options) {
  /** @type {any} */
  const handle = native(dictionary);
  const maxOutputLength = outputLimitOf(optionsOf(options)) ?? Dictionary.DEFAULT_MAX_MESSAGE;
  return planned((...args) => handle[name](...args), data, {
    maxOutputLength,
    signal: options?.signal,
  });
}

class Dictionary {
  static DEFAULT_MAX_SIZE = addon.defaultMaxSize();
  static DEFAULT_MAX_MESSAGE = addon.defaultMaxMessage();

  /** @type {(samples: Samples, options?: TrainOptions) => Dictionary} */
  static train(samples, options) {
    return wrapped(now(training(samples, options)));
  }

  /** @type {(samples: Samples, options?: TrainOptions) => Promise<Dictionary>} */
  static async trainAsync(samples, options) {
    return wrapped(await later(training(samples, options), options));
  }

  /**
   * @param {Input} saved
   * @param {Options} [options]
   */
  constructor(saved, options) {
    const handle = now(() => addon.loadDictionary(bytesOf(saved, 'saved'), settingsOf(options)));
    handles.set(this, handle);
  }

  get id() {
    return now(() => native(this).id);
  }

  get model() {
    return now(() => native(this).model);
  }

  get content() {
    return now(() => native(this).content());
  }

  toBytes() {
    return now(() => native(this).toBytes());
  }

  /** @type {(data: Input) => Buffer<ArrayBuffer>} */
  compressMessage(data) {
    return now(method(this, 'compressMessage', data));
  }

  /** @type {(data: Input, options?: Options) => Promise<Buffer<ArrayBuffer>>} */
  async compressMessageAsync(data, options) {
    return later(method(this, 'compressMessage', data, options), options);
  }

  /** @type {(message: Input, options?: Options) => Buffer<ArrayBuffer>} */
  decompressMessage(message, options) {
    return now(method(this, 'decompressMessage', message, options));
  }

  /** @type {(message: Input, options?: Options) => Promise<Buffer<ArrayBuffer>>} */
  async decompressMessageAsync(message, options) {
    return later(method(this, 'decompressMessage', message, options), options);
  }

  /** @type {(data: Input) => number} */
  score(data) {
    return now(method(this, 'score', data));
  }

  /** @type {(data: Input, options?: Options) => Promise<number>} */
  async scoreAsync(data, options) {
    return later(method(this, 'score', data, options), options);
  }

  /** @type {(data: Input) => Float32Array<ArrayBuffer>} */
  scoreBytes(data) {
    return new Float32Array(now(method(this, 'scoreBytes', data)).buffer);
  }

  /** @type {(data: Input, options?: Options) => Promise<Float32Array<ArrayBuffer>>} */
  async scoreBytesAsync(data, options) {
    return new Float32Array(
      (await later(method(this, 'scoreBytes', data, options), options)).buffer,
    );
  }

  close() {
    native(this).close();
  }
}

module.exports = { Dictionary };
