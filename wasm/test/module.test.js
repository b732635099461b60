// What is special to the module. tests/wasm.sh also runs the tests of node/test on it.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const zlib = require('node:zlib');
const addon = require('ctxcomp');
const wasm = require('ctxcomp/wasm');
const { MIB, inChild, noise, prose } = require('../../node/test/support.js');

const text = prose(70_000);

/** Runs the same work through both, which must agree. */
function agreed(work) {
  const result = work(wasm);
  assert.deepEqual(result, work(addon));
  return result;
}

test('it has all the names of the addon, from CommonJS and from an ES module', async () => {
  assert.deepEqual([addon.backend, wasm.backend], ['addon', 'wasm']);
  const imported = await import('ctxcomp/wasm');
  for (const name of Object.keys(addon)) {
    assert.equal(typeof wasm[name], typeof addon[name], name);
    assert.equal(imported[name], wasm[name], name);
  }
  agreed((api) => [api.version, api.models(), api.Dictionary.DEFAULT_MAX_SIZE]);
});

for (const { name: model } of addon.models()) {
  test(`${model} gives the frames, messages and scores of the addon`, () => {
    const content = Buffer.concat([text, noise(3000)]);
    const frame = agreed((api) => api.compressSync(content, { model }));
    assert.deepEqual(wasm.decompressSync(frame), content);
    agreed((api) => api.compressBound(2 ** 40, model));
    agreed((api) => {
      const dictionary = api.Dictionary.train([prose(3000, 2), prose(900, 3)], { model });
      const record = prose(200, 4);
      const results = [dictionary.id, dictionary.toBytes(), dictionary.compressMessage(record)];
      const scores = [dictionary.scoreBytes(record), api.score(record, { model })];
      dictionary.close();
      return [results, scores];
    });
  });
}

test('packed input, far repeats, patches and sorted blocks give the bytes of the addon', () => {
  const packed = Buffer.concat([zlib.gzipSync(text), Buffer.from(text.toString('base64'))]);
  const far = Buffer.concat([noise(200_000), text, noise(200_000)]);
  const long = Buffer.concat([prose(2 * MIB), addon.scoreBytes(text), far].map(bytesOf));
  const cases = [
    { content: packed, options: { model: 'balanced' }, most: 2 * zlib.gzipSync(text).length },
    { content: far, options: { model: 'fast:segment=64K,window=8G' }, most: 220_000 },
    { content: far, options: { reference: far.subarray(100) }, most: 300 },
    { content: long, options: { model: 'turbo' }, most: long.length / 2 },
  ];
  for (const { content, options, most } of cases) {
    const frame = agreed((api) => api.compressSync(content, options));
    assert.ok(frame.length < most, `${frame.length} bytes`);
    assert.ok(wasm.decompressSync(frame, options).equals(content));
  }
  const unopened = wasm.compressSync(packed, { model: 'balanced:unpack=off' });
  assert.ok(wasm.compressSync(packed).length < unopened.length * 0.9);
  agreed((api) => api.tune(text.subarray(0, 3000)));
});

const bytesOf = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

test('timers go on between the blocks of an asynchronous call, and a signal stops it', async () => {
  const options = { model: 'max:block=4K', signal: AbortSignal.timeout(30) };
  await assert.rejects(wasm.compress(Buffer.alloc(64 * MIB, text), options), {
    name: 'AbortError',
  });
});

test('where the addon does not load, the main entry is the module', () => {
  const work = () => [require('ctxcomp').backend, [...require('ctxcomp').compressSync('text')]];
  assert.deepEqual(inChild(work, { flags: ['--no-addons'] }), ['wasm', work()[1]]);
});

test('a failed allocation, large or small, is an error that spares other work', () => {
  const outcome = inChild(
    () => {
      const wasm = require('ctxcomp/wasm');
      const dictionary = wasm.Dictionary.train('some sample text', { model: 'fast' });
      const message = dictionary.compressMessage('some text');
      const held = [];
      const attempts = [
        () =>
          wasm.compressSync('text '.repeat(100), { model: 'ppmc:memory=1G,block=64,segment=1G' }),
        () => wasm.compressSync(Buffer.alloc(10 << 20, 'ab'), { model: 'turbo' }),
        () => wasm.score(Buffer.alloc(100 << 20)),
        () => {
          for (;;) held.push(new wasm.Compressor({ reference: Buffer.alloc(100_000) }));
        },
        () => {
          for (;;) held.push(new wasm.Decompressor());
        },
        () => wasm.compressSync('text'),
      ];
      const codes = attempts.map((attempt) => {
        try {
          return attempt();
        } catch (error) {
          return error.code ?? error.message;
        }
      });
      held.forEach((coder) => coder.close());
      const back = wasm.decompressSync(wasm.compressSync(dictionary.decompressMessage(message)));
      return [...codes, `${back}`];
    },
    { flags: ['--wasm-max-mem-pages=1024'] },
  );
  assert.deepEqual(outcome, [...Array(6).fill('ERR_CTXCOMP_OUT_OF_MEMORY'), 'some text']);
});

/** Runs a function in a new process, which gives it the exports of each instance that is made. */
const spying = (main) =>
  inChild(
    new Function(`
      const [instances, { Instance }] = [[], WebAssembly];
      WebAssembly.Instance = function (...args) {
        instances.push({ ...new Instance(...args).exports });
        return { exports: instances.at(-1) };
      };
      return (${main})(require('ctxcomp/wasm'), instances);`),
  );

test('addresses past 2 GiB work', () => {
  const frame = spying((wasm, [{ memory }]) => {
    memory.grow(2 ** 15);
    const text = require('./support.js').prose(70_000);
    return wasm.compressSync(text, { model: 'turbo' }).toString('hex');
  });
  assert.equal(frame, addon.compressSync(text, { model: 'turbo' }).toString('hex'));
});

test('memory is used again after a call, an error, a close or garbage collection', () => {
  const { first, last } = spying(async (wasm, [{ memory }]) => {
    const text = require('./support.js').prose(30_000);
    const round = async () => {
      const frame = await wasm.compress(text, { model: 'fast' });
      await wasm.decompress(frame.subarray(0, -1)).catch(() => {});
      wasm.Dictionary.train(text, { model: 'fast' }).score('never closed');
      globalThis.gc();
      await require('node:timers/promises').setTimeout(10);
      return memory.buffer.byteLength;
    };
    const first = await round();
    for (let count = 0; count < 10; count++) await round();
    return { first, last: await round() };
  });
  assert.ok(last < 2 * first, `${first} bytes grew to ${last}`);
});

test('after a trap, old objects are closed and new work succeeds', () => {
  const outcome = spying(async (wasm, instances) => {
    const old = wasm.Dictionary.train('old');
    instances[0].score = () => {
      throw new WebAssembly.RuntimeError('unreachable');
    };
    const trapped = await wasm.scoreAsync('text').catch((error) => error.message);
    const fresh = wasm.Dictionary.train('new');
    const closed = await old.scoreAsync('text').catch((error) => error.code);
    old.close();
    return [/stopped.*unreachable/.test(trapped), closed, `${fresh.content}`];
  });
  assert.deepEqual(outcome, [true, 'ERR_CTXCOMP_MISUSE', 'new']);
});
