// Calls whose input stays here, so that the module copies only what it needs.
'use strict';

const { listed } = require('./coder.js');
const { call } = require('./instance.js');

/** @typedef {import('../../node/lib/native.js').Settings} Settings */

/**
 * Input that the module reads in parts, as wasm/src/file.rs does.
 * @typedef {{ size: number, read: (start: number, end: number) => Uint8Array }} Parts
 */

/** @type {(name: string, parts: Parts, args: import('./instance.js').Argument[]) => any[]} */
const callWith = (name, { size, read }, args) =>
  call(name, [size, ...args], ([start, length]) => [read(start, start + length)]);

/** @type {(parts: Parts, wanted: import('../../node/lib/native.js').Wanted, settings: Settings) => any} */
const fetchFrom = (parts, { word, names, numbers }, settings) =>
  callWith('fetch', parts, [word, names, numbers, ...listed(settings)])[0];

/** @type {(blob: Blob) => Parts} */
function partsOfBlob(blob) {
  const reader = new /** @type {any} */ (globalThis).FileReaderSync();
  return {
    size: blob.size,
    read: (start, end) => new Uint8Array(reader.readAsArrayBuffer(blob.slice(start, end))),
  };
}

/** @type {(bytes: Uint8Array) => Parts} */
const partsOfBytes = (bytes) => ({
  size: bytes.length,
  read: (...range) => bytes.subarray(...range),
});

module.exports = { callWith, fetchFrom, partsOfBlob, partsOfBytes };
