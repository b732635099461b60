// Streams in the module, and whole buffers by way of them. There is one thread, so asynchronous
// work lets the event loop turn between blocks.
'use strict';

const { DEFAULT_CHUNK_SIZE, joined } = require('../../node/lib/arguments.js');
const { aborted } = require('../../node/lib/errors.js');
const { nextTask } = require('../../node/lib/host.js');
const { Handle, call } = require('./instance.js');

/** @typedef {import('../../node/lib/native.js').Kind} Kind */
/** @typedef {import('../../node/lib/native.js').Pulled} Pulled */
/** @typedef {import('../../node/lib/native.js').Settings} Settings */

/** All that is offered is copied into the module, however little of it the coder takes. */
const MOST_OFFERED = 64 * 1024;
const MOST_BUSY_MS = 10;

let lastTurn = 0;

class Stop {
  requested = false;

  request() {
    this.requested = true;
  }
}

/**
 * The arguments that wasm/src/settings.rs takes.
 * @param {Settings} settings
 */
const listed = ({
  maxOutputLength,
  verify,
  model,
  memoryLimit,
  dictionary,
  savedDictionary,
  reference,
  sharedReference,
}) => [
  maxOutputLength,
  Number(verify === true),
  model,
  memoryLimit,
  /** @type {{ index?: number } | undefined} */ (dictionary)?.index,
  savedDictionary,
  reference,
  /** @type {{ index?: number } | undefined} */ (sharedReference)?.index,
];

class Coder extends Handle {
  #stop;

  /**
   * @param {Kind} kind
   * @param {Settings} settings
   * @param {Partial<Stop>} [stop]
   */
  constructor(kind, settings, stop) {
    super(call(`new_${kind}`, listed(settings))[0], 'close_coder');
    this.#stop = stop;
  }

  /** @type {(input: Uint8Array) => number} */
  push(input) {
    return call('push', [this.index, input.subarray(0, MOST_OFFERED)])[0];
  }

  flush() {
    call('flush', [this.index]);
  }

  finish() {
    call('finish', [this.index]);
  }

  /** @param {number} capacity */
  pull(capacity) {
    return /** @type {Pulled} */ (call('pull', [this.index, capacity]));
  }

  /** @param {number} capacity */
  async pullAsync(capacity) {
    if (performance.now() - lastTurn > MOST_BUSY_MS) {
      await nextTask();
      lastTurn = performance.now();
    }
    if (this.#stop?.requested) throw aborted(undefined);
    return this.pull(capacity);
  }

  isBusy() {
    return false;
  }
}

/** One whole input on its way through a coder. The module never holds more than a few blocks of it. */
class Passage {
  /** @type {Uint8Array[]} */
  #pieces = [];
  #coder;
  #rest;

  /**
   * @param {Coder} coder
   * @param {Uint8Array} input
   */
  constructor(coder, input) {
    this.#coder = coder;
    this.#rest = input;
  }

  /**
   * Keeps what a pull gave, answers its status, and says whether to pull again.
   * @param {Pulled} pulled
   */
  goesOn([piece, status]) {
    if (piece.length > 0) this.#pieces.push(piece);
    if (status !== 'input') return status === 'more';
    if (this.#rest.length === 0) this.#coder.finish();
    else this.#rest = this.#rest.subarray(this.#coder.push(this.#rest));
    return true;
  }

  output() {
    return joined(this.#pieces);
  }
}

/** @type {(coder: Coder, input: Uint8Array) => Uint8Array} */
function codeNow(coder, input) {
  try {
    const passage = new Passage(coder, input);
    while (passage.goesOn(coder.pull(DEFAULT_CHUNK_SIZE)));
    return passage.output();
  } finally {
    coder.close();
  }
}

/** @type {(coder: Coder, input: Uint8Array) => Promise<Uint8Array>} */
async function codeLater(coder, input) {
  try {
    // The caller may change or detach the original meanwhile.
    const passage = new Passage(coder, joined([input]));
    while (passage.goesOn(await coder.pullAsync(DEFAULT_CHUNK_SIZE)));
    return passage.output();
  } finally {
    coder.close();
  }
}

/** @type {(kind: Kind) => import('../../node/lib/native.js').Call<[Uint8Array], any>} */
const whole = (kind) => (input, settings, stop) =>
  (stop ? codeLater : codeNow)(new Coder(kind, settings, stop), input);

module.exports = { Coder, Stop, listed, whole };
