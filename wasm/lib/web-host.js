// What node/lib/host.js has from Node.js, made of what browsers have.
'use strict';

/**
 * Unlike `instanceof`, this also knows the objects of other frames.
 * @param {string[]} tags
 * @returns {any}
 */
const isTagged =
  (...tags) =>
  (/** @type {any} */ value) =>
    tags.includes(value?.[Symbol.toStringTag]);

const encoder = new TextEncoder();

/** @type {typeof import('../../node/lib/host.js')} */
module.exports = {
  MAX_LENGTH: 2 ** 32,
  isAnyArrayBuffer: isTagged('ArrayBuffer', 'SharedArrayBuffer'),
  isMap: isTagged('Map'),
  isUint8Array: isTagged('Uint8Array'),
  isUint32Array: isTagged('Uint32Array'),
  allocate: (length) => /** @type {any} */ (new Uint8Array(length)),
  utf8: (text) => encoder.encode(text),

  // Only a worker can read a part of a blob without waiting.
  FILE: 'a Blob (in a worker)',
  fileOf: (source) =>
    source instanceof Blob && 'FileReaderSync' in globalThis ? source : undefined,

  describe(value) {
    if (typeof value === 'string') return JSON.stringify(value.slice(0, 40));
    return Object(value) === value ? Object.prototype.toString.call(value) : String(value);
  },

  warn: (message) => console.warn(message),
  defer: (callback) => queueMicrotask(callback),

  // A timer would wait for a second or more in a hidden tab.
  nextTask: () =>
    new Promise((resolve) => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => resolve(port1.close());
      port2.postMessage(null);
    }),

  onAbort(signal, listener) {
    if (signal.aborted) queueMicrotask(listener);
    signal.addEventListener('abort', listener, { once: true });
    return () => signal.removeEventListener('abort', listener);
  },

  onExit() {},
  keepContext: (callback) => callback,
  // With one thread, a second job would only add its model to the memory.
  mostJobs: () => 1,
};
