// Web streams. A TransformStream cannot hold back the output of one chunk, and a small chunk may
// expand without bound, so these are a readable and a writable of their own.
'use strict';

const { DEFAULT_CHUNK_SIZE, NOTHING, bytesOf } = require('./arguments.js');
const { aborted } = require('./errors.js');
const { onAbort } = require('./host.js');
const { Pump } = require('./pump.js');

/** @typedef {import('../types/index.js').CodingOptions} CodingOptions */
/** @typedef {import('../types/index.js').Input} Input */

class CodingPair {
  /** @type {import('../types/host.js').WebReadable<Uint8Array<ArrayBuffer>>} */
  readable;
  /** @type {WritableStream<Input>} */
  writable;

  /**
   * @param {'encoder' | 'concatenated'} kind
   * @param {CodingOptions} [options]
   */
  constructor(kind, options) {
    /** @type {ReadableStreamDefaultController<Uint8Array<ArrayBuffer>>} */
    let output;
    /** @type {WritableStreamDefaultController} */
    let input;
    /** @type {{ reason: unknown } | undefined} */
    let failure;
    /** @type {(() => void) | undefined} */
    let unlisten;

    const pump = new Pump(kind, options, (chunk) => {
      output.enqueue(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length));
      return (output.desiredSize ?? 0) > 0;
    });
    const release = () => {
      unlisten?.();
      return pump.close();
    };
    /** @param {unknown} reason */
    const fail = (reason) => {
      failure ??= { reason };
      output.error(reason);
      input.error(reason);
      return release();
    };
    /** @param {() => Promise<void>} work */
    const attempt = async (work) => {
      try {
        await work();
      } catch (error) {
        await fail(error);
      }
      if (failure) throw failure.reason;
    };

    const readable = new ReadableStream(
      {
        start: (controller) => void (output = controller),
        pull: () => pump.resume(),
        cancel: fail,
      },
      { highWaterMark: DEFAULT_CHUNK_SIZE, size: (chunk) => chunk.length },
    );
    this.readable = /** @type {typeof this.readable} */ (readable);
    this.writable = new WritableStream({
      start(controller) {
        input = controller;
        // A sink's `abort` would wait for the write in progress, which may be waiting for a reader.
        // The abort goes on when this event is over, and must find the stream as it left it.
        const { signal } = controller;
        signal.addEventListener('abort', () => queueMicrotask(() => fail(signal.reason)));
      },
      write: (chunk) => attempt(() => pump.run(bytesOf(chunk, 'chunk'))),
      async close() {
        await attempt(() => pump.run(NOTHING, 'finish'));
        output.close();
        await release();
      },
    });
    const signal = options?.signal;
    if (signal) unlisten = onAbort(signal, () => fail(aborted(signal.reason)));
  }
}

class CompressionStream extends CodingPair {
  /** @param {CodingOptions} [options] */
  constructor(options) {
    super('encoder', options);
  }
}

class DecompressionStream extends CodingPair {
  /** @param {CodingOptions} [options] */
  constructor(options) {
    super('concatenated', options);
  }
}

module.exports = { CompressionStream, DecompressionStream };
