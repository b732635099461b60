// Drives a coder on the thread pool, no faster than its output is read. Node streams and Web
// streams are both thin shells around this.
'use strict';

const addon = require('./addon.js');
const { DEFAULT_CHUNK_SIZE, attached, wholeNumber } = require('./arguments.js');
const { adopt, destroyed, guarded } = require('./errors.js');
const { settingsOf } = require('./options.js');
const { inPool } = require('./pool.js');

/** A push runs on the event loop, where it copies and checksums this much at most. */
const MOST_PUSHED = 1 << 20;
const CHUNK_SIZE_RANGE = [1, 1 << 30];
/** How often the blocks that threads have finished are collected while no input comes. */
const POLL_INTERVAL_MS = 20;

class Pump {
  #coder;
  #stop = new addon.Stop();
  #encodes;
  #chunkSize;
  #deliver;
  #full = false;
  #closing = new AbortController();
  #wake = () => {};
  /** @type {Promise<unknown>} */
  #pulling = Promise.resolve();
  /** @type {NodeJS.Timeout | undefined} */
  #pollTimer;
  /**
   * A collection in progress, or one that has failed, which the next call reports.
   * @type {Promise<void> | undefined}
   */
  #polling;

  /**
   * @param {'encoder' | 'concatenated'} kind
   * @param {import('../types/index.js').CodingOptions | undefined} options
   * @param {(chunk: Buffer<ArrayBuffer>) => boolean} deliver Takes output, and says whether it wants more.
   */
  constructor(kind, options, deliver) {
    const settings = settingsOf(options, Infinity);
    const chunkSize = options?.chunkSize ?? DEFAULT_CHUNK_SIZE;
    this.#chunkSize = wholeNumber(chunkSize, 'options.chunkSize', ...CHUNK_SIZE_RANGE);
    this.#coder = guarded(() => new addon.Coder(kind, settings, this.#stop));
    this.#encodes = kind === 'encoder';
    this.#deliver = deliver;
  }

  get #closed() {
    return this.#closing.signal.aborted;
  }

  /**
   * Codes `input`, then flushes or finishes if asked to. One call at a time, which fails if
   * `close` cuts it short.
   * @param {Uint8Array} input
   * @param {'flush' | 'finish'} [ending]
   */
  async run(input, ending) {
    try {
      if (this.#polling) await this.#polling;
      clearTimeout(this.#pollTimer);
      for (let rest = attached(input); rest.length > 0 && !this.#closed;) {
        const offered = rest.subarray(0, MOST_PUSHED);
        const taken = this.#coder.push(offered);
        rest = rest.subarray(taken);
        // An encoder that takes all it is offered is still filling a block.
        if (!this.#encodes || taken < offered.length) await this.#drain();
        attached(input);
      }
      if (ending && !this.#closed) {
        this.#coder[ending]();
        await this.#drain();
      }
      this.#pollLater();
    } catch (error) {
      if (!this.#closed) throw adopt(error);
    }
    if (this.#closed) throw this.#closing.signal.reason ?? destroyed();
  }

  #pollLater() {
    if (this.#closed || !this.#coder.isBusy()) return;
    this.#pollTimer = setTimeout(() => {
      this.#polling = this.#drain().then(() => {
        this.#polling = undefined;
        this.#pollLater();
      });
      this.#polling.catch(() => {});
    }, POLL_INTERVAL_MS);
  }

  async #drain() {
    const pull = () => this.#coder.pullAsync(this.#chunkSize);
    while (!this.#closed) {
      const pulling = inPool(pull, this.#closing.signal, this.#stop);
      this.#pulling = pulling;
      const [chunk, status] = await pulling;
      if (chunk.length > 0) {
        // Waiting before a delivery, not after it, answers every `resume` with a chunk: a Readable
        // that has asked for one does not ask again until it has it.
        if (this.#full) await new Promise((resolve) => (this.#wake = () => resolve(undefined)));
        if (this.#closed) return;
        // The reader may call `resume` from inside the delivery.
        this.#full = true;
        if (this.#deliver(chunk)) this.#full = false;
      }
      if (status !== 'more') return;
    }
  }

  /** Says that the reader wants more. */
  resume() {
    this.#full = false;
    this.#wake();
  }

  /**
   * Stops any work, and resolves once the model is freed.
   * @param {Error | null} [error] What a call in progress fails with.
   */
  async close(error = null) {
    this.#closing.abort(error);
    clearTimeout(this.#pollTimer);
    this.#coder.close();
    this.resume();
    await Promise.allSettled([this.#pulling]);
    this.#coder.close();
  }
}

module.exports = { Pump };
