// Loads the addon: the one inside this package, or else the package that napi-rs makes for a platform.
'use strict';

const fs = require('node:fs');
const { platform, addonPath } = require('./platform.js');

/** @returns {import('./native.js').Addon} */
function load() {
  if (fs.existsSync(addonPath)) return require(addonPath);
  try {
    return require(`ctxcomp-${platform}`);
  } catch (cause) {
    const message =
      `this copy of ctxcomp has no addon for ${platform}; ` +
      'install it from its git URL, with Rust present and scripts on, or run "npm run build" in a checkout';
    throw Object.assign(new Error(message, { cause }), { code: 'ERR_CTXCOMP_NO_ADDON' });
  }
}

module.exports = load();
