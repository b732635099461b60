// Does the page's work, one job at a time. The page cancels a job by ending the worker.
import * as ctxcomp from '../dist/browser.mjs';

/** Scoring takes as long as compressing, so the chart covers only the start of a long file. */
const MOST_SCORED = 2 << 20;
const REPORT_INTERVAL_MS = 50;
/** Output goes into blobs of about this size, which the browser may keep on disk. */
const BLOB_SIZE = 16 << 20;

/** @typedef {{ action: 'compress' | 'decompress', file: Blob, model: string }} Job */

/**
 * @typedef {{ type: 'ready', models: ctxcomp.ModelInfo[] }
 *   | { type: 'progress', stage: Job['action'] | 'score', done: number, total?: number }
 *   | { type: 'result', output: Blob, seconds: number }
 *   | { type: 'bits', bytes: Uint8Array, bits: Float32Array, total: number }
 *   | { type: 'failed', message: string }} Report
 */

/** @param {Report} message */
const report = (message) => postMessage(message);

/**
 * @param {Job['action'] | 'score'} stage
 * @param {number} [total] The length of the content, if it is known.
 */
function reportProgress(stage, total) {
  let [done, reported] = [0, performance.now()];
  report({ type: 'progress', stage, done, total });
  ctxcomp.setProgressListener((length) => {
    done += length;
    if (performance.now() - reported < REPORT_INTERVAL_MS) return;
    reported = performance.now();
    report({ type: 'progress', stage, done, total });
  });
}

/** @param {ReadableStream<Uint8Array<ArrayBuffer>>} stream */
async function collect(stream) {
  const reader = stream.getReader();
  const blobs = [];
  const chunks = [];
  for (let held = 0; ;) {
    const { done, value } = await reader.read();
    if (done) return new Blob([...blobs, ...chunks], { type: 'application/octet-stream' });
    chunks.push(value);
    held += value.length;
    if (held < BLOB_SIZE) continue;
    blobs.push(new Blob(chunks.splice(0)));
    held = 0;
  }
}

/** @param {Job} job */
async function run({ action, file, model }) {
  const [compresses, start] = [action === 'compress', performance.now()];
  reportProgress(action, compresses ? file.size : undefined);
  const coder = compresses
    ? new ctxcomp.CompressionStream({ model })
    : new ctxcomp.DecompressionStream();
  const output = await collect(file.stream().pipeThrough(coder));
  report({ type: 'result', output, seconds: (performance.now() - start) / 1000 });

  const content = compresses ? file : output;
  const bytes = new Uint8Array(await content.slice(0, MOST_SCORED).arrayBuffer());
  reportProgress('score', bytes.length);
  report({ type: 'bits', bytes, bits: ctxcomp.scoreBytes(bytes, { model }), total: content.size });
}

addEventListener('message', ({ data }) => {
  run(data).catch((error) => report({ type: 'failed', message: error.message }));
});
report({ type: 'ready', models: ctxcomp.models() });
