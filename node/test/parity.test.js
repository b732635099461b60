// Verifying, scrubbing, and mending with parity.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const ctxcomp = require('ctxcomp');
const { noise, prose } = require('./support.js');

const content = Buffer.concat([prose(5000), noise(60_000)]);
const zeroed = (stream, length) => Buffer.from(stream).fill(0, 0, length);

test('verifying changes no byte', async () => {
  const frame = ctxcomp.compressSync(content, { model: 'fast' });
  assert.deepEqual(await ctxcomp.compress(content, { model: 'fast', verify: true }), frame);
});

test('a scrub places the damage, which is final without parity', async () => {
  const frame = ctxcomp.compressSync(content, { model: 'fast' });
  const sound = {
    sound: true,
    damaged: [],
    lost: [],
    touched: [],
    repairable: false,
    margin: null,
  };
  assert.deepEqual(ctxcomp.scrub(frame), sound);
  frame[900] ^= 1;
  const found = await ctxcomp.scrubAsync(frame);
  const [[start, end]] = found.damaged;
  assert.ok(!found.sound && !found.repairable && start <= 900 && end > 900);
  assert.throws(() => ctxcomp.repair(frame), { code: 'ERR_CTXCOMP_CORRUPT', message: /no parity/ });
});

test('parity from the spec, or added later, mends a lost sector', async () => {
  const earlier = ctxcomp.compressSync(content, { model: 'tiny' });
  const added = await ctxcomp.addParityAsync(earlier, { percent: 10 });
  for (const stream of [ctxcomp.compressSync(content, { model: 'fast:parity=10' }), added]) {
    assert.deepEqual(ctxcomp.decompressSync(stream), content);
    const { repairable, margin } = ctxcomp.scrub(zeroed(stream, 4096));
    assert.deepEqual([repairable, margin], [true, ctxcomp.scrub(stream).margin - 4096]);
    assert.deepEqual(await ctxcomp.repairAsync(zeroed(stream, 4096)), stream);
    assert.throws(() => ctxcomp.repair(zeroed(stream, 9000)), { message: /more damage/ });
  }
  assert.ok(ctxcomp.addParity(earlier).length < added.length);
  assert.throws(() => ctxcomp.addParity(earlier, { percent: 0 }), { code: 'ERR_OUT_OF_RANGE' });
});
