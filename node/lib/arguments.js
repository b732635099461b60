// Checks what callers pass, and puts it in the form that the addon takes.
'use strict';

const { CtxcompError, allocated, outOfRange, wrongType } = require('./errors.js');
const { allocate, isAnyArrayBuffer, isUint8Array, utf8 } = require('./host.js');

/** @type {1} */
const FLUSH_BLOCK = 1;
/** @type {2} */
const FLUSH_FRAME = 2;
const DEFAULT_CHUNK_SIZE = 64 * 1024;
const NOTHING = new Uint8Array(0);

/**
 * The addon's object behind each `Dictionary`.
 * @type {WeakMap<object, import('./native.js').Dictionary>}
 */
const handles = new WeakMap();

/**
 * Whether node:zlib would take it.
 * @param {unknown} data
 * @returns {data is import('../types/index.js').Input}
 */
function isInput(data) {
  return ArrayBuffer.isView(data) || typeof data === 'string' || isAnyArrayBuffer(data);
}

/**
 * Refuses a view whose memory has been transferred, which would pass for an empty one.
 * @template {Uint8Array | Uint32Array} T
 * @param {T} view
 */
function attached(view) {
  try {
    view.at(0);
  } catch {
    throw new CtxcompError('the memory of the input has been detached', 'ERR_CTXCOMP_MISUSE');
  }
  return view;
}

/**
 * Only a string is copied.
 * @param {unknown} data
 * @returns {Uint8Array}
 */
function bytesOf(data, name = 'data') {
  if (!isInput(data)) {
    throw wrongType(name, 'a string, Buffer, TypedArray, DataView or ArrayBuffer', data);
  }
  if (isUint8Array(data)) return attached(data);
  if (typeof data === 'string') return allocated(() => utf8(data));
  if (!ArrayBuffer.isView(data)) return new Uint8Array(data);
  return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
}

/** @param {Uint8Array[]} pieces */
function joined(pieces) {
  const whole = allocated(() => allocate(pieces.reduce((sum, piece) => sum + piece.length, 0)));
  let end = 0;
  for (const piece of pieces) {
    whole.set(piece, end);
    end += piece.length;
  }
  return whole;
}

/**
 * The items of any iterable.
 * @template T
 * @param {Iterable<T>} items
 * @param {string} name
 */
function listOf(items, name) {
  if (typeof items !== 'object' || typeof items?.[Symbol.iterator] !== 'function') {
    throw wrongType(name, 'an array or another iterable', items);
  }
  return Array.isArray(items) ? /** @type {T[]} */ (items) : [...items];
}

/**
 * All the samples in one buffer, and their lengths.
 * @param {import('../types/index.js').Samples} samples
 * @returns {[Buffer, Float64Array]}
 */
function samplesOf(samples) {
  const list = isInput(samples) ? [samples] : listOf(samples, 'samples');
  const pieces = Array.from(list, (sample, index) => bytesOf(sample, `samples[${index}]`));
  return [joined(pieces), allocated(() => Float64Array.from(pieces, (piece) => piece.length))];
}

/**
 * @param {any} dictionary
 * @param {string} name
 */
function handleOf(dictionary, name) {
  const handle = handles.get(dictionary);
  if (!handle) throw wrongType(name, 'a Dictionary', dictionary);
  return handle;
}

/**
 * @param {unknown} value
 * @param {string} name
 */
function wholeNumber(value, name, min = 0, max = Number.MAX_SAFE_INTEGER) {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (!Number.isInteger(value) || value < min || value > max) {
    throw outOfRange(name, `an integer from ${min} to ${max}`, value);
  }
  return value;
}

/**
 * A number of bytes that may be left out, or be `Infinity`.
 * @param {unknown} value
 * @param {string} name
 */
function limit(value, name) {
  if (value === Infinity) return value;
  return value == null ? undefined : wholeNumber(value, name);
}

/**
 * @param {unknown} value
 * @param {string} name
 */
function checkFunction(value, name) {
  if (typeof value !== 'function') throw wrongType(name, 'a function', value);
}

module.exports = {
  DEFAULT_CHUNK_SIZE,
  FLUSH_BLOCK,
  FLUSH_FRAME,
  NOTHING,
  attached,
  bytesOf,
  checkFunction,
  handleOf,
  handles,
  isInput,
  joined,
  limit,
  listOf,
  samplesOf,
  wholeNumber,
};
