// What must hold through every way of compressing and decompressing.
'use strict';

const assert = require('node:assert/strict');
const { Readable } = require('node:stream');
const { buffer } = require('node:stream/consumers');
const { describe, test } = require('node:test');
const { promisify } = require('node:util');
const ctxcomp = require('ctxcomp');
const { QUICK, noise, pieces, prose } = require('./support.js');

const whole = (call) => async (chunks, options) => call(Buffer.concat([...chunks]), options);
const nodeStream = (create) => async (chunks, options) =>
  buffer(Readable.from(chunks).pipe(create(options)));
const webStream = (Pair) => async (chunks, options) =>
  buffer(Readable.toWeb(Readable.from(chunks)).pipeThrough(new Pair(options)));

async function withCompressor(chunks, options) {
  const compressor = new ctxcomp.Compressor(options);
  return Buffer.concat([
    ...[...chunks].map((chunk) => compressor.compress(chunk)),
    compressor.flush(),
  ]);
}

const WAYS = {
  sync: [whole(ctxcomp.compressSync), whole(ctxcomp.decompressSync)],
  promise: [whole(ctxcomp.compress), whole(ctxcomp.decompress)],
  callback: [whole(promisify(ctxcomp.compress)), whole(promisify(ctxcomp.decompress))],
  transform: [nodeStream(ctxcomp.createCompress), nodeStream(ctxcomp.createDecompress)],
  web: [webStream(ctxcomp.CompressionStream), webStream(ctxcomp.DecompressionStream)],
  incremental: [withCompressor],
};

const SEGMENTED = { model: 'fast:block=700,segment=4K' };
const text = prose(20_000);
const short = prose(150);
const frame = ctxcomp.compressSync(short, { model: 'fast:block=64' });

/** Checks the class, the code and the words of an error. */
const fault = (code, message) => (error) => {
  assert.ok(error instanceof ctxcomp.Error, error);
  assert.equal(error.code, code);
  assert.match(error.message, message);
  return true;
};

for (const [name, [compress, decompress]] of Object.entries(WAYS)) {
  describe(name, () => {
    test('writes the same bytes for any chunks and threads', async () => {
      const expected = ctxcomp.compressSync(text, SEGMENTED);
      assert.ok(expected.length < text.length * 0.7);
      for (const [seed, largest] of [5, 700, 9000, 50_000].entries()) {
        const options = { ...SEGMENTED, threads: seed, chunkSize: largest };
        assert.deepEqual(await compress(pieces(text, seed, largest), options), expected);
        if (decompress)
          assert.deepEqual(await decompress(pieces(expected, seed, largest), options), text);
      }
    });

    test('a bad spec lists what is valid', async () => {
      const code = 'ERR_CTXCOMP_BAD_OPTION';
      await assert.rejects(compress([short], { model: 'zip' }), fault(code, /"zip".*balanced/));
      await assert.rejects(
        compress([short], { model: 'fast:size=1' }),
        fault(code, /"size".*block/),
      );
      await assert.rejects(compress([short], { model: 'fast:block=1' }), fault(code, /64 to 16M/));
    });

    if (!decompress) return;

    test('takes and gives a byte at a time', async () => {
      const options = { model: 'fast:block=64', chunkSize: 1 };
      assert.deepEqual(await compress(pieces(short, 1, 1), options), frame);
      assert.deepEqual(await decompress(pieces(frame, 1, 1), options), short);
    });

    test('empty content round-trips', async () => {
      assert.equal((await decompress([await compress([], QUICK)])).length, 0);
    });

    test('two frames decode, split at every offset', async () => {
      const joined = Buffer.concat([frame, ctxcomp.compressSync('and more', QUICK)]);
      for (let at = 0; at <= joined.length; at++) {
        const content = await decompress([joined.subarray(0, at), joined.subarray(at)]);
        assert.equal(content.toString(), `${short}and more`);
      }
    });

    test('every proper prefix is truncated', async () => {
      for (let length = 0; length < frame.length; length++) {
        await assert.rejects(
          decompress([frame.subarray(0, length)]),
          fault('ERR_CTXCOMP_TRUNCATED', /./),
        );
      }
    });

    test('foreign bytes, junk after a frame and damage are told apart', async () => {
      const foreign = fault('ERR_CTXCOMP_NOT_CTXCOMP', /ctxcomp/);
      await assert.rejects(decompress([noise(50)]), foreign);
      await assert.rejects(decompress([frame, Buffer.from('junk')]), foreign);
      const damaged = ctxcomp.compressSync(text, QUICK);
      damaged[damaged.length >> 1] ^= 1;
      await assert.rejects(decompress([damaged]), fault('ERR_CTXCOMP_CORRUPT', /./));
    });

    test('maxOutputLength caps the total over all frames', async () => {
      const total = 2 * short.length;
      assert.equal((await decompress([frame, frame], { maxOutputLength: total })).length, total);
      const capped = decompress([frame, frame], { maxOutputLength: total - 1 });
      await assert.rejects(capped, fault('ERR_BUFFER_TOO_LARGE', /299 bytes/));
    });

    test('the memory limit names its option', async () => {
      const needed = ctxcomp.memoryNeeded('fast:block=64');
      assert.deepEqual(await decompress([frame], { memoryLimit: needed }), short);
      const refused = decompress([frame], { memoryLimit: 10_000 });
      await assert.rejects(refused, fault('ERR_CTXCOMP_MEMORY_LIMIT', /memoryLimit/));
    });
  });
}
