// bench.js FILE...: the size of what a browser downloads, and the module's time over the addon's.
// It needs `npm run build` and `npm run build:wasm`. MODELS and ROUNDS change what is run.
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const zlib = require('node:zlib');
const addon = require('ctxcomp');
const wasm = require('ctxcomp/wasm');

const models = (process.env.MODELS ?? 'turbo fast balanced max').split(' ');
const rounds = Number(process.env.ROUNDS ?? 3);

/** @param {unknown[]} cells */
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);

/** @param {string[]} titles */
function heading(...titles) {
  row(...titles);
  console.log(`${'|---'.repeat(titles.length)}|`);
}

function sizes() {
  heading('File', 'KB', 'With gzip', 'With Brotli');
  for (const name of ['browser.mjs', 'decode.mjs', 'ctxcomp.html']) {
    const bytes = fs.readFileSync(path.join(__dirname, 'dist', name));
    const forms = [bytes, zlib.gzipSync(bytes, { level: 9 }), zlib.brotliCompressSync(bytes)];
    row(`\`${name}\``, ...forms.map((form) => Math.round(form.length / 1000)));
  }
}

/**
 * The result of some work, and the seconds of processor time that it took.
 * @type {(work: () => Buffer) => [Buffer, number]}
 */
function timed(work) {
  const start = process.cpuUsage();
  const result = work();
  const { user, system } = process.cpuUsage(start);
  return [result, (user + system) / 1e6];
}

/** @type {(file: string, model: string) => void} */
function compare(file, model) {
  const content = fs.readFileSync(file);
  const best = [addon, wasm].map((api) => ({ api, times: [Infinity, Infinity] }));
  /** @type {Buffer | undefined} */
  let first;
  // Taking turns spreads any drift in the machine's speed over both.
  for (let round = 0; round < rounds; round++) {
    for (const { api, times } of best) {
      const [frame, there] = timed(() => api.compressSync(content, { model }));
      const [restored, back] = timed(() => api.decompressSync(frame));
      first ??= frame;
      if (!frame.equals(first) || !restored.equals(content)) throw new Error('the bytes differ');
      [times[0], times[1]] = [Math.min(times[0], there), Math.min(times[1], back)];
    }
  }
  const [native, own] = best.map(({ times }) => times);
  const cell = (/** @type {number} */ way) =>
    `${own[way].toFixed(2)} s, ${(own[way] / native[way]).toFixed(2)}×`;
  row(`\`${path.basename(file)}\``, `\`${model}\``, cell(0), cell(1));
}

if (addon.backend !== 'addon') throw new Error('there is no addon to compare with');
sizes();
console.log();
heading('File', 'Model', 'Compress', 'Decompress');
for (const file of process.argv.slice(2)) for (const model of models) compare(file, model);
