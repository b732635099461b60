'use strict';

const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { Readable, Transform, Writable } = require('node:stream');
const { buffer } = require('node:stream/consumers');
const { pipeline } = require('node:stream/promises');
const { describe, test } = require('node:test');
const { setImmediate, setTimeout } = require('node:timers/promises');
const ctxcomp = require('ctxcomp');
const { MIB, QUICK, prose, temporaryFolder } = require('./support.js');

const text = prose(30_000);
const frame = ctxcomp.compressSync(text, { model: 'fast:block=4K' });
const zeros = ctxcomp.compressSync(Buffer.alloc(64 * 1024), QUICK);
/** About a gigabyte of content. */
const bomb = Buffer.alloc(zeros.length * 16_000, zeros);
const flushed = (stream, ...kind) => new Promise((resolve) => stream.flush(...kind, resolve));

describe('Transform streams', () => {
  test('are Transforms that count their input', async () => {
    const stream = ctxcomp.createDecompress();
    assert.ok(stream instanceof Transform && stream instanceof ctxcomp.Decompress);
    assert.deepEqual(await buffer(stream.end(frame)), text);
    assert.equal(stream.bytesWritten, frame.length);
  });

  test('a flush makes all input so far decodable, and keeps the model', async () => {
    const [compressor, decompressor] = [ctxcomp.createCompress(QUICK), ctxcomp.createDecompress()];
    const [code, content] = [[], []];
    compressor.on('data', (chunk) => code.push(chunk)).pipe(decompressor);
    decompressor.on('data', (chunk) => content.push(chunk));
    await flushed(compressor);
    const line = prose(2000);
    const sizes = [];
    for (const count of [1, 2]) {
      const before = Buffer.concat(code).length;
      compressor.write(line);
      compressor.flush();
      await flushed(compressor, ctxcomp.FLUSH_BLOCK);
      await flushed(decompressor);
      assert.equal(Buffer.concat(content).toString(), line.toString().repeat(count));
      sizes.push(Buffer.concat(code).length - before);
    }
    assert.ok(sizes[1] < sizes[0], `${sizes}`);
    compressor.end();
    await Promise.all([flushed(compressor), once(decompressor, 'end')]);
    await flushed(compressor);
    const oneFrame = new ctxcomp.Decompressor();
    assert.equal(oneFrame.decompress(Buffer.concat(code)).length, 2 * line.length);
    assert.ok(oneFrame.eof && oneFrame.unusedData.length === 0);
  });

  test('the flush option flushes every write', async () => {
    const compressor = ctxcomp.createCompress({ ...QUICK, flush: ctxcomp.FLUSH_BLOCK });
    const decompressor = compressor.pipe(ctxcomp.createDecompress()).setEncoding('utf8');
    compressor.write('70696e67', 'hex');
    assert.deepEqual(await once(decompressor, 'data'), ['ping']);
    await Promise.all([compressor, decompressor].map((stream) => once(stream.destroy(), 'close')));
  });

  test('a slow reader gets everything in small chunks, at any high-water mark', async () => {
    for (const highWaterMark of [0, 1, 3000, MIB]) {
      const chunks = [];
      const slow = new Writable({
        highWaterMark: 1,
        write: (chunk, _, done) => void setImmediate(chunks.push(chunk)).then(() => done()),
      });
      const options = { ...QUICK, highWaterMark, chunkSize: 999 };
      const source = Readable.from([text.subarray(0, 5), text.subarray(5)]);
      await pipeline(
        source,
        ctxcomp.createCompress(options),
        ctxcomp.createDecompress(options),
        slow,
      );
      assert.deepEqual(Buffer.concat(chunks), text);
      assert.ok(chunks.every((chunk) => chunk.length <= 999));
    }
  });

  test('a reader that stalls stops the decoder and the writer', async () => {
    const stream = ctxcomp.createDecompress({ chunkSize: 4096 });
    assert.equal(stream.write(bomb), false);
    await once(stream, 'readable');
    await setTimeout(200);
    assert.ok(
      stream.readableLength <= stream.readableHighWaterMark + 4096,
      `${stream.readableLength}`,
    );
    let length = 0;
    for await (const chunk of stream) if ((length += chunk.length) > 200_000) break;
    assert.ok(stream.destroyed);
  });

  test('what comes out before an error is the start of the content', async () => {
    const damaged = Buffer.from(frame);
    damaged[damaged.length - 20] ^= 1;
    const chunks = [];
    const stream = ctxcomp.createDecompress().on('data', (chunk) => chunks.push(chunk));
    const [error] = await once(stream.end(damaged), 'error');
    assert.equal(error.code, 'ERR_CTXCOMP_CORRUPT');
    assert.deepEqual(Buffer.concat(chunks), text.subarray(0, 7 * 4096));
  });

  test('a signal or close() ends a stream in mid-block', async () => {
    const signalled = ctxcomp.createCompress({ model: 'max', signal: AbortSignal.timeout(10) });
    await assert.rejects(buffer(signalled.end(Buffer.alloc(16 * MIB, text))), {
      name: 'AbortError',
    });
    const closed = ctxcomp.createDecompress().on('error', assert.ifError).end(bomb);
    await new Promise((resolve) => closed.close(() => resolve(undefined)));
    assert.ok(closed.closed && !closed.readableEnded);
    assert.throws(() => closed.close(/** @type {any} */ (7)), { code: 'ERR_INVALID_ARG_TYPE' });
  });

  test('a write or an end that destroy() cuts short does not pass for complete', async () => {
    for (const reason of [undefined, new Error('given up')]) {
      const stream = ctxcomp.createDecompress().on('error', () => {});
      const written = new Promise((resolve) => stream.write(bomb, resolve));
      stream.destroy(reason);
      if (reason) assert.equal(await written, reason);
      else assert.equal((await written).code, 'ERR_STREAM_DESTROYED');
    }
    const ending = ctxcomp.createCompress(QUICK).resume();
    const flush = ending._flush.bind(ending);
    ending._flush = (done) => (flush(done), ending.destroy());
    await once(ending.end(text), 'close');
    assert.ok(!ending.readableEnded && !ending.writableFinished);
  });

  test('a stream that waits for the pool closes without its turn', async () => {
    const controller = new AbortController();
    const [endless, signal] = [Buffer.alloc(32 * MIB, text), controller.signal];
    const jobs = Array.from({ length: 3 }, () => ctxcomp.compress(endless, { signal }));
    const stream = ctxcomp.createDecompress().end(frame);
    const first = await Promise.race([once(stream.destroy(), 'close'), ...jobs]);
    controller.abort();
    await Promise.allSettled(jobs);
    assert.deepEqual(first, []);
  });

  test('a chunk that is detached before it has been taken is an error', async () => {
    const chunk = new Uint8Array(text);
    const stream = ctxcomp.createCompress({ model: 'fast:block=4K' }).end(chunk);
    structuredClone(chunk.buffer, { transfer: [chunk.buffer] });
    await assert.rejects(buffer(stream), { code: 'ERR_CTXCOMP_MISUSE' });
  });
});

test(
  'what threads have finished comes out while the input is idle',
  { timeout: 60_000 },
  async () => {
    const [content, block] = [Buffer.alloc(200_000, text), 64 * 1024];
    const sender = ctxcomp.createCompress({ model: `fast:block=${block}`, threads: 2 });
    const receiver = sender.pipe(ctxcomp.createDecompress({ threads: 2 }));
    const received = [];
    await new Promise((resolve) => {
      receiver.on('data', (chunk) => {
        received.push(chunk);
        if (Buffer.concat(received).length >= 3 * block) resolve(undefined);
      });
      sender.write(content);
    });
    sender.end();
    await once(receiver, 'end');
    assert.deepEqual(Buffer.concat(received), content);
  },
);

describe('Web streams', () => {
  const stalled = async (options) => {
    const { readable, writable } = new ctxcomp.DecompressionStream(options);
    const [reader, writer] = [readable.getReader(), writable.getWriter()];
    const writing = writer.write(bomb).catch((error) => error);
    assert.equal(Object.getPrototypeOf((await reader.read()).value), Uint8Array.prototype);
    assert.equal(await Promise.race([writing, setTimeout(100, 'waiting')]), 'waiting');
    return { reader, writer, writing };
  };

  test('work with Blob and Response', async () => {
    const packed = new Blob([text]).stream().pipeThrough(new ctxcomp.CompressionStream(QUICK));
    assert.equal(
      await new Response(packed.pipeThrough(new ctxcomp.DecompressionStream())).text(),
      `${text}`,
    );
  });

  test('cancelling the reader fails the writer', async () => {
    const { reader, writer, writing } = await stalled();
    await reader.cancel('seen enough');
    assert.equal(await writing, 'seen enough');
    await assert.rejects(writer.closed, (reason) => reason === 'seen enough');
  });

  test('aborting the writer fails the reader, though a write is waiting for it', async () => {
    const { reader, writer } = await stalled();
    await writer.abort('given up');
    await assert.rejects(reader.read(), (reason) => reason === 'given up');
  });

  test('a signal fails both ends', async () => {
    const controller = new AbortController();
    const { reader, writing } = await stalled({ signal: controller.signal });
    controller.abort();
    assert.equal((await writing).name, 'AbortError');
    await assert.rejects(reader.read(), { name: 'AbortError' });
  });

  test('a signal that is already aborted fails both ends', async () => {
    const { readable, writable } = new ctxcomp.CompressionStream({ signal: AbortSignal.abort() });
    await assert.rejects(readable.getReader().read(), { name: 'AbortError' });
    await assert.rejects(writable.getWriter().write(text), { name: 'AbortError' });
  });

  test('a chunk that is not bytes fails both ends', async () => {
    const { readable, writable } = new ctxcomp.CompressionStream();
    await assert.rejects(writable.getWriter().write(/** @type {any} */ (7)), TypeError);
    await assert.rejects(readable.getReader().read(), TypeError);
  });
});

describe('Compressor and Decompressor', () => {
  test('flush before any input, twice, and at the end', () => {
    const [compressor, decompressor] = [new ctxcomp.Compressor(QUICK), new ctxcomp.Decompressor()];
    const flush = () => decompressor.decompress(compressor.flush(ctxcomp.FLUSH_BLOCK)).toString();
    assert.equal(flush(), '');
    assert.equal(compressor.compress('so far').length, 0);
    assert.deepEqual([flush(), flush(), decompressor.eof], ['so far', '', false]);
    decompressor.decompress(compressor.flush());
    assert.ok(decompressor.eof);
    assert.throws(() => compressor.compress('more'), { code: 'ERR_CTXCOMP_MISUSE' });
    assert.throws(() => decompressor.decompress('more'), { code: 'ERR_CTXCOMP_MISUSE' });
  });

  test('maxLength is never passed, and what follows the frame is kept', () => {
    const decompressor = new ctxcomp.Decompressor();
    const input = Buffer.concat([frame, Buffer.from('junk')]);
    assert.equal(decompressor.decompress(input, 0).length, 0);
    input.fill(0);
    const output = [decompressor.decompress('!', 1)];
    assert.equal(output[0].length, 1);
    while (!decompressor.eof) {
      assert.equal(decompressor.needsInput, false);
      output.push(decompressor.decompress('', 777));
    }
    assert.ok(output.every((piece) => piece.length <= 777));
    assert.deepEqual(Buffer.concat(output), text);
    assert.equal(decompressor.unusedData.toString(), 'junk!');
  });

  test('no call goes on from output that a failed allocation lost', (context) => {
    const [compressor, decompressor] = [new ctxcomp.Compressor(QUICK), new ctxcomp.Decompressor()];
    compressor.compress(text);
    decompressor.decompress(frame, 0);
    const flush = () => compressor.flush(ctxcomp.FLUSH_BLOCK);
    for (const call of [flush, () => decompressor.decompress('', 100)]) {
      const failing = context.mock.method(Buffer, 'allocUnsafeSlow', () => new ArrayBuffer(-1));
      assert.throws(call, { code: 'ERR_CTXCOMP_OUT_OF_MEMORY' });
      failing.mock.restore();
      assert.throws(call, { code: 'ERR_CTXCOMP_MISUSE' });
    }
  });

  test('a byte at a time, the frame ends with its last byte', () => {
    const decompressor = new ctxcomp.Decompressor();
    const output = [...frame].map((byte) => {
      assert.ok(decompressor.needsInput && !decompressor.eof);
      return decompressor.decompress(Uint8Array.of(byte));
    });
    assert.ok(decompressor.eof);
    assert.deepEqual(Buffer.concat(output), text);
  });
});

describe('open', () => {
  test('writes, appends and reads', async (context) => {
    const file = path.join(temporaryFolder(context), 'text.ctx');
    await pipeline(Readable.from([text]), ctxcomp.open(file, 'w', QUICK));
    assert.deepEqual(fs.readFileSync(file), ctxcomp.compressSync(text, QUICK));
    await pipeline(Readable.from(['more']), ctxcomp.open(file, 'a', QUICK));
    assert.equal(`${await buffer(ctxcomp.open(file))}`, `${text}more`);
  });

  test('gives every callback the error of the file', async (context) => {
    const file = ctxcomp.open(path.join(temporaryFolder(context), 'no', 'folder'), 'w', QUICK);
    file.on('error', () => {});
    const errors = await Promise.all([
      new Promise((resolve) => file.write(Buffer.alloc(32 * MIB, text), resolve)),
      new Promise((resolve) => file.write(text, resolve)),
      new Promise((resolve) => file.end(resolve)),
    ]);
    for (const error of errors) assert.equal(error?.code, 'ENOENT');
  });

  test('has closed the file by the time of its own close', async (context) => {
    const file = path.join(temporaryFolder(context), 'text.ctx');
    fs.writeFileSync(file, bomb);
    const reads = context.mock.method(fs, 'createReadStream');
    const writes = context.mock.method(fs, 'createWriteStream');
    await once(ctxcomp.open(file).destroy(), 'close');
    assert.ok(reads.mock.calls[0].result?.closed);
    await once(ctxcomp.open(file, 'w').destroy(), 'close');
    assert.ok(writes.mock.calls[0].result?.closed);
  });

  test('with a signal that is already aborted, fails and spares the file', async (context) => {
    const file = path.join(temporaryFolder(context), 'text.ctx');
    fs.writeFileSync(file, frame);
    const options = { signal: AbortSignal.abort('too late') };
    const aborted = { name: 'AbortError', cause: 'too late' };
    await assert.rejects(buffer(ctxcomp.open(file, 'r', options)), aborted);
    await assert.rejects(buffer(ctxcomp.open(`${file}.missing`, 'r', options)), aborted);
    for (const flags of /** @type {const} */ (['w', 'a'])) {
      await assert.rejects(once(ctxcomp.open(file, flags, options).end(text), 'finish'), aborted);
    }
    assert.deepEqual(fs.readFileSync(file), frame);
  });

  test('passes on the errors of the file, and spares it when an option is bad', async (context) => {
    const file = path.join(temporaryFolder(context), 'text.ctx');
    await assert.rejects(buffer(ctxcomp.open(file)), { code: 'ENOENT' });
    fs.writeFileSync(file, frame);
    await assert.rejects(pipeline(Readable.from([text]), ctxcomp.open(file, 'wx')), {
      code: 'EEXIST',
    });
    assert.throws(() => ctxcomp.open(file, 'w', { model: 'zip' }), {
      code: 'ERR_CTXCOMP_BAD_OPTION',
    });
    assert.deepEqual(await buffer(ctxcomp.open(file)), text);
  });
});
