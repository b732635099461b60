// Builds wasm/dist: the WebAssembly module, and node/lib bundled over it for browsers and for Node.
//   --if-possible   Leaves the module out if Rust lacks the target, as a git install must.
//   --profile NAME  Builds the module with another Cargo profile than wasm.
//   --no-module     Makes only the scripts and the types.
'use strict';

const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { parseArgs } = require('node:util');

const TARGET = 'wasm32-unknown-unknown';

/** @param {string[]} names */
const here = (...names) => path.join(__dirname, ...names);

/** What cargo would pass to rustc, and the vector instructions. */
const rustFlags = [
  process.env.RUSTFLAGS ?? process.env.CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS ?? '',
  '-C target-feature=+simd128',
].join(' ');

function hasTarget() {
  const args = ['--print', 'target-libdir', '--target', TARGET, ...rustFlags.trim().split(/\s+/)];
  const folder = execFileSync(process.env.RUSTC ?? 'rustc', args, { encoding: 'utf8' });
  return fs.existsSync(folder.trim());
}

/** @param {string} profile */
function buildModule(profile) {
  const args = ['build', '--package', 'ctxcomp-wasm', '--target', TARGET, '--profile', profile];
  const messages = execFileSync('cargo', [...args, '--message-format', 'json-render-diagnostics'], {
    cwd: __dirname,
    env: { ...process.env, RUSTFLAGS: rustFlags },
    encoding: 'utf8',
    maxBuffer: Infinity,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const built = messages
    .trim()
    .split('\n')
    .flatMap((line) => JSON.parse(line).filenames ?? [])
    .find((file) => file.endsWith('.wasm'));
  fs.copyFileSync(built, here('dist', 'ctxcomp.wasm'));
}

/**
 * @param {string} input
 * @param {'node' | 'browser'} platform
 * @param {Record<string, string>} standIns Files of wasm/lib, by the name of the one that each replaces.
 * @param {{ file: string, format: 'cjs' | 'esm', comments?: boolean }} output
 */
async function bundle(input, platform, standIns, output) {
  const { build } = await import('rolldown');
  /** @param {string} source */
  const resolveId = (source) => {
    const standIn = standIns[path.basename(source)];
    return standIn ? here('lib', standIn) : null;
  };
  const plugins = [{ name: 'stand-ins', resolveId }];
  await build({ cwd: here('..'), input, platform, plugins, output });
}

async function buildScripts() {
  await bundle(
    'node/lib/index.js',
    'node',
    { 'addon.js': 'node-backend.js' },
    { file: 'wasm/dist/node.js', format: 'cjs' },
  );
  await bundle(
    'wasm/lib/browser.mjs',
    'browser',
    { 'addon.js': 'backend.js', 'host.js': 'web-host.js' },
    { file: 'wasm/dist/browser.mjs', format: 'esm', comments: false },
  );
  // The shared types take theirs of bytes and streams from the host.d.ts beside them.
  fs.copyFileSync(here('..', 'node', 'types', 'shared.d.ts'), here('dist', 'shared.d.ts'));
  fs.cpSync(here('types'), here('dist'), { recursive: true });
}

const { values: flags } = parseArgs({
  options: {
    'if-possible': { type: 'boolean' },
    'no-module': { type: 'boolean' },
    profile: { type: 'string' },
  },
});
fs.mkdirSync(here('dist'), { recursive: true });
if (flags['if-possible'] && !hasTarget()) {
  console.error(`ctxcomp/wasm is left out, since Rust lacks the target ${TARGET}.`);
} else if (!flags['no-module']) {
  buildModule(flags.profile ?? 'wasm');
}
buildScripts();
