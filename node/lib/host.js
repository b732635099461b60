// All that the shared part of this layer needs of Node.js. In the bundle for browsers,
// wasm/lib/web-host.js takes this file's place.
'use strict';

const { AsyncResource } = require('node:async_hooks');
const { constants } = require('node:buffer');
const { addAbortListener } = require('node:events');
const { fileURLToPath } = require('node:url');
const { inspect, types } = require('node:util');

const LIBUV_DEFAULT_THREADS = 4;

module.exports = {
  MAX_LENGTH: constants.MAX_LENGTH,
  isAnyArrayBuffer: types.isAnyArrayBuffer,
  isMap: types.isMap,
  isUint8Array: types.isUint8Array,
  isUint32Array: types.isUint32Array,

  /**
   * Bytes with memory of their own, which need not be zero.
   * @param {number} length
   */
  allocate: (length) => Buffer.allocUnsafeSlow(length),

  /** @type {(text: string) => Uint8Array} */
  utf8: (text) => Buffer.from(text),

  /** What stands for a file, in the words of an error. */
  FILE: 'a path',

  /**
   * What the backend takes for a file, here the bytes of its path, or nothing if this is no file.
   * @type {(source: unknown) => import('./native.js').File | undefined}
   */
  fileOf(source) {
    const path = source instanceof URL ? fileURLToPath(source) : source;
    return typeof path === 'string' ? Buffer.from(path) : undefined;
  },

  /** @param {unknown} value */
  describe: (value) => inspect(value, { depth: -1, maxStringLength: 40 }),

  /** @type {(message: string, code: string) => void} */
  warn: (message, code) => process.emitWarning(message, { code }),

  /**
   * Calls back soon and outside any promise, so that what is thrown is an uncaught exception.
   * @type {(callback: () => void) => void}
   */
  defer: (callback) => process.nextTick(callback),

  /**
   * Resolves once timers and events have had a turn.
   * @type {() => Promise<unknown>}
   */
  nextTask: () => new Promise((resolve) => setImmediate(resolve)),

  /**
   * Also calls the listener, soon, if the signal is aborted already. Returns what removes it.
   * @type {(signal: AbortSignal, listener: () => void) => () => void}
   */
  onAbort(signal, listener) {
    const subscription = addAbortListener(signal, listener);
    return () => subscription[Symbol.dispose]();
  },

  /** @type {(listener: () => void) => void} */
  onExit: (listener) => void process.once('exit', listener),

  /** @type {(callback: () => void) => () => void} */
  keepContext: (callback) => AsyncResource.bind(callback),

  /** How many jobs may run at once. Files and DNS keep one of libuv's threads. */
  mostJobs: () =>
    Math.max(1, (Number(process.env.UV_THREADPOOL_SIZE) || LIBUV_DEFAULT_THREADS) - 1),
};
