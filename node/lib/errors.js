// The package's own error class, and the errors that Node's modules throw for the same faults.
'use strict';

const { describe } = require('./host.js');

/** @typedef {import('../types/index.js').ErrorCode} ErrorCode */

class CtxcompError extends Error {
  /**
   * @param {string} message
   * @param {ErrorCode} code
   */
  constructor(message, code) {
    super(message);
    this.code = code;
  }

  get name() {
    return 'CtxcompError';
  }
}

/**
 * The core names no option, since each language spells them in its own way.
 * @type {Partial<Record<string, string>>}
 */
const ADVICE = {
  ERR_CTXCOMP_MEMORY_LIMIT: '; raise memoryLimit to allow it',
  ERR_CTXCOMP_REFERENCE: '; pass the version that it was made against as reference',
  ERR_BUFFER_TOO_LARGE: '; the limit is maxOutputLength, or else the most that a Buffer holds',
};

/**
 * Gives an exception of the addon its class. Any other stays as it is.
 * @param {any} error
 * @returns {Error}
 */
function adopt(error) {
  const ours = /^ERR_(CTXCOMP_|BUFFER_TOO_LARGE$)/.test(error?.code);
  if (!ours || error instanceof CtxcompError) return error;
  return new CtxcompError(error.message + (ADVICE[error.code] ?? ''), error.code);
}

/**
 * Makes a synchronous call to the addon.
 * @template T
 * @param {() => T} call
 */
function guarded(call) {
  try {
    return call();
  } catch (error) {
    throw adopt(error);
  }
}

/** @param {unknown} cause */
function aborted(cause) {
  const error = new Error('The operation was aborted', { cause });
  return Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' });
}

/** What Node's file streams give to a write that `destroy` cuts short. */
function destroyed() {
  return Object.assign(new Error('The stream was destroyed'), { code: 'ERR_STREAM_DESTROYED' });
}

/**
 * @param {string} name
 * @param {string} expected
 * @param {unknown} value
 */
function complaint(name, expected, value) {
  return `"${name}" must be ${expected}. Received ${describe(value)}`;
}

/** @param {Parameters<typeof complaint>} fault */
function wrongType(...fault) {
  return Object.assign(new TypeError(complaint(...fault)), { code: 'ERR_INVALID_ARG_TYPE' });
}

/** @param {Parameters<typeof complaint>} fault */
function outOfRange(...fault) {
  return Object.assign(new RangeError(complaint(...fault)), { code: 'ERR_OUT_OF_RANGE' });
}

/**
 * Makes a buffer or a typed array, and reports a failed allocation as the addon does.
 * @template T
 * @param {() => T} allocate
 */
function allocated(allocate) {
  try {
    return allocate();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new CtxcompError(`out of memory: ${error.message}`, 'ERR_CTXCOMP_OUT_OF_MEMORY');
  }
}

module.exports = {
  CtxcompError,
  aborted,
  adopt,
  allocated,
  destroyed,
  guarded,
  outOfRange,
  wrongType,
};
