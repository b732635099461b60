'use strict';

const assert = require('node:assert/strict');
const { AsyncLocalStorage } = require('node:async_hooks');
const { getEventListeners, once } = require('node:events');
const fs = require('node:fs/promises');
const { test } = require('node:test');
const { setTimeout } = require('node:timers/promises');
const { Worker } = require('node:worker_threads');
const ctxcomp = require('ctxcomp');
const { MIB, QUICK, ROOT, inChild, noise, prose } = require('./support.js');

const text = prose(4000);
const frame = ctxcomp.compressSync(text, QUICK);
/** More than the tests would wait for: every job that gets it is stopped early. */
const endless = Buffer.alloc(64 * MIB, prose(MIB));
const SLOW = { model: 'max' };

test('every model in the catalogue compresses', () => {
  const models = ctxcomp.models();
  assert.equal(models[0].name, 'balanced');
  assert.deepEqual(ctxcomp.compressSync(text), ctxcomp.compressSync(text, { model: 'balanced' }));
  for (const { name, keys } of models) {
    const packed = ctxcomp.compressSync(text, { model: name });
    assert.ok(packed.length < text.length * 0.8, name);
    assert.deepEqual(ctxcomp.decompressSync(packed), text, name);
    const spelledOut = `${name}:${keys.map((key) => `${key.name}=${key.default}`)}`;
    assert.deepEqual(ctxcomp.compressSync(text, { model: spelledOut }), packed, spelledOut);
  }
});

test('takes every type of input that zlib takes', async () => {
  const padded = new Uint8Array(text.length + 16);
  padded.set(text, 8);
  const shared = new SharedArrayBuffer(text.length);
  new Uint8Array(shared).set(text);
  const inputs = [
    text.toString(),
    padded.subarray(8, -8),
    new Float64Array(padded.buffer, 8, text.length / 8),
    new DataView(padded.buffer, 8, text.length),
    padded.buffer.slice(8, -8),
    shared,
    new Uint8Array(shared),
  ];
  for (const input of inputs) {
    assert.deepEqual(ctxcomp.compressSync(input, QUICK), frame);
    assert.deepEqual(await ctxcomp.compress(input, QUICK), frame);
  }
  assert.equal(
    ctxcomp.decompressSync(ctxcomp.compressSync('żółw 🐢', QUICK)).toString(),
    'żółw 🐢',
  );
});

test('bad arguments get the errors that zlib gives', async () => {
  /** @type {any} */
  const untyped = ctxcomp;
  const wrongType = { name: 'TypeError', code: 'ERR_INVALID_ARG_TYPE' };
  for (const data of [undefined, null, 7, [1, 2], {}]) {
    assert.throws(() => untyped.compressSync(data), wrongType);
    assert.throws(() => untyped.decompress(data, assert.fail), wrongType);
    await assert.rejects(untyped.compress(data), wrongType);
  }
  for (const options of [
    'fast',
    { model: 3 },
    { threads: '2' },
    { signal: {} },
    { memoryLimit: '1G' },
  ]) {
    assert.throws(() => untyped.compressSync(text, options), wrongType);
    assert.throws(() => untyped.createCompress(options), wrongType);
  }
  assert.throws(() => untyped.compress(text, {}, 'callback'), wrongType);
  for (const options of [{ threads: -1 }, { threads: 1.5 }, { maxOutputLength: NaN }]) {
    assert.throws(() => ctxcomp.decompressSync(frame, options), {
      name: 'RangeError',
      code: 'ERR_OUT_OF_RANGE',
    });
  }
});

test('random bytes stay within the bound', () => {
  for (const length of [0, 1, 64, 65, 5000]) {
    const model = 'fast:block=64';
    assert.ok(
      ctxcomp.compressSync(noise(length), { model }).length <= ctxcomp.compressBound(length, model),
    );
  }
});

test('the input may be detached while its job runs, and the result can be transferred', async () => {
  const input = new Uint8Array(text);
  const pending = ctxcomp.compress(input, QUICK);
  new Uint8Array(structuredClone(input.buffer, { transfer: [input.buffer] })).fill(0);
  const memory = /** @type {ArrayBuffer} */ ((await pending).buffer);
  assert.deepEqual(Buffer.from(structuredClone(memory, { transfer: [memory] })), frame);
  assert.equal(memory.byteLength, 0);
});

test('an input that is detached while its job waits is an error, and not empty', async () => {
  const running = Array.from({ length: 3 }, () => ctxcomp.compress(text, QUICK));
  const input = new Uint32Array(100);
  const waiting = [ctxcomp.compress(input), ctxcomp.compressSymbolsAsync(input)];
  structuredClone(input.buffer, { transfer: [input.buffer] });
  const misuse = { code: 'ERR_CTXCOMP_MISUSE' };
  await Promise.all([...running, ...waiting.map((job) => assert.rejects(job, misuse))]);
});

test("a callback's error may be an abort", (_, done) => {
  ctxcomp.compress(text, { signal: AbortSignal.abort() }, (error) => {
    assert.ok(error?.code === 'ABORT_ERR');
    done();
  });
});

test('timers and files go on while jobs run, and a signal stops running and waiting jobs', async () => {
  const controller = new AbortController();
  const options = { ...SLOW, signal: controller.signal };
  let settled = 0;
  const jobs = Array.from({ length: 6 }, () =>
    ctxcomp.compress(endless, options).finally(() => settled++),
  );
  await setTimeout(20);
  await fs.readFile(__filename);
  assert.equal(settled, 0);
  const aborted = { name: 'AbortError', code: 'ABORT_ERR', cause: 'enough' };
  controller.abort('enough');
  await Promise.all(jobs.map((job) => assert.rejects(job, aborted)));
  await assert.rejects(ctxcomp.decompress(frame, options), aborted);
  assert.deepEqual(await ctxcomp.decompress(frame), text);
});

test('an abort, or the end of the process, cuts the work short', () => {
  // The kernel ends the child if it uses more processor time than a small part of the work takes.
  const outcome = inChild(
    async () => {
      const { compress } = require('ctxcomp');
      const { MIB, prose } = require('./support.js');
      const input = Buffer.alloc(256 * MIB, prose(MIB));
      const options = { model: 'max', signal: AbortSignal.timeout(50) };
      const name = await compress(input, options).catch((error) => error.name);
      compress(input, { model: 'max', threads: 2 });
      globalThis.setTimeout(() => process.exit(0), 50);
      return name;
    },
    { shell: 'ulimit -t 10' },
  );
  assert.equal(outcome, 'AbortError');
});

test('a finished job leaves no listener on its signal', async () => {
  const { signal } = new AbortController();
  await ctxcomp.compress(text, { ...QUICK, signal });
  await assert.rejects(ctxcomp.decompress(text, { signal }));
  assert.deepEqual(getEventListeners(signal, 'abort'), []);
});

test('callbacks keep their async context', async () => {
  const storage = new AsyncLocalStorage();
  const numbers = [0, 1, 2, 3, 4, 5, 6, 7];
  const call = () =>
    new Promise((resolve) => ctxcomp.decompress(frame, () => resolve(storage.getStore())));
  assert.deepEqual(await Promise.all(numbers.map((number) => storage.run(number, call))), numbers);
});

test('what a callback throws is an uncaught exception, and it is called once', () => {
  const seen = inChild(async () => {
    const events = [];
    process.on('uncaughtException', (_, origin) => events.push(origin));
    require('ctxcomp').compress('text', () => {
      throw new Error('from the callback');
    });
    await new Promise((resolve) => process.once('beforeExit', resolve));
    return events;
  });
  assert.deepEqual(seen, ['uncaughtException']);
});

test('works in worker threads, which may be terminated in mid-job', async () => {
  const source = `
    const { parentPort, workerData } = require('node:worker_threads');
    const ctxcomp = require(${JSON.stringify(ROOT)});
    ctxcomp.compress(workerData, { model: 'fast' }).then((frame) => {
      ctxcomp.compress(Buffer.alloc(200_000, workerData));
      ctxcomp.createCompress().end(Buffer.alloc(200_000, workerData));
      parentPort.postMessage(frame, [frame.buffer]);
    });`;
  const run = async () => {
    const worker = new Worker(source, { eval: true, workerData: text });
    const [result] = await once(worker, 'message');
    await worker.terminate();
    return Buffer.from(result);
  };
  assert.deepEqual(await Promise.all([run(), run()]), [frame, frame]);
  assert.deepEqual(await run(), frame);
});
