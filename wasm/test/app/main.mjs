// A user's program. It leaves what it found in the page, for bundle.test.js to compare with the addon.
import * as ctxcomp from 'ctxcomp';
import * as decoding from 'ctxcomp/decode';
import { setProgressListener } from 'ctxcomp/wasm';

const text = 'żółw to be or not to be '.repeat(5000);
const decoder = new TextDecoder();

/** @param {() => unknown} work */
async function codeOf(work) {
  try {
    await work();
  } catch (error) {
    return /** @type {ctxcomp.CtxcompError} */ (error).code;
  }
}

async function main() {
  const frame = ctxcomp.compressSync(text, { model: 'turbo' });
  const stream = new Blob([text]).stream().pipeThrough(new ctxcomp.CompressionStream());
  const dictionary = ctxcomp.Dictionary.train([text.slice(0, 500)]);
  const message = dictionary.compressMessage('not to be');

  let [progress, nested] = [0, codeOf(() => {})];
  setProgressListener((length) => {
    progress += length;
    nested = codeOf(() => ctxcomp.score('text'));
  });
  const back = decoder.decode(await ctxcomp.decompress(frame.buffer));
  setProgressListener();

  const endless = new Uint8Array(64 << 20).map((_, index) => index % 251);
  const found = {
    names: Object.keys(ctxcomp).sort(),
    frame: [...frame],
    roundTrip: back === text,
    progress,
    streamed: [...new Uint8Array(await new Response(stream).arrayBuffer())],
    message: [...message],
    record: decoder.decode(dictionary.decompressMessage(message)),
    bits: [...ctxcomp.scoreBytes('not to be')],
    ranking: ctxcomp.classify('to be', new Map([['play', dictionary]])),
    symbols: [...ctxcomp.decompressSymbols(ctxcomp.compressSymbols(Uint32Array.of(7, 4e9)))],
    decoded: decoder.decode(decoding.decompressSync(frame)) === text,
    range: decoder.decode(decoding.readRange(frame, -6, 5)),
    codes: [
      await nested,
      await codeOf(() => ctxcomp.decompressSync(frame.subarray(0, -1))),
      // @ts-expect-error: a number is not input.
      await codeOf(() => ctxcomp.compressSync(7)),
      await codeOf(() => ctxcomp.compress(endless, { signal: AbortSignal.timeout(20) })),
      await codeOf(() =>
        new ctxcomp.CompressionStream({ signal: AbortSignal.abort() }).readable.getReader().read(),
      ),
    ],
  };
  // @ts-expect-error: output is no Buffer here.
  if (frame.equals) throw new Error('a Buffer in a browser');
  document.body.appendChild(document.createElement('output')).textContent = JSON.stringify(found);
}

main();
