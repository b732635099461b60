// Calls into the WebAssembly module. wasm/src/host.rs is the other side.
'use strict';

const { allocated } = require('../../node/lib/errors.js');
const { allocate, defer, utf8 } = require('../../node/lib/host.js');

/** @typedef {number | string | ArrayBufferView | undefined} Argument */
/** @typedef {(results: any[]) => Argument[] | void} Callback */
/** @typedef {Record<string, any>} Instance The exports of an instance. */

/**
 * A call in progress.
 * @typedef {object} Frame
 * @property {Argument[]} args Those that the module has not taken yet.
 * @property {any[]} results
 * @property {Callback} [callback]
 * @property {Uint8Array} [taken]
 * @property {unknown} [failure]
 */

/** @type {WebAssembly.Module} */
let compiled;
/** @type {Instance | undefined} */
let instance;
/** @type {Frame} */
let frame;
/** @type {((length: number) => void) | undefined} */
let progressListener;
let reporting = false;

const decoder = new TextDecoder();

/**
 * Nothing may be thrown through the module, which cannot unwind. The call fails when it is over.
 * @template {unknown[]} Args
 * @param {(...args: Args) => void} work
 */
const contained =
  (work) =>
  (/** @type {Args} */ ...args) => {
    try {
      work(...args);
    } catch (error) {
      frame.failure ??= error;
    }
  };

/** @param {() => ArrayBuffer} memory */
function importsOf(memory) {
  /**
   * Addresses past 2 GiB arrive as negative numbers.
   * @type {(start: number, length: number) => Uint8Array}
   */
  const view = (start, length) => new Uint8Array(memory(), start >>> 0, length >>> 0);
  return {
    take() {
      const value = frame.args.shift();
      if (typeof value === 'number' || value === undefined) return value;
      const array = typeof value === 'string' ? utf8(value) : value;
      frame.taken = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
      return frame.taken.length;
    },
    /** @param {number} target */
    copy: (target) => frame.taken && view(target, frame.taken.length).set(frame.taken),
    /** @param {number} number */
    give_number: (number) => frame.results.push(number),
    give_bytes: contained((/** @type {number} */ start, /** @type {number} */ length) => {
      const bytes = allocated(() => allocate(length >>> 0));
      bytes.set(view(start, length));
      frame.results.push(bytes);
    }),
    /** @type {(start: number, length: number) => void} */
    give_text: (start, length) => frame.results.push(decoder.decode(view(start, length))),
    call_back: contained(() => {
      frame.args = [];
      frame.args = frame.callback?.(frame.results.splice(0)) ?? [];
    }),
    advance,
    fail() {
      const [code, message] = frame.results.splice(-2);
      frame.failure ??= Object.assign(new Error(message), { code });
    },
  };
}

/** @param {number} length */
function advance(length) {
  reporting = true;
  try {
    progressListener?.(length);
  } catch (error) {
    defer(() => {
      throw error;
    });
  }
  reporting = false;
}

/** The instance that calls go to. */
function current() {
  if (!instance) {
    const imports = { host: importsOf(() => exports.memory.buffer) };
    /** @type {Record<string, any>} */
    const exports = allocated(() => new WebAssembly.Instance(compiled, imports)).exports;
    instance = exports;
  }
  return instance;
}

/**
 * Calls an exported function, and returns all that it gave.
 * @param {string} name
 * @param {Argument[]} [args]
 * @param {Callback} [callback]
 */
function call(name, args = [], callback = undefined) {
  if (reporting) {
    const message = 'the progress listener may not call ctxcomp';
    throw Object.assign(new Error(message), { code: 'ERR_CTXCOMP_MISUSE' });
  }
  const [exports, outer] = [current(), frame];
  /** @type {Frame} */
  const own = (frame = { args, results: [], callback });
  try {
    exports[name]();
  } catch (cause) {
    // A trap leaves the memory in any state, so the next call starts on a new one.
    instance = undefined;
    const message = `ctxcomp's WebAssembly module stopped (${cause}), which closed its streams and dictionaries`;
    throw new Error(message, { cause });
  } finally {
    frame = outer;
  }
  if (own.failure) throw own.failure;
  return own.results;
}

/** @type {FinalizationRegistry<() => void>} */
const abandoned = new FinalizationRegistry((free) => free());

/** An object inside the module, which is freed by `close` or else after garbage collection. */
class Handle {
  #index;
  /** @type {object | undefined} */
  #owner = instance;
  #free;

  /**
   * @param {number} index
   * @param {string} closer The exported function that frees it.
   */
  constructor(index, closer) {
    this.#index = index;
    this.#free = freeing(index, closer, instance);
    abandoned.register(this, this.#free, this);
  }

  /** Once it is closed, an index that the module knows no object by. */
  get index() {
    return this.#owner && this.#owner === instance ? this.#index : Infinity;
  }

  close() {
    if (this.#owner) this.#free();
    this.#owner = undefined;
    abandoned.unregister(this);
  }
}

/** @type {(index: number, closer: string, owner: object | undefined) => () => void} */
const freeing = (index, closer, owner) => () => void (owner === instance && call(closer, [index]));

module.exports = {
  Handle,
  call,
  /** @param {WebAssembly.Module} module */
  provide: (module) => void (compiled = module),
  /** @param {typeof progressListener} listener */
  listen: (listener) => void (progressListener = listener),
};
