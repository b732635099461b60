// Builds the addon for this machine with cargo alone, and names it as `napi build --platform` does.
// Arguments go to cargo in place of --release, as in `npm run build -- --profile dev`.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { addonPath } = require('./lib/platform.js');

const chosen = process.argv.slice(2);
const profile = chosen.length > 0 ? chosen : ['--release'];
const cargo = spawnSync(
  'cargo',
  ['build', '--package', 'ctxcomp-node', '--message-format', 'json-render-diagnostics', ...profile],
  { cwd: __dirname, encoding: 'utf8', maxBuffer: Infinity, stdio: ['ignore', 'pipe', 'inherit'] },
);
if (cargo.error) {
  console.error(`Building ctxcomp from source needs Rust's cargo: ${cargo.error.message}`);
}
if (cargo.status !== 0) process.exit(1);

const library = cargo.stdout
  .trim()
  .split('\n')
  .flatMap((line) => JSON.parse(line).filenames ?? [])
  .find((file) => /^(lib)?ctxcomp_node\.(so|dylib|dll)$/.test(path.basename(file)));
// Writing into the old file would crash any process that has it loaded.
fs.rmSync(addonPath, { force: true });
fs.copyFileSync(library, addonPath);
