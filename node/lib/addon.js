// Loads the addon: the one inside this package, or else the package that napi-rs makes for a
// platform. If neither loads, the WebAssembly module stands in for it.
'use strict';

const fs = require('node:fs');
const { bundlingError } = require('./bundling.js');
const { platform, addonPath } = require('./platform.js');

/** @returns {import('./native.js').Addon} */
function load() {
  let cause;
  try {
    return fs.existsSync(addonPath) ? require(addonPath) : require(`ctxcomp-${platform}`);
  } catch (error) {
    cause = error;
  }
  try {
    return require('../../wasm/lib/node-backend.js');
  } catch {
    const bundled = bundlingError(__filename, /\/node\/lib\/addon\.js$/, cause);
    if (bundled) throw bundled;
    const message =
      `this copy of ctxcomp has no addon for ${platform} that loads, and no WebAssembly module; ` +
      'install it from its git URL, with Rust present and scripts on, or run "npm run build" in a checkout';
    throw Object.assign(new Error(message, { cause }), { code: 'ERR_CTXCOMP_NO_ADDON' });
  }
}

module.exports = load();
