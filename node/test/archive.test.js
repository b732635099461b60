// Members of a compressed tar, and ranges.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { pathToFileURL } = require('node:url');
const ctxcomp = require('ctxcomp');
const { TAR_TIME, noise, prose, tar, temporaryFolder } = require('./support.js');

const latin1 = Buffer.from('caf\xe9', 'latin1');
const entries = [
  { name: 'noise', content: noise(40_000) },
  { name: 'src/', type: '5' },
  { name: 'src/żółw.txt', content: prose(3000) },
  { name: latin1, content: prose(700, 2) },
  { name: 'link', type: '1', target: 'src/żółw.txt' },
];
const content = tar(entries);
const frame = ctxcomp.compressSync(content, { model: 'fast:segment=8K,index=on' });
const damaged = Buffer.from(frame).fill(0, 20_000, 20_010);

function saved(context, bytes) {
  const file = path.join(temporaryFolder(context), 'ż.tar.ctx');
  fs.writeFileSync(file, bytes);
  return file;
}

test('members are listed from a buffer, a path or a URL, with an index or without', async (context) => {
  const time = TAR_TIME;
  const rawName = Uint8Array.from(latin1);
  const expected = [
    { name: 'noise', kind: 'file', size: 40_000, time, offset: 0 },
    { name: 'src/', kind: 'folder', size: 0, time, offset: 40_960 },
    { name: 'src/żółw.txt', kind: 'file', size: 3000, time, offset: 41_472 },
    { name: 'caf\ufffd', rawName, kind: 'file', size: 700, time, offset: 45_056 },
    { name: 'link', kind: 'hard link', size: 0, time, offset: 46_592, target: 'src/żółw.txt' },
  ];
  const [file, plain] = [saved(context, frame), ctxcomp.compressSync(content, { model: 'fast' })];
  for (const source of [frame, file, pathToFileURL(file), plain]) {
    assert.deepEqual(ctxcomp.members(source), expected);
    assert.deepEqual(await ctxcomp.membersAsync(source), expected);
  }
  assert.deepEqual(ctxcomp.members(ctxcomp.compressSync(prose(2000), { model: 'fast' })), []);
});

test('a member or a range is read without the segments before it', async (context) => {
  assert.throws(() => ctxcomp.readMember(damaged, 'noise'), { code: 'ERR_CTXCOMP_CORRUPT' });
  for (const source of [damaged, saved(context, damaged)]) {
    assert.deepEqual(ctxcomp.readMember(source, 'src/żółw.txt'), prose(3000));
    assert.deepEqual(await ctxcomp.readMemberAsync(source, 'link'), prose(3000));
    assert.deepEqual(ctxcomp.readMember(source, latin1), prose(700, 2));
    assert.deepEqual(ctxcomp.readRange(source, 42_000, 99), content.subarray(42_000, 42_099));
  }
});

test('a tar of some members has all under a folder, and the target of a link', async () => {
  assert.deepEqual(ctxcomp.tarOfMembers(frame, 'src'), tar(entries.slice(1, 3)));
  assert.deepEqual(await ctxcomp.tarOfMembersAsync(frame, ['link', latin1]), tar(entries.slice(2)));
});

test('a range may count from the end, and stops there', async () => {
  assert.deepEqual(ctxcomp.readRange(frame, -3000), content.subarray(-3000));
  assert.deepEqual(await ctxcomp.readRangeAsync(frame, -1e9, 10), content.subarray(0, 10));
  assert.deepEqual(ctxcomp.readRange(frame, 45_000, 1e9), content.subarray(45_000));
  assert.equal(ctxcomp.readRange(frame, 1e12, 5).length, 0);
});

test('the limit on output counts what is fetched, and not where it lies', () => {
  const [options, tooLarge] = [{ maxOutputLength: 700 }, { code: 'ERR_BUFFER_TOO_LARGE' }];
  assert.equal(ctxcomp.readMember(frame, latin1, options).length, 700);
  assert.equal(ctxcomp.readRange(frame, -700, Infinity, options).length, 700);
  assert.throws(() => ctxcomp.readMember(frame, 'link', options), tooLarge);
  assert.throws(() => ctxcomp.readRange(frame, -701, Infinity, options), tooLarge);
});

test('scrub and recover name the members that damage has touched', () => {
  for (const check of [ctxcomp.scrub, ctxcomp.recover]) {
    assert.deepEqual([check(frame).touched, check(damaged).touched], [[], ['noise']]);
  }
});

test('a bad request is an error that names its cause', async (context) => {
  const unknown = { code: 'ERR_CTXCOMP_BAD_OPTION', message: /no member "absent"/ };
  assert.throws(() => ctxcomp.readMember(frame, 'absent'), unknown);
  await assert.rejects(ctxcomp.tarOfMembersAsync(frame, ['src', 'absent']), unknown);
  assert.throws(() => ctxcomp.readMember(frame, 'src'), /no plain file/);
  const missing = path.join(temporaryFolder(context), 'missing.ctx');
  assert.throws(() => ctxcomp.members(missing), { code: 'ERR_CTXCOMP_IO', message: /missing/ });
  assert.throws(() => ctxcomp.members(content), { code: 'ERR_CTXCOMP_NOT_CTXCOMP' });
  assert.throws(() => ctxcomp.readRange(frame, 0, -1), { code: 'ERR_OUT_OF_RANGE' });
  // @ts-expect-error: a descriptor is no source.
  assert.throws(() => ctxcomp.members(0), { code: 'ERR_INVALID_ARG_TYPE' });
  const signal = AbortSignal.abort();
  await assert.rejects(ctxcomp.readRangeAsync(frame, 0, 1, { signal }), { name: 'AbortError' });
});
