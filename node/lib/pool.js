// Asynchronous work, which the addon does on libuv's thread pool. Jobs queue here rather than there,
// so that a waiting job holds no copy of its input and can be aborted at once.
'use strict';

const addon = require('./addon.js');
const { aborted, adopt } = require('./errors.js');
const { keepContext, mostJobs, onAbort, onExit } = require('./host.js');

/** @typedef {import('./native.js').Stop} Stop */

/** @type {Set<() => void>} */
const waiting = new Set();
/** @type {Set<Stop>} */
const running = new Set();

const hasRoom = () => running.size < mostJobs();

function startWaiting() {
  for (const start of waiting) {
    if (!hasRoom()) return;
    waiting.delete(start);
    start();
  }
}

// The process cannot end before the pool's threads do.
onExit(() => running.forEach((stop) => stop.request()));

/**
 * Runs a job when its turn comes. It settles only once the job has let go of its model.
 * @template T
 * @param {(stop: Stop) => T | Promise<T>} job
 * @param {AbortSignal} [signal]
 * @param {Stop} [stop] What interrupts the job. One job at a time may use it.
 * @returns {Promise<T>}
 */
function inPool(job, signal, stop = new addon.Stop()) {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) throw aborted(signal.reason);
    const start = async () => {
      running.add(stop);
      try {
        // Awaiting even a job that throws at once keeps a queue of them from recursing.
        const result = await (async () => job(stop))();
        if (!signal?.aborted) resolve(result);
      } catch (error) {
        if (!signal?.aborted) reject(adopt(error));
      }
      if (signal?.aborted) leave();
      else unlisten?.();
      running.delete(stop);
      startWaiting();
    };
    const leave = () => reject(aborted(signal?.reason));
    // A job that waits is started by another, whose async context must not become its own.
    const turn = hasRoom() ? start : keepContext(start);
    const unlisten =
      signal && onAbort(signal, () => (waiting.delete(turn) ? leave() : stop.request()));
    waiting.add(turn);
    startWaiting();
  });
}

module.exports = { inPool };
