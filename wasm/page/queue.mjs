// Jobs take turns in one worker, so the controls answer however long the work takes.
import { byId } from './view.mjs';

/** @typedef {import('./worker.mjs').Jobs} Jobs */
/** @typedef {{ signal?: AbortSignal, onProgress?: (done: number) => void }} Watch */

/** A page that was opened from disk may start a worker from a blob, but not from a file. */
const script = URL.createObjectURL(
  new Blob([byId('worker').textContent], { type: 'text/javascript' }),
);

/** @type {Worker | undefined} */
let worker;
/** @type {Promise<unknown>} */
let last = Promise.resolve();
let unfinished = 0;

/** Only ending the worker stops it in mid-call, and gives back the memory of its models. */
function endWorker() {
  worker?.terminate();
  worker = undefined;
}

/** @type {(message: unknown, watch: Watch) => Promise<any>} */
function ask(message, { signal, onProgress }) {
  signal?.throwIfAborted();
  signal?.addEventListener('abort', endWorker);
  const own = (worker ??= new Worker(script));
  return new Promise((resolve, reject) => {
    signal?.addEventListener('abort', () => reject(signal.reason));
    own.onmessage = ({ data }) => {
      if ('done' in data) onProgress?.(data.done);
      else if ('result' in data) resolve(data.result);
      else reject(data.failure);
    };
    own.onerror = (event) => {
      event.preventDefault();
      endWorker();
      reject(new Error(event.message ?? 'this browser did not start the worker'));
    };
    onProgress?.(0);
    own.postMessage(message);
  }).finally(() => signal?.removeEventListener('abort', endWorker));
}

/**
 * @template {keyof Jobs} Name
 * @param {Name} job
 * @param {Parameters<Jobs[Name]>[0]} input
 * @param {Watch} watch
 * @returns {Promise<Awaited<ReturnType<Jobs[Name]>>>}
 */
export function run(job, input, watch = {}) {
  unfinished++;
  const turn = last.then(() => ask([job, input], watch));
  // The timer lets a job that follows from this one find the worker still there.
  const leave = () => setTimeout(() => --unfinished === 0 && endWorker());
  last = turn.then(leave, leave);
  return new Promise((resolve, reject) => {
    watch.signal?.addEventListener('abort', () => reject(watch.signal?.reason));
    turn.then(resolve, reject);
  });
}
