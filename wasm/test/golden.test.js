// The module reads every file in tests/golden, and writes it again. core/tests/api/golden makes them.
'use strict';

const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const wasm = require('ctxcomp/wasm');
const { ROOT } = require('../../node/test/support.js');

const GOLDEN = path.join(ROOT, 'tests', 'golden');
const read = (...names) => fs.readFileSync(path.join(GOLDEN, ...names));

const example = ['build', '--quiet', '--package', 'ctxcomp-wasm', '--example', 'inputs'];
execFileSync('cargo', [...example, '--target-dir', 'target'], { cwd: ROOT });
const INPUTS = path.join(ROOT, 'target', 'debug', 'examples', 'inputs');

/** An input that the core's tests generate, by its name and length. */
const input = (...words) => execFileSync(INPUTS, words.map(String), { maxBuffer: 1e8 });

/** The model that a file's name starts with, and the rest of the name. */
function modelOf(name) {
  const [, level, second, rest] = /^(fast|balanced|max)(-2)?(.*)/.exec(name) ?? [];
  if (level) return [second ? `${level}-2:unpack=off` : `${level}-1`, rest];
  const starting = wasm.models().filter((model) => name.startsWith(model.name));
  const longest = starting.map((model) => model.name).sort((a, b) => b.length - a.length)[0];
  return [ofFormat2(longest), name.slice(longest.length)];
}

/** A spec as version 1.1 meant it. */
const ofFormat2 = (spec) => spec.replace(/^(turbo|fast|balanced|max)(?=:|$)/, '$1-2');

const withKeys = (model, keys) => `${model}${model.includes(':') ? ',' : ':'}${keys}`;

function crc64(bytes) {
  const table = Array.from({ length: 256 }, (_, byte) => {
    let crc = BigInt(byte);
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1n) ^ (crc & 1n ? 0xc96c5795d7870f42n : 0n);
    return crc;
  });
  let crc = 2n ** 64n - 1n;
  for (const byte of bytes) crc = table[Number(crc & 255n) ^ byte] ^ (crc >> 8n);
  return BigInt.asUintN(64, ~crc).toString(16).padStart(16, '0');
}

/** A frame's checksums vouch for what it decodes to. */
const decode = (frame) => wasm.decompressSync(frame);

function rewrite(frame, options) {
  const content = wasm.decompressSync(frame, options);
  assert.deepEqual(wasm.compressSync(content, options), frame);
  return content;
}

const byName = (file, name) => rewrite(file, { model: modelOf(name)[0] });

/** How to check the files of each folder. */
const CHECKS = {
  kinds: byName,
  models: byName,
  // Their names end in their specs.
  'format-3'(file, name) {
    const spec = /@(.*)\.ctx$/.exec(name)[1];
    rewrite(file, { model: spec.replace('_', ':').replaceAll('_', ',') });
  },
  // A later encoder may find other streams in their content.
  packed: decode,

  'packed-inputs'(file, name) {
    const frame = wasm.compressSync(file, { model: 'balanced-2' });
    assert.deepEqual(frame, read('unpacked', `${name}.ctx`));
  },

  unpacked(file, name) {
    assert.deepEqual(decode(file), read('packed-inputs', path.parse(name).name));
  },

  copies(file, name) {
    const model = {
      'far.ctx': 'fast-2:block=4K,segment=8K,window=1M',
      'patch.ctx': 'balanced-2',
    }[name];
    const reference = name.startsWith('patch') ? input('earlier-version') : undefined;
    if (model) return rewrite(file, { model, reference });
    // The others can no longer be written, since their models have moved to format 3.
    const same = read('copies', reference ? 'patch.ctx' : 'far.ctx');
    const options = { reference };
    assert.deepEqual(wasm.decompressSync(file, options), wasm.decompressSync(same, options));
  },

  framing(file, name) {
    const model = {
      'segments.ctx': 'fast-1:block=300,segment=1K',
      'contexts.ctx': 'exe:contexts=0+1.2+3.64',
      'empty.ctx': 'balanced-1',
    }[name];
    if (model) return rewrite(file, { model });
    assert.deepEqual(decode(file), decode(read('framing', 'segments.ctx')));
  },

  symbols(file, name) {
    const [model] = modelOf(name);
    assert.deepEqual(wasm.compressSymbols(wasm.decompressSymbols(file), { model }), file);
  },

  primed(file, name) {
    const { name: stem, ext } = path.parse(name);
    const dictionary = new wasm.Dictionary(read('primed', `${stem}.dict`));
    const content = rewrite(read('primed', `${stem}.ctx`), { dictionary });
    if (ext === '.dict') assert.deepEqual(dictionary.toBytes(), file);
    if (ext === '.message') {
      assert.deepEqual(dictionary.decompressMessage(file), content);
      assert.deepEqual(dictionary.compressMessage(content), file);
    }
    dictionary.close();
  },
};

for (const folder of fs.readdirSync(GOLDEN)) {
  if (['make', 'pack.py', 'pinned', 'inputs-3'].includes(folder)) continue;
  const names = fs.readdirSync(path.join(GOLDEN, folder));
  test(`${names.length} files in ${folder}`, () => {
    for (const name of names) {
      assert.doesNotThrow(() => CHECKS[folder](read(folder, name), name), name);
    }
  });
}

/** The content and the keys that the name of a pinned frame stands for. */
function pinnedFrame(model, rest) {
  const isSecond = model.includes(':');
  const keys = rest
    .slice(1)
    .replace(/(=[^_]*)_/g, '$1,')
    .replace('unpack=off,', '');
  if (rest.startsWith('_')) {
    const length = isSecond ? 2_200_000 : /^(fast|balanced)/.test(model) ? 3_000_000 : 600_000;
    return [input('mixture', length), withKeys(model, keys)];
  }
  if (isSecond) {
    const content = Buffer.concat([input('structured', 40_000), input('mixture', 200_000)]);
    if (rest === '') return [content, model];
    return [content.subarray(0, 150_000), withKeys(model, 'block=3000,segment=200K')];
  }
  if (/^(fast|balanced|max)/.test(model)) return [input('mixture', 1_500_000), model];
  return [Buffer.concat([input('mixture', 100_000), Buffer.alloc(70_000, 7)]), model];
}

function checkedFrame(content, model) {
  const frame = wasm.compressSync(content, { model });
  assert.ok(decode(frame).equals(content), model);
  return frame;
}

function longInput(name) {
  if (!name.startsWith('packed')) return input(name);
  const names = fs.readdirSync(path.join(GOLDEN, 'packed-inputs')).sort();
  const files = names.map((file) => read('packed-inputs', file));
  return Buffer.concat(name === 'packed-twice' ? [...files, ...files] : files);
}

function pinnedOutput(name) {
  const [, content, spec] = /^(.*)@(.*)\.txt$/.exec(name) ?? [];
  if (!spec) return shortNamedOutput(name);
  return checkedFrame(longInput(content), ofFormat2(spec.replace('_', ':').replaceAll('_', ',')));
}

/** The output of a pin whose name leaves its input out. */
function shortNamedOutput(name) {
  const [, use, label] = /^(message-|primed-)?(.*)\.txt$/.exec(name);
  const [model, rest] = modelOf(label);
  if (!use) return checkedFrame(...pinnedFrame(model, rest));
  const whole = rest && input(rest.slice(1), 30_000);
  const [samples, content] = whole
    ? [[whole.subarray(0, 20_000)], whole.subarray(20_000)]
    : [[input('mixture', 90_000), input('text', 20_000)], input('text', 300_000)];
  const dictionary = wasm.Dictionary.train(samples, { model, maxSize: 1 << 20 });
  const output =
    use === 'message-'
      ? dictionary.compressMessage(content)
      : wasm.compressSync(content, { dictionary });
  dictionary.close();
  return output;
}

// With a window or unpacking the published models wrote format 2, and now write format 3.
const canBeWritten = (name) => !/@(tiny|adsm)_/.test(name);
const pinned = fs.readdirSync(path.join(GOLDEN, 'pinned')).filter(canBeWritten);

test(`${pinned.length} pinned hashes`, () => {
  const differing = pinned.filter((name) => {
    const output = pinnedOutput(name);
    return `${output.length} ${crc64(output)}\n` !== read('pinned', name).toString();
  });
  assert.deepEqual(differing, []);
});
