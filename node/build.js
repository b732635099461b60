// Builds the addon, and names it as `napi build --platform` does. Other arguments go to cargo in
// place of --release, as in `npm run build -- --profile dev`.
//   --target TRIPLE   As the first arguments: builds an addon to publish. On Linux that takes
//                     cargo-zigbuild, which links against an old C library.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { platform, addonPathOf } = require('./lib/platform.js');

/** The oldest that Node.js 20 runs on. */
const GLIBC = '2.28';

/**
 * napi-rs's name for a Rust target.
 * @param {string} target
 */
function platformOf(target) {
  const [cpu, , system, abi] = target.split('-');
  const arch = { x86_64: 'x64', aarch64: 'arm64' }[cpu] ?? cpu;
  return [system === 'windows' ? 'win32' : system, arch, abi].filter(Boolean).join('-');
}

/** @param {string | undefined} target */
function subcommand(target) {
  if (!target) return ['build'];
  if (!target.includes('-linux-')) return ['build', '--target', target];
  return ['zigbuild', '--target', target.endsWith('-gnu') ? `${target}.${GLIBC}` : target];
}

const chosen = process.argv.slice(2);
const target = chosen[0] === '--target' ? chosen.splice(0, 2)[1] : undefined;
const name = target ? platformOf(target) : platform;
const env = { ...process.env };
if (name.includes('-musl')) {
  // Rust links musl statically by default, and then makes no shared library.
  env.RUSTFLAGS = `${env.RUSTFLAGS ?? ''} -C target-feature=-crt-static`;
}

const cargo = spawnSync(
  'cargo',
  [
    ...subcommand(target),
    ...['--package', 'ctxcomp-node', '--message-format', 'json-render-diagnostics'],
    ...(chosen.length > 0 ? chosen : ['--release']),
  ],
  {
    cwd: __dirname,
    env,
    encoding: 'utf8',
    maxBuffer: Infinity,
    stdio: ['ignore', 'pipe', 'inherit'],
  },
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
fs.rmSync(addonPathOf(name), { force: true });
fs.copyFileSync(library, addonPathOf(name));
