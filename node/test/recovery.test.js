// Damaged and truncated streams: `recover`, and appending after a crash.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { finished } = require('node:stream/promises');
const { test } = require('node:test');
const { pathToFileURL } = require('node:url');
const ctxcomp = require('ctxcomp');
const { QUICK, prose, temporaryFolder } = require('./support.js');

const text = prose(5000);
const frame = ctxcomp.compressSync(text, { model: 'fast:segment=1K' });

/** What a writer leaves that flushed its content, and then crashed. */
function unfinished(content) {
  const compressor = new ctxcomp.Compressor(QUICK);
  return Buffer.concat([compressor.compress(content), compressor.flush(ctxcomp.FLUSH_BLOCK)]);
}

const append = (file, options) => finished(ctxcomp.open(file, 'a', options).end('second\n'));

test('damage loses at most its segment', async () => {
  assert.deepEqual(ctxcomp.recover(frame), { content: text, lost: [], touched: [] });
  const damaged = Buffer.from(frame);
  damaged[frame.length >> 1] ^= 0x10;
  const { content, lost } = ctxcomp.recover(damaged);
  const [[start, end], ...others] = lost;
  assert.ok(start < end && end - start <= 1024 && others.length === 0, `${lost}`);
  assert.deepEqual(content, Buffer.from(text).fill(0, start, end));
  assert.deepEqual(await ctxcomp.recoverAsync(damaged), { content, lost, touched: [] });
});

test('a truncated end is an empty range, and what is not damage is an error', () => {
  assert.deepEqual(ctxcomp.recover(unfinished('first\n')).lost, [[6, 6]]);
  assert.throws(() => ctxcomp.recover('plain text'), { code: 'ERR_CTXCOMP_NOT_CTXCOMP' });
  assert.throws(() => ctxcomp.recover(frame, { maxOutput: 9 }), { code: 'ERR_BUFFER_TOO_LARGE' });
  assert.throws(
    () => ctxcomp.open('x', 'r', /** @type {any} */ ({ recover: true })),
    /recover\(\)/,
  );
});

test('appending after a crash is refused unless it recovers', async (context) => {
  const file = path.join(temporaryFolder(context), 'żółw.ctx');
  const crashed = Buffer.concat([frame, unfinished('first\n'), Buffer.of(9)]);
  for (const name of [file, Buffer.from(file), pathToFileURL(file)]) {
    fs.writeFileSync(file, crashed);
    await assert.rejects(append(name), { code: 'ERR_CTXCOMP_TRUNCATED', message: /recover: true/ });
    assert.deepEqual(fs.readFileSync(file), crashed);
    await append(name, { recover: true });
    assert.equal(`${ctxcomp.decompressSync(fs.readFileSync(file))}`, `${text}first\nsecond\n`);
  }
});

test('appending makes a missing file, and spares one that is not a stream', async (context) => {
  const file = path.join(temporaryFolder(context), 'log.ctx');
  await append(file);
  assert.deepEqual(fs.readFileSync(file), ctxcomp.compressSync('second\n'));
  fs.writeFileSync(file, 'plain text');
  await assert.rejects(append(file, { recover: true }), { code: 'ERR_CTXCOMP_NOT_CTXCOMP' });
  assert.equal(fs.readFileSync(file, 'utf8'), 'plain text');
});

const hasLocks = ctxcomp.backend === 'addon' && process.platform !== 'win32';

test(
  'a second appender is refused until the first closes',
  { skip: !hasLocks },
  async (context) => {
    const file = path.join(temporaryFolder(context), 'log.ctx');
    const first = ctxcomp.open(file, 'a', { model: 'tiny:block=1K' });
    first.write(text);
    while (!fs.statSync(file, { throwIfNoEntry: false })?.size) await new Promise(setImmediate);
    const refusal = { code: 'ERR_CTXCOMP_IO', message: /another writer/ };
    await assert.rejects(append(file, { recover: true }), refusal);
    await finished(first.end());
    await append(file);
    assert.equal(`${ctxcomp.decompressSync(fs.readFileSync(file))}`, `${text}second\n`);
  },
);
