// Each test measures a process of its own, by the private memory that Linux has granted it.
'use strict';

const assert = require('node:assert/strict');
const { describe, test } = require('node:test');
const { MIB, inChild } = require('./support.js');

/** Has glibc hand large blocks back to the system as soon as they are freed. */
const PLAIN_MALLOC = { env: { MALLOC_MMAP_THRESHOLD_: '65536' } };

describe('memory', { skip: process.platform !== 'linux' }, () => {
  test('a model is freed when its work ends, not at garbage collection', () => {
    const { model, ...growth } = inChild(async () => {
      const { once } = require('node:events');
      const { buffer } = require('node:stream/consumers');
      const ctxcomp = require('ctxcomp');
      const { granted, prose } = require('./support.js');
      const text = Buffer.alloc(300_000, prose(500));
      const held = [];
      const hold = (object) => (held.push(object), object);
      // A model grows with its content, and after this much it has its full size.
      const start = (compressor) => [
        compressor.compress(text),
        compressor.flush(ctxcomp.FLUSH_BLOCK),
      ];
      const startStream = async () => {
        const stream = hold(ctxcomp.createCompress());
        stream.write(text);
        await new Promise((resolve) => stream.flush(resolve));
        return stream;
      };
      await ctxcomp.compress(text);
      const [first, before] = [new ctxcomp.Compressor(), granted()];
      const opening = start(first);
      const results = { model: granted() - before };
      const frame = Buffer.concat([...opening, first.flush()]);
      const ways = {
        sync: () => ctxcomp.decompressSync(frame),
        failed: () => ctxcomp.decompress(frame.subarray(0, -1)).catch(() => {}),
        finished: () => (start(hold(new ctxcomp.Compressor())), held.at(-1).flush()),
        closed: () => (start(hold(new ctxcomp.Compressor())), held.at(-1).close()),
        decoded: () => hold(new ctxcomp.Decompressor()).decompress(frame),
        ended: async () => buffer((await startStream()).end()),
        destroyed: async () => once((await startStream()).end(text).destroy(), 'close'),
      };
      for (const [name, way] of Object.entries(ways)) {
        const before = granted();
        for (let count = 0; count < 8; count++) await way();
        results[name] = granted() - before;
      }
      return results;
    }, PLAIN_MALLOC);
    assert.ok(model > 8 * MIB, `the model takes ${model}`);
    for (const [name, bytes] of Object.entries(growth))
      assert.ok(bytes < model, `${name} kept ${bytes}`);
  });

  test('the results of a synchronous loop can be collected inside it', () => {
    const growth = inChild(() => {
      const ctxcomp = require('ctxcomp');
      const { MIB, granted } = require('./support.js');
      const frame = ctxcomp.compressSync(Buffer.alloc(MIB), { model: 'ppmc:order=1' });
      const before = granted();
      for (let count = 0; count < 24; count++) {
        ctxcomp.decompressSync(frame);
        globalThis.gc();
      }
      return granted() - before;
    }, PLAIN_MALLOC);
    assert.ok(growth < 10 * MIB, `${growth}`);
  });

  test('a job that waits holds neither a model nor a copy of its input', () => {
    const { few, many } = inChild(async () => {
      const ctxcomp = require('ctxcomp');
      const { MIB, granted, prose } = require('./support.js');
      const input = Buffer.alloc(32 * MIB, prose(MIB));
      const peak = async (jobs) => {
        const [before, controller] = [granted(), new AbortController()];
        require('node:events').setMaxListeners(jobs, controller.signal);
        const compress = () => ctxcomp.compress(input, { signal: controller.signal });
        const settled = Promise.allSettled(Array.from({ length: jobs }, compress));
        await require('node:timers/promises').setTimeout(100);
        const growth = granted() - before;
        controller.abort();
        await settled;
        return growth;
      };
      const many = await peak(100);
      return { many, few: 4 * (input.length + ctxcomp.memoryNeeded()) };
    }, PLAIN_MALLOC);
    assert.ok(many > 32 * MIB && many < few + 64 * MIB, `${many} against ${few}`);
  });

  test('a failed allocation is an error, and the process goes on', () => {
    // What Node itself takes varies by hundreds of megabytes between its versions.
    const baseline = inChild(() => require('./support.js').granted());
    const codes = inChild(
      async () => {
        const { buffer } = require('node:stream/consumers');
        const ctxcomp = require('ctxcomp');
        const { MIB } = require('./support.js');
        const huge = { model: 'ppmc:memory=1G,block=64,segment=1G' };
        const [text, ballast] = ['text '.repeat(100), Buffer.alloc(600 * MIB)];
        const frame = ctxcomp.compressSync(text, { model: 'fast' });
        const withoutBuffers = () => {
          const { allocUnsafeSlow } = Buffer;
          Buffer.allocUnsafeSlow = () => allocUnsafeSlow(ballast.length);
          try {
            return ctxcomp.decompressSync(frame);
          } finally {
            Buffer.allocUnsafeSlow = allocUnsafeSlow;
          }
        };
        const attempts = [
          () => ctxcomp.compressSync(text, huge),
          () => ctxcomp.compress(text, huge),
          () => buffer(ctxcomp.createCompress(huge).end(text)),
          // The pool's copy of the input, and the result.
          () => ctxcomp.compress(ballast),
          withoutBuffers,
        ];
        const codes = [];
        for (const attempt of attempts)
          codes.push(await (async () => attempt())().catch((error) => error.code));
        return [...codes, `${await ctxcomp.decompress(frame)}` === text];
      },
      { shell: `ulimit -d ${(baseline + 950 * MIB) / 1024}` },
    );
    assert.deepEqual(codes, [...Array(5).fill('ERR_CTXCOMP_OUT_OF_MEMORY'), true]);
  });
});
