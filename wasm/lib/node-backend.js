// The backend in Node.js, which reads the module from its file and can read other files too.
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const backend = require('./backend.js');
const { listed } = require('./coder.js');
const { call, provide } = require('./instance.js');

function readModule() {
  try {
    // The bundle that includes this file is in dist, so the path holds for both.
    return fs.readFileSync(path.join(__dirname, '..', 'dist', 'ctxcomp.wasm'));
  } catch (cause) {
    const message =
      'this copy of ctxcomp has no WebAssembly module; run "rustup target add ' +
      'wasm32-unknown-unknown", then install it again or run "npm run build:wasm" in a checkout';
    throw Object.assign(new Error(message, { cause }), { code: 'ERR_CTXCOMP_NO_WASM' });
  }
}

/** @type {import('../../node/lib/native.js').Addon['planAppend']} */
function planAppend(name, repairs, settings) {
  let file = -1;
  /** @param {number[]} range */
  const read = ([position, length]) => {
    const bytes = new Uint8Array(length);
    return [bytes.subarray(0, fs.readSync(file, bytes, 0, length, position))];
  };
  try {
    file = fs.openSync(Buffer.from(name), 'r');
    const args = [fs.fstatSync(file).size, Number(repairs), ...listed(settings)];
    const [keep, ending] = call('plan_append', args, read);
    return ending ? [keep, ending] : null;
  } catch (error) {
    const isOfSystem = error instanceof Error && 'syscall' in error;
    throw isOfSystem ? Object.assign(error, { code: 'ERR_CTXCOMP_IO' }) : error;
  } finally {
    if (file >= 0) fs.closeSync(file);
  }
}

provide(new WebAssembly.Module(readModule()));

/** @type {import('../../node/lib/native.js').Addon} */
module.exports = { ...backend, planAppend };
