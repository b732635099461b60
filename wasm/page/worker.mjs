// Does the page's work, one job at a time. The page cancels a job by ending the worker.
import * as ctxcomp from '../dist/browser.mjs';

/** Scoring takes as long as compressing, so the chart covers only the start of a long file. */
const MOST_SCORED = 2 << 20;
const REPORT_INTERVAL_MS = 50;
/** Output goes into blobs of about this size, which the browser may keep on disk. */
const BLOB_SIZE = 16 << 20;
/** With another type, a browser may show a download, or add to its name. */
const BYTES = { type: 'application/octet-stream' };

/** @typedef {{ file: Blob, model: string }} Plain */
/** @typedef {{ file: Blob, reference?: Blob, dictionary?: Blob }} Packed */
/** @typedef {typeof JOBS} Jobs */
/** @typedef {{ done: number } | { result: unknown } | { failure: { message: string, code?: string } }} Report */

/** @param {Report} message */
const report = (message) => postMessage(message);

function reportProgress() {
  let [done, reported] = [0, performance.now()];
  ctxcomp.setProgressListener((length) => {
    done += length;
    if (performance.now() - reported < REPORT_INTERVAL_MS) return;
    reported = performance.now();
    report({ done });
  });
}

/** @param {ReadableStream<Uint8Array<ArrayBuffer>>} stream */
async function collect(stream) {
  const [reader, start] = [stream.getReader(), performance.now()];
  const blobs = [];
  const chunks = [];
  for (let held = 0; ;) {
    const { done, value } = await reader.read();
    if (done) break;
    chunks.push(value);
    held += value.length;
    if (held < BLOB_SIZE) continue;
    blobs.push(new Blob(chunks.splice(0)));
    held = 0;
  }
  const seconds = (performance.now() - start) / 1000;
  return { output: new Blob([...blobs, ...chunks], BYTES), seconds };
}

/**
 * Not every browser refuses a file that has changed, so its length is checked too.
 * @param {Blob} file
 */
function streamOf(file) {
  let length = 0;
  const counter = new TransformStream({
    transform(chunk, controller) {
      length += chunk.length;
      controller.enqueue(chunk);
    },
    flush() {
      if (length !== file.size) throw new DOMException('its length changed', 'NotReadableError');
    },
  });
  return file.stream().pipeThrough(counter);
}

/** @param {Packed} packed */
const optionsOf = async ({ reference, dictionary }) => ({
  reference: await reference?.arrayBuffer(),
  dictionary: await dictionary?.arrayBuffer(),
  // The module's own bound on memory is limit enough.
  memoryLimit: Infinity,
});

const JOBS = {
  models: async () => ctxcomp.models(),

  /** @param {Plain} plain */
  compress: async ({ file, model }) =>
    collect(streamOf(file).pipeThrough(new ctxcomp.CompressionStream({ model }))),

  /** @param {Plain} plain */
  async score({ file, model }) {
    const bytes = new Uint8Array(await file.slice(0, MOST_SCORED).arrayBuffer());
    return { bytes, bits: ctxcomp.scoreBytes(bytes, { model }) };
  },

  /** @param {Packed} packed */
  async decompress(packed) {
    const decoder = new ctxcomp.DecompressionStream(await optionsOf(packed));
    return collect(streamOf(packed.file).pipeThrough(decoder));
  },

  /** @param {Packed} packed */
  repair: async ({ file }) => new Blob([ctxcomp.repair(await file.arrayBuffer())]),

  /** @param {Packed} packed */
  members: async (packed) => ctxcomp.members(packed.file, await optionsOf(packed)),

  /** @param {Packed & { name: ctxcomp.Input, asTar: boolean }} wanted */
  async member({ name, asTar, ...packed }) {
    const read = asTar ? ctxcomp.tarOfMembers : ctxcomp.readMember;
    return new Blob([read(packed.file, name, await optionsOf(packed))], BYTES);
  },
};

/**
 * Whether it is one of the ways in which browsers fail to read a file. None of them says so plainly.
 * @param {Error} error
 */
const isOfFile = (error) =>
  error instanceof DOMException ||
  error.name.startsWith('NS_ERROR') ||
  (error instanceof TypeError && !('code' in error));

addEventListener('message', ({ data: [job, input] }) => {
  reportProgress();
  JOBS[/** @type {keyof Jobs} */ (job)](input).then(
    (result) => report({ result }),
    (error) => {
      const code = isOfFile(error) ? 'UNREADABLE' : error.code;
      report({ failure: { message: error.message, code } });
    },
  );
});
