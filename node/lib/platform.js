// Where this machine's addon is, by napi-rs's naming.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

/** @param {string} abi */
const platformOf = (abi) => `${process.platform}-${process.arch}${abi}`;

/** @param {string} name */
const addonPathOf = (name) => path.join(__dirname, '..', `ctxcomp.${name}.node`);

/** `process.report` would tell too, but it can block for seconds on sockets, workers and cores. */
function linuxPlatform() {
  const suffix = process.arch === 'arm' ? 'eabihf' : '';
  const [gnu, musl] = [platformOf(`-gnu${suffix}`), platformOf(`-musl${suffix}`)];
  try {
    return /\/ld-musl-[^/]*$/m.test(fs.readFileSync('/proc/self/maps', 'latin1')) ? musl : gnu;
  } catch {
    // There is no /proc, or Node's permission model hides it.
    return fs.existsSync(addonPathOf(musl)) && !fs.existsSync(addonPathOf(gnu)) ? musl : gnu;
  }
}

const platform =
  process.platform === 'linux'
    ? linuxPlatform()
    : platformOf(process.platform === 'win32' ? '-msvc' : '');

module.exports = { platform, addonPath: addonPathOf(platform), addonPathOf };
