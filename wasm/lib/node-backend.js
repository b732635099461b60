// The backend in Node.js, which reads the module from its file and can read other files too.
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { bundlingError } = require('../../node/lib/bundling.js');
const backend = require('./backend.js');
const { listed } = require('./coder.js');
const { provide } = require('./instance.js');
const { callWith, fetchFrom } = require('./parts.js');

function readModule() {
  try {
    // The bundle that includes this file is in dist, so the path holds for both.
    return fs.readFileSync(path.join(__dirname, '..', 'dist', 'ctxcomp.wasm'));
  } catch (cause) {
    const bundled = bundlingError(__filename, /\/wasm\/(lib\/node-backend|dist\/node)\.js$/, cause);
    if (bundled) throw bundled;
    const message =
      'this copy of ctxcomp has no WebAssembly module; run "rustup target add ' +
      'wasm32-unknown-unknown", then install it again or run "npm run build:wasm" in a checkout';
    throw Object.assign(new Error(message, { cause }), { code: 'ERR_CTXCOMP_NO_WASM' });
  }
}

/**
 * @template T
 * @param {Uint8Array} name
 * @param {(parts: import('./parts.js').Parts) => T} work
 */
function withFile(name, work) {
  let file = -1;
  /** @type {import('./parts.js').Parts['read']} */
  const read = (start, end) => {
    const bytes = new Uint8Array(end - start);
    return bytes.subarray(0, fs.readSync(file, bytes, 0, bytes.length, start));
  };
  try {
    file = fs.openSync(Buffer.from(name), 'r');
    return work({ size: fs.fstatSync(file).size, read });
  } catch (error) {
    const isOfSystem = error instanceof Error && 'syscall' in error;
    throw isOfSystem ? Object.assign(error, { code: 'ERR_CTXCOMP_IO' }) : error;
  } finally {
    if (file >= 0) fs.closeSync(file);
  }
}

provide(new WebAssembly.Module(readModule()));

/** @type {import('../../node/lib/native.js').Addon} */
module.exports = {
  ...backend,

  fetchFromFile: (name, wanted, settings) =>
    withFile(/** @type {Uint8Array} */ (name), (parts) => fetchFrom(parts, wanted, settings)),

  planAppend(name, repairs, settings) {
    const args = [Number(repairs), ...listed(settings)];
    const [keep, ending] = withFile(name, (parts) => callWith('plan_append', parts, args));
    return ending ? [keep, ending] : null;
  },
};
