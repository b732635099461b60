// Far repeats, and patches against a reference.
'use strict';

const assert = require('node:assert/strict');
const { buffer } = require('node:stream/consumers');
const { test } = require('node:test');
const ctxcomp = require('ctxcomp');
const { noise } = require('./support.js');

// No model can shrink these, so only copies can make them small.
const old = noise(200_000);
const edited = Buffer.concat([old.subarray(0, 70_000), Buffer.from('edit'), old.subarray(70_100)]);
const model = 'fast:segment=64K';
const patch = ctxcomp.compressSync(edited, { model, reference: old });

test('a window finds repeats in earlier segments', async () => {
  const both = Buffer.concat([old, edited]);
  const frame = await ctxcomp.compress(both, { model: `${model},window=1M`, threads: 2 });
  assert.ok(frame.length < old.length + 1000, `${frame.length}`);
  assert.ok(ctxcomp.compressSync(both, { model }).length > both.length);
  assert.deepEqual(await ctxcomp.decompress(frame, { threads: 2 }), both);
});

test('every way of coding takes a reference', async () => {
  assert.ok(patch.length < 500, `${patch.length}`);
  const options = { model, reference: old.buffer };
  assert.deepEqual(await ctxcomp.compress(edited, options), patch);
  assert.deepEqual(await buffer(ctxcomp.createCompress(options).end(edited)), patch);
  assert.deepEqual(ctxcomp.decompressSync(patch, options), edited);
  assert.deepEqual(new ctxcomp.Decompressor(options).decompress(patch), edited);
  const web = new Blob([patch]).stream().pipeThrough(new ctxcomp.DecompressionStream(options));
  assert.deepEqual(await buffer(web), edited);
});

test('a stream keeps its own copy of the reference', async () => {
  const reference = Buffer.from(old);
  const stream = ctxcomp.createDecompress({ reference });
  reference.fill(0);
  assert.deepEqual(await buffer(stream.end(patch)), edited);
});

test('a Reference serves many calls, and may be a chain of patches', async () => {
  const reference = new ctxcomp.Reference(ctxcomp.compressSync(old, { model }), patch);
  const latest = edited.subarray(9);
  const next = await ctxcomp.compress(latest, { model, reference });
  assert.deepEqual(next, ctxcomp.compressSync(latest, { model, reference: edited }));
  assert.deepEqual(ctxcomp.decompressSync(next, { reference }), latest);
  reference.close();
  assert.throws(() => ctxcomp.decompressSync(next, { reference }), /closed/);
});

test('a missing or different reference is refused', () => {
  for (const reference of [undefined, '', edited, Buffer.from(old).reverse()]) {
    assert.throws(() => ctxcomp.decompressSync(patch, { reference }), {
      code: 'ERR_CTXCOMP_REFERENCE',
      message: /as reference$/,
    });
  }
});
