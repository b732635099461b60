// Where this machine's addon is, by napi-rs's naming.
'use strict';

const path = require('node:path');

function abi() {
  if (process.platform === 'win32') return '-msvc';
  if (process.platform !== 'linux') return '';
  const report = /** @type {NodeJS.ProcessReport & { excludeNetwork?: boolean }} */ (
    process.report
  );
  const { excludeNetwork } = report;
  // A full report looks up the name of every open socket's peer.
  report.excludeNetwork = true;
  const { header } = /** @type {{ header: { glibcVersionRuntime?: string } }} */ (
    report.getReport()
  );
  report.excludeNetwork = excludeNetwork;
  const libc = header.glibcVersionRuntime ? '-gnu' : '-musl';
  return process.arch === 'arm' ? `${libc}eabihf` : libc;
}

const platform = `${process.platform}-${process.arch}${abi()}`;
const addonPath = path.join(__dirname, '..', `ctxcomp.${platform}.node`);

module.exports = { platform, addonPath };
