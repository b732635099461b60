'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const ctxcomp = require('ctxcomp');
const { generator } = require('./support.js');

const next = generator(1);
const alphabet = [0, 255, 70_000, 2 ** 32 - 1];
const symbols = Array.from({ length: 5000 }, () => alphabet[next(4)]);
const frame = ctxcomp.compressSymbols(symbols);

test('four equally likely symbols take about two bits each', async () => {
  const bits = (frame.length * 8) / symbols.length;
  assert.ok(bits > 2 && bits < 2.4, `${bits}`);
  assert.deepEqual(ctxcomp.decompressSymbols(frame), Uint32Array.from(symbols));
  assert.deepEqual(await ctxcomp.decompressSymbolsAsync(frame), Uint32Array.from(symbols));
  assert.deepEqual(ctxcomp.decompressSymbols(ctxcomp.compressSymbols([])), new Uint32Array(0));
});

test('arrays, typed arrays and iterators give the same frame', async () => {
  const inputs = () => [
    Uint32Array.of(9, ...symbols).subarray(1),
    Float64Array.from(symbols),
    symbols.values(),
  ];
  for (const input of inputs()) assert.deepEqual(ctxcomp.compressSymbols(input), frame);
  for (const input of inputs()) assert.deepEqual(await ctxcomp.compressSymbolsAsync(input), frame);
  assert.notDeepEqual(ctxcomp.compressSymbols(symbols, { model: 'ppma' }), frame);
});

test('a number that is no symbol is refused, not wrapped', () => {
  for (const number of [-1, 2 ** 32, 0.5, NaN]) {
    assert.throws(() => ctxcomp.compressSymbols([1, number]), {
      code: 'ERR_OUT_OF_RANGE',
      message: /symbols\[1\]/,
    });
  }
  assert.throws(() => ctxcomp.compressSymbols(Int32Array.of(-1)), RangeError);
  for (const input of /** @type {any[]} */ (['123', ['1'], [1n], Array(1), 5, null])) {
    assert.throws(() => ctxcomp.compressSymbols(input), { code: 'ERR_INVALID_ARG_TYPE' });
  }
});

test('bad models, limits and truncation are errors', () => {
  assert.throws(() => ctxcomp.compressSymbols(symbols, { model: 'fast' }), {
    code: 'ERR_CTXCOMP_BAD_OPTION',
  });
  const maxOutputLength = symbols.length * 4 - 1;
  assert.throws(() => ctxcomp.decompressSymbols(frame, { maxOutputLength }), {
    code: 'ERR_BUFFER_TOO_LARGE',
  });
  assert.throws(() => ctxcomp.decompressSymbols(frame.subarray(0, -1)), {
    code: 'ERR_CTXCOMP_TRUNCATED',
  });
});
