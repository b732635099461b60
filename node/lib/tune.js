// The search for the contexts that fit some data.
'use strict';

const addon = require('./addon.js');
const { checkFunction, samplesOf } = require('./arguments.js');
const { now } = require('./calls.js');
const { settingsWithoutLevel } = require('./options.js');
const { inPool } = require('./pool.js');

/** @typedef {typeof import('../types/index.js')} Api */

const REPORT_INTERVAL_MS = 50;

/** Passes reports to the caller's function, and keeps what that throws until the search has stopped. */
class Listener {
  #onProgress;
  /** @type {{ thrown: unknown } | undefined} */
  #failure;

  /** @param {import('../types/index.js').TuneOptions} [options] */
  constructor(options) {
    this.#onProgress = options?.onProgress;
    if (this.#onProgress != null) checkFunction(this.#onProgress, 'options.onProgress');
  }

  /**
   * @param {import('../types/index.js').TuneProgress} step
   * @returns {boolean} Whether to go on.
   */
  report = (step) => {
    try {
      if (!this.#failure) this.#onProgress?.call(undefined, step);
    } catch (thrown) {
      this.#failure = { thrown };
    }
    return !this.#failure;
  };

  rethrow() {
    if (this.#failure) throw this.#failure.thrown;
  }
}

/** @type {Api['tune']} */
const tune = (samples, options) => {
  const [settings, listener] = [settingsWithoutLevel(options), new Listener(options)];
  try {
    return now(() => addon.tune(...samplesOf(samples), listener.report, settings));
  } finally {
    listener.rethrow();
  }
};

/** @type {Api['tuneAsync']} */
const tuneAsync = async (samples, options) => {
  const [settings, listener] = [settingsWithoutLevel(options), new Listener(options)];
  const [bytes, lengths] = samplesOf(samples);
  const [reports, stop] = [new addon.Reports(), new addon.Stop()];
  const collect = () => reports.take().every(listener.report) || stop.request();
  const timer = setInterval(collect, REPORT_INTERVAL_MS);
  try {
    const search = () => addon.tuneAsync(bytes, lengths, reports, settings, stop);
    const tuning = await inPool(search, options?.signal, stop);
    collect();
    return tuning;
  } finally {
    clearInterval(timer);
    listener.rethrow();
  }
};

module.exports = { tune, tuneAsync };
