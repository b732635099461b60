'use strict';

const assert = require('node:assert/strict');
const { buffer } = require('node:stream/consumers');
const { test } = require('node:test');
const ctxcomp = require('ctxcomp');
const { QUICK, inChild, prose } = require('./support.js');

const text = prose(1000);
const frame = ctxcomp.compressSync(text, QUICK);

test('a level chooses a model, unless one is named', async () => {
  const levels = { fast: [1, 3], balanced: [-1, 4, 6], max: [7, 22] };
  for (const [model, numbers] of Object.entries(levels)) {
    const expected = ctxcomp.compressSync(text, { model });
    for (const level of numbers) assert.deepEqual(ctxcomp.compressSync(text, { level }), expected);
  }
  assert.deepEqual(await buffer(ctxcomp.createCompress({ level: 1 }).end(text)), frame);
  assert.deepEqual(ctxcomp.compressSync(text, { ...QUICK, level: 9 }), frame);
  assert.equal(ctxcomp.Dictionary.train(text, { level: 2 }).model, 'fast');
  assert.deepEqual(ctxcomp.compressSymbols([1, 2], { level: 9 }), ctxcomp.compressSymbols([1, 2]));
  for (const level of [-2, 23, 1.5]) {
    assert.throws(() => ctxcomp.compressSync(text, { level }), { code: 'ERR_OUT_OF_RANGE' });
  }
});

test('maxOutput is a limit wherever maxOutputLength is, and the lower holds', async () => {
  const dictionary = ctxcomp.Dictionary.train(text, QUICK);
  const message = dictionary.compressMessage(text);
  const calls = [
    async (options) => ctxcomp.decompressSync(frame, options),
    async (options) => new ctxcomp.Decompressor(options).decompress(frame),
    (options) => buffer(ctxcomp.createDecompress(options).end(frame)),
    (options) => dictionary.decompressMessageAsync(message, options),
  ];
  for (const call of calls) {
    assert.deepEqual(await call({ maxOutput: 1000 }), text);
    for (const options of [
      { maxOutput: 999 },
      { maxOutput: 999, maxOutputLength: 1000 },
      { maxOutput: 1000, maxOutputLength: 999 },
    ]) {
      await assert.rejects(call(options), { code: 'ERR_BUFFER_TOO_LARGE' });
    }
  }
});

test('an error names its limit as Node spells it, once', async () => {
  for (const name of ['memoryLimit', 'maxOutputLength']) {
    const error = await ctxcomp.decompress(frame, { [name]: 100 }).catch((error) => error);
    assert.match(error.message, new RegExp(`; (raise|the limit is) ${name}[^;]*$`));
    assert.doesNotMatch(error.message, /--|memory_limit|max_output/);
  }
});

test('an unknown option gets one warning, and a known one none', () => {
  const warnings = inChild(async () => {
    const seen = [];
    process.on('warning', (warning) => seen.push([warning['code'], warning.message]));
    /** @type {any} */
    const { compressSync, createDecompress } = require('ctxcomp');
    compressSync('text', { level: 1, chunkSize: 100, maxOutput: 5, maxSize: 9 });
    compressSync('text', { modle: 'fast' });
    createDecompress({ modle: 'fast', windowBits: 15 }).destroy();
    await new Promise(setImmediate);
    return seen;
  });
  const warning = (name) => [
    'CTXCOMP_UNKNOWN_OPTION',
    `ctxcomp has no option "${name}", and ignores it`,
  ];
  assert.deepEqual(warnings, [warning('modle'), warning('windowBits')]);
});

test('a string is scored as its UTF-8', () => {
  const [word, dictionary] = ['żółw 🐢', ctxcomp.Dictionary.train(text, QUICK)];
  for (const call of [
    (data) => ctxcomp.score(data, QUICK),
    (data) => ctxcomp.scoreBytes(data, QUICK),
    (data) => ctxcomp.classify(data, { dictionary }),
    (data) => dictionary.score(data),
  ]) {
    assert.deepEqual(call(word), call(Buffer.from(word)));
  }
});

test('loading the package makes no process report, which can block', () => {
  const reports = inChild(async () => {
    let count = 0;
    process.report.getReport = () => ({ header: { glibcVersionRuntime: `${++count}` } });
    require('ctxcomp');
    return count;
  });
  assert.equal(reports, 0);
});
