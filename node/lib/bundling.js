// A bundler copies this package's scripts into a server's, and leaves its other files behind.
'use strict';

/**
 * The error for a script that no longer has the name it was installed with, and nothing otherwise.
 * @param {string} filename The script's `__filename`.
 * @param {RegExp} installed
 * @param {unknown} cause
 */
function bundlingError(filename, installed, cause) {
  if (installed.test(filename.replaceAll('\\', '/'))) return undefined;
  const message =
    `ctxcomp has been bundled into ${filename}, away from its addon and its WebAssembly module; ` +
    "mark ctxcomp as external in the bundler's settings, and install it beside the bundle";
  return Object.assign(new Error(message, { cause }), { code: 'ERR_CTXCOMP_BUNDLED' });
}

module.exports = { bundlingError };
