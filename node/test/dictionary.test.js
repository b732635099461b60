'use strict';

const assert = require('node:assert/strict');
const { buffer } = require('node:stream/consumers');
const { test } = require('node:test');
const ctxcomp = require('ctxcomp');
const { generator, noise, prose } = require('./support.js');

const { Dictionary } = ctxcomp;
const next = generator(1);
const record = () =>
  JSON.stringify({ id: next(1000), state: ['open', 'closed'][next(2)], retries: next(3) });
const samples = Array.from({ length: 300 }, record);
const dictionary = Dictionary.train(samples);
const english = Dictionary.train(prose(5000), { model: 'ppmc' });
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

test('a dictionary is trained, saved and loaded', async () => {
  assert.equal(dictionary.content.toString(), samples.join(''));
  assert.deepEqual([dictionary.model, english.model], ['balanced', 'ppmc']);
  const loaded = new Dictionary(dictionary.toBytes());
  assert.equal(loaded.id, dictionary.id);
  assert.notEqual(english.id, dictionary.id);
  assert.deepEqual(loaded.compressMessage(samples[0]), dictionary.compressMessage(samples[0]));
  assert.equal((await Dictionary.trainAsync(samples.values())).id, dictionary.id);
  const { length } = Dictionary.train(samples, { maxSize: 1000 }).content;
  assert.ok(length > 500 && length <= 1000, `${length}`);
});

test('bad samples and bad files are refused', () => {
  assert.throws(() => Dictionary.train([]), { code: 'ERR_CTXCOMP_BAD_OPTION', message: /empty/ });
  assert.throws(() => Dictionary.train(/** @type {any} */ (['a', 2])), { message: /samples\[1\]/ });
  assert.throws(() => new Dictionary(noise(100)), { code: 'ERR_CTXCOMP_NOT_CTXCOMP' });
  assert.throws(() => new Dictionary(dictionary.toBytes().fill(0, 100, 110)), {
    code: 'ERR_CTXCOMP_CORRUPT',
  });
  assert.throws(() => new Dictionary(dictionary.toBytes(), { memoryLimit: 1 }), {
    code: 'ERR_CTXCOMP_MEMORY_LIMIT',
  });
  assert.throws(() => ctxcomp.compressSync('', /** @type {any} */ ({ dictionary: {} })), TypeError);
});

test('a frame needs the dictionary that made it', async () => {
  const text = record();
  const frame = ctxcomp.compressSync(text, { dictionary });
  assert.ok(frame.length < ctxcomp.compressSync(text).length - 15);
  assert.deepEqual(await buffer(ctxcomp.createCompress({ dictionary }).end(text)), frame);
  assert.equal(`${await ctxcomp.decompress(frame, { dictionary: dictionary.toBytes() })}`, text);
  const code = 'ERR_CTXCOMP_DICTIONARY';
  assert.throws(() => ctxcomp.decompressSync(frame), { code, message: /missing/ });
  assert.throws(() => ctxcomp.decompressSync(frame, { dictionary: english }), {
    code,
    message: /wrong/,
  });
});

test('messages are within two bytes of their score, and decode in any order, on any thread', async () => {
  const records = Array.from({ length: 30 }, record);
  const messages = await Promise.all(records.map((text) => dictionary.compressMessageAsync(text)));
  for (const [index, text] of [...records.entries()].reverse()) {
    assert.deepEqual(dictionary.compressMessage(text), messages[index]);
    assert.ok(messages[index].length < text.length / 3);
    assert.ok(Math.abs(messages[index].length - dictionary.score(text) / 8) <= 2);
    assert.equal(`${dictionary.decompressMessage(messages[index])}`, text);
    assert.equal(`${await dictionary.decompressMessageAsync(messages[index])}`, text);
  }
  assert.ok(dictionary.compressMessage(noise(200)).length <= 202);
  assert.equal(dictionary.decompressMessage(dictionary.compressMessage('')).length, 0);
});

test('a message, or garbage, gives no more than maxOutputLength', () => {
  const message = english.compressMessage(prose(100, 2));
  assert.equal(english.decompressMessage(message, { maxOutputLength: 100 }).length, 100);
  assert.throws(() => english.decompressMessage(message, { maxOutputLength: 99 }), {
    code: 'ERR_BUFFER_TOO_LARGE',
  });
  for (let seed = 0; seed < 50; seed++) {
    try {
      assert.ok(
        english.decompressMessage(noise(20, seed << 20), { maxOutputLength: 100 }).length <= 100,
      );
    } catch (error) {
      assert.ok(error instanceof ctxcomp.Error, error);
    }
  }
});

test('a score is the compressed size less the framing, and the sum of its bytes', async () => {
  const [text, options] = [prose(3000, 3), { model: 'ppmc' }];
  const bits = ctxcomp.score(text, options);
  const framing = ctxcomp.compressSync(text, options).length - bits / 8;
  assert.ok(framing > 0 && framing < 21, `${framing}`);
  const costs = ctxcomp.scoreBytes(text, options);
  assert.ok(costs instanceof Float32Array && costs.length === text.length);
  assert.ok(Math.abs(sum(costs) - bits) < 0.1);
  assert.equal(await ctxcomp.scoreAsync(text, options), bits);
  assert.deepEqual(await ctxcomp.scoreBytesAsync(text, options), costs);
  assert.ok(ctxcomp.score(text, { dictionary: english }) < bits);
});

test('under a dictionary the odd byte costs most, and scoring teaches it nothing', async () => {
  const text = 'these words # before';
  const [bits, costs] = [english.score(text), english.scoreBytes(text)];
  assert.equal(costs.indexOf(Math.max(...costs)), text.indexOf('#'));
  assert.equal(await english.scoreAsync(text), bits);
  assert.deepEqual(await english.scoreBytesAsync(text), costs);
});

test('classify ranks the labels of an object or a Map', async () => {
  const text = record();
  const ranking = [
    ['json', dictionary.score(text)],
    ['english', english.score(text)],
  ];
  assert.deepEqual(ctxcomp.classify(text, { english, json: dictionary }), ranking);
  const numbered = new Map([dictionary, english].entries());
  assert.equal((await ctxcomp.classifyAsync('which model comes next', numbered))[0][0], 1);
  assert.throws(() => ctxcomp.classify(text, /** @type {any} */ ({ odd: 1 })), {
    message: /odd.*Dictionary/,
  });
});

test('closing a dictionary spares the streams that have it, and refuses new work', async () => {
  const closed = new Dictionary(english.toBytes());
  const stream = ctxcomp.createCompress({ dictionary: closed });
  closed.close();
  closed.close();
  assert.deepEqual(
    await buffer(stream.end('words')),
    ctxcomp.compressSync('words', { dictionary: english }),
  );
  assert.throws(() => closed.score('words'), { name: 'CtxcompError', code: 'ERR_CTXCOMP_MISUSE' });
  await assert.rejects(ctxcomp.compress('words', { dictionary: closed }), {
    code: 'ERR_CTXCOMP_MISUSE',
  });
});

test('every asynchronous call takes a signal', async () => {
  const options = { signal: AbortSignal.abort() };
  const calls = [
    Dictionary.trainAsync(samples, options),
    dictionary.compressMessageAsync('', options),
    dictionary.decompressMessageAsync('', options),
    dictionary.scoreAsync('', options),
    dictionary.scoreBytesAsync('', options),
    ctxcomp.scoreAsync('', options),
    ctxcomp.scoreBytesAsync('', options),
    ctxcomp.classifyAsync('', { english }, options),
    ctxcomp.compressSymbolsAsync([], options),
    ctxcomp.decompressSymbolsAsync('', options),
    ctxcomp.tuneAsync(samples, options),
  ];
  await Promise.all(calls.map((call) => assert.rejects(call, { name: 'AbortError' })));
});
