'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const ctxcomp = require('ctxcomp');
const { generator, noise } = require('./support.js');

/** Each byte mostly repeats the one 23 back. */
function records(seed) {
  const [data, next] = [noise(3000, seed), generator(seed + 1)];
  for (let at = 23; at < data.length; at++) data[at] = next(5) > 0 ? data[at - 23] % 16 : next(16);
  return data;
}

const samples = [records(1), records(3)];

test('finds the offset that matters, and reports on the way', async () => {
  const [steps, asyncSteps] = [[], []];
  const tuning = ctxcomp.tune(samples, { onProgress: (step) => steps.push(step) });
  assert.ok(tuning.contexts.some(({ offsets, gainBits }) => offsets.includes(23) && gainBits > 0));
  assert.ok(tuning.treeOffsets.includes(23));
  assert.ok(tuning.sampledBytes === 6000 && tuning.bits < tuning.baselineBits);
  assert.equal(steps.at(-1).fraction, 1);
  assert.ok(steps.some((step) => step.chosen?.offsets.includes(23)));

  const unseen = records(5);
  const frame = ctxcomp.compressSync(unseen, { model: tuning.spec });
  assert.ok(frame.length < ctxcomp.compressSync(unseen, { model: 'exe' }).length * 0.9);
  assert.deepEqual(ctxcomp.decompressSync(frame), unseen);

  assert.deepEqual(
    await ctxcomp.tuneAsync(samples, { onProgress: (step) => asyncSteps.push(step) }),
    tuning,
  );
  assert.deepEqual(asyncSteps, steps);
});

test('what onProgress throws ends the search', async () => {
  const onProgress = test.mock.fn(() => assert.fail('enough'));
  assert.throws(() => ctxcomp.tune(samples, { onProgress }), /enough/);
  await assert.rejects(ctxcomp.tuneAsync(samples, { onProgress }), /enough/);
  assert.equal(onProgress.mock.callCount(), 2);
});

test('only exe can be tuned', () => {
  assert.throws(() => ctxcomp.tune(samples, { model: 'ppmc' }), { code: 'ERR_CTXCOMP_BAD_OPTION' });
});
