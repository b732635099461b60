// Inputs and helpers that the tests share.
'use strict';

const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const ROOT = path.join(__dirname, '..', '..');
const MIB = 1 << 20;
/** For tests that are about the binding, whatever the model. */
const QUICK = { model: 'fast' };

/** Skips a test of work that goes on beside the event loop, which WebAssembly has no thread for. */
const NEEDS_THREADS = { skip: require('ctxcomp').backend === 'wasm' };

/** A seeded source of whole numbers below a bound. */
function generator(seed) {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

function noise(length, seed = 1) {
  const next = generator(seed);
  return Buffer.alloc(length).map(() => next(256));
}

function prose(length, seed = 1) {
  const words = 'a model that has seen these words before will guess which comes next'.split(' ');
  const next = generator(seed);
  const text = Buffer.alloc(length);
  for (let end = 0; end < length;) end += text.write(`${words[next(words.length)]} `, end);
  return text;
}

const TAR_TIME = 1_700_000_000;

/** A ustar archive of entries, each with a `name` and perhaps `content`, a `type` and a `target`. */
function tar(entries) {
  const RECORD = 512;
  const octal = (number, digits) => number.toString(8).padStart(digits, '0');
  const parts = entries.flatMap(({ name, content = Buffer.alloc(0), type = '0', target = '' }) => {
    const header = Buffer.alloc(RECORD);
    header.set(Buffer.from(name));
    header.write('0000755', 100);
    header.write(`${octal(content.length, 11)} ${octal(TAR_TIME, 11)} `, 124);
    header.write(`${' '.repeat(8)}${type}${target}`, 148);
    header.write('ustar\x0000', 257);
    const checksum = header.reduce((sum, byte) => sum + byte);
    header.write(`${octal(checksum, 6)}\0`, 148);
    return [header, content, Buffer.alloc(-content.length & (RECORD - 1))];
  });
  return Buffer.concat([...parts, Buffer.alloc(2 * RECORD)]);
}

/** Cuts data into pieces of seeded sizes, some of them empty. */
function* pieces(data, seed, largest) {
  const next = generator(seed);
  for (let start = 0; start < data.length;) {
    yield data.subarray(start, (start += next(largest + 1)));
  }
}

function temporaryFolder(context) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ctxcomp-'));
  context.after(() => fs.rmSync(folder, { recursive: true }));
  return folder;
}

/** Runs a function in a new process, after a shell command, and returns its result. */
function inChild(main, { shell = 'true', env = {}, flags = [] } = {}) {
  const script = `(async () => console.log(JSON.stringify(await (${main})())))()`;
  const command = [
    '-c',
    `${shell} && exec "$@"`,
    'sh',
    process.execPath,
    '--expose-gc',
    ...flags,
    '-e',
    script,
  ];
  const child = spawnSync('sh', command, {
    cwd: __dirname,
    env: { ...process.env, ...env },
    encoding: 'utf8',
  });
  assert.equal(child.status, 0, `${child.signal ?? ''} ${child.stderr}`);
  return JSON.parse(child.stdout);
}

/** The bytes of private memory that this process has, touched or not. */
function granted() {
  return Number(/VmData:\s*(\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1]) * 1024;
}

module.exports = {
  MIB,
  NEEDS_THREADS,
  QUICK,
  ROOT,
  TAR_TIME,
  generator,
  granted,
  inChild,
  noise,
  pieces,
  prose,
  tar,
  temporaryFolder,
};
