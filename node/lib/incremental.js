// Synchronous coding a piece at a time, as Python's lzma has it.
'use strict';

const addon = require('./addon.js');
const {
  DEFAULT_CHUNK_SIZE,
  FLUSH_BLOCK,
  FLUSH_FRAME,
  NOTHING,
  bytesOf,
  joined,
  limit,
  wholeNumber,
} = require('./arguments.js');
const { CtxcompError, guarded } = require('./errors.js');
const { settingsOf } = require('./options.js');

/** @typedef {import('../types/index.js').Input} Input */
/** @typedef {import('../types/index.js').Options} Options */

/**
 * Pushes and pulls until the input is used up, the frame ends, or `room` bytes have come out.
 * @param {import('./native.js').Coder} coder
 * @param {Uint8Array} input
 */
function exchange(coder, input, room = Infinity) {
  const pieces = [];
  for (let rest = input; ;) {
    rest = rest.subarray(coder.push(rest));
    const [piece, status] = coder.pull(Math.min(room, DEFAULT_CHUNK_SIZE));
    if (piece.length > 0) pieces.push(piece);
    room -= piece.length;
    const goesOn = status === 'more' ? room > 0 : status === 'input' && rest.length > 0;
    if (!goesOn) return { output: joined(pieces), rest, status };
  }
}

/**
 * Makes a call on a coder. A failed allocation may have lost bytes, so no call can follow it.
 * @template T
 * @param {import('./native.js').Coder} coder
 * @param {() => T} call
 */
function withoutGaps(coder, call) {
  try {
    return guarded(call);
  } catch (error) {
    if (error instanceof CtxcompError && error.code === 'ERR_CTXCOMP_OUT_OF_MEMORY') coder.close();
    throw error;
  }
}

class Compressor {
  #coder;

  /** @param {Options} [options] */
  constructor(options) {
    this.#coder = guarded(() => new addon.Coder('encoder', settingsOf(options)));
  }

  /** @param {Input} data */
  compress(data) {
    const bytes = bytesOf(data);
    return withoutGaps(this.#coder, () => exchange(this.#coder, bytes)).output;
  }

  /** @param {number} [mode] */
  flush(mode = FLUSH_FRAME) {
    const ends = wholeNumber(mode, 'mode', FLUSH_BLOCK, FLUSH_FRAME) === FLUSH_FRAME;
    const { output } = withoutGaps(this.#coder, () => {
      this.#coder[ends ? 'finish' : 'flush']();
      return exchange(this.#coder, NOTHING);
    });
    if (ends) this.close();
    return output;
  }

  close() {
    this.#coder.close();
  }
}

class Decompressor {
  #coder;
  /** @type {Uint8Array} */
  #held = NOTHING;
  eof = false;
  needsInput = true;
  unusedData = joined([]);

  /** @param {Options} [options] */
  constructor(options) {
    this.#coder = guarded(() => new addon.Coder('decoder', settingsOf(options, Infinity)));
  }

  /**
   * @param {Input} data
   * @param {number} [maxLength]
   */
  decompress(data, maxLength) {
    const bytes = bytesOf(data);
    const room = maxLength === -1 ? Infinity : limit(maxLength, 'maxLength');
    if (this.eof) throw new CtxcompError('the frame has already ended', 'ERR_CTXCOMP_MISUSE');
    return withoutGaps(this.#coder, () => this.#decompress(bytes, room));
  }

  /**
   * @param {Uint8Array} bytes
   * @param {number} [room]
   */
  #decompress(bytes, room) {
    const input = bytes.length > 0 && this.#held.length > 0 ? joined([this.#held, bytes]) : bytes;
    const { output, rest, status } = exchange(
      this.#coder,
      input.length > 0 ? input : this.#held,
      room,
    );
    if (status === 'end') {
      this.unusedData = joined([rest]);
      this.close();
    } else {
      // The caller may reuse its buffer.
      this.#held = rest.buffer === bytes.buffer ? joined([rest]) : rest;
    }
    this.eof = status === 'end';
    this.needsInput = status === 'input';
    return output;
  }

  close() {
    this.#held = NOTHING;
    this.#coder.close();
  }
}

module.exports = { Compressor, Decompressor };
