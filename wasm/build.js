// Builds wasm/dist: the whole WebAssembly module and the one that only decodes, node/lib bundled over
// them for browsers and for Node, and the page.
//   --if-possible   Leaves the module out if Rust lacks the target, as a git install must.
//   --profile NAME  Builds only the whole module, with this Cargo profile, and lets it serve as both.
//   --no-module     Makes only the scripts and the types.
'use strict';

const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { deflateRawSync } = require('node:zlib');
const { pageOf } = require('./build-page.js');

/** @import { OutputOptions, Plugin } from 'rolldown' with { 'resolution-mode': 'import' } */

const TARGET = 'wasm32-unknown-unknown';

/** @param {string[]} names */
const here = (...names) => path.join(__dirname, ...names);

const [WHOLE, DECODE_ONLY] = [here('dist', 'ctxcomp.wasm'), here('dist', 'decode.wasm')];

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

/** @type {(file: string, ...flags: string[]) => void} */
function buildModule(file, ...flags) {
  const args = ['build', '--package', 'ctxcomp-wasm', '--target', TARGET, ...flags];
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
  fs.copyFileSync(built, file);
}

/** @param {string} [profile] */
function buildModules(profile) {
  buildModule(WHOLE, '--profile', profile ?? 'wasm');
  if (profile) fs.copyFileSync(WHOLE, DECODE_ONLY);
  else buildModule(DECODE_ONLY, '--profile', 'wasm-small', '--no-default-features');
}

/**
 * A plugin that puts files of wasm/lib in the place of others.
 * @param {Record<string, string>} names By the name of the file that each replaces.
 * @returns {Plugin}
 */
const standIns = (names) => ({
  name: 'stand-ins',
  resolveId(source) {
    const standIn = names[path.basename(source)];
    return standIn ? here('lib', standIn) : null;
  },
});

/**
 * The plugins for a script that runs in a browser and carries a module.
 * @param {string} file
 * @returns {Plugin[]}
 */
function carrying(file) {
  const packed = fs.existsSync(file) ? deflateRawSync(fs.readFileSync(file), { level: 9 }) : '';
  const code = `export default '${packed.toString('base64')}';`;
  return [
    standIns({ 'addon.js': 'backend.js', 'host.js': 'web-host.js' }),
    { name: 'module', load: (id) => (path.basename(id) === 'packed-module.mjs' ? code : null) },
  ];
}

/**
 * @param {string} input
 * @param {Plugin[]} plugins
 * @param {OutputOptions} output
 */
async function bundled(input, plugins, output) {
  const { build } = await import('rolldown');
  const platform = output.format === 'cjs' ? 'node' : 'browser';
  const built = await build({ cwd: here('..'), input, platform, plugins, output, write: false });
  return built.output[0].code;
}

/** The scripts that carry a module also carry fflate's decoder, whose licence asks for this. */
function notice() {
  const licence = fs.readFileSync(here('..', 'node_modules', 'fflate', 'LICENSE'), 'utf8');
  return `/*! This script includes a part of fflate.\n\n${licence}\n*/\n`;
}

async function buildScripts() {
  /** @type {(name: string, text: string) => void} */
  const write = (name, text) => fs.writeFileSync(here('dist', name), text);
  const inNode = [standIns({ 'addon.js': 'node-backend.js' })];
  write('node.js', await bundled('node/lib/index.js', inNode, { format: 'cjs' }));

  const [whole, decodeOnly] = [WHOLE, DECODE_ONLY].map(carrying);
  const esm = /** @type {const} */ ({ format: 'esm', comments: false });
  const iife = /** @type {const} */ ({ format: 'iife', comments: false });
  write('browser.mjs', notice() + (await bundled('wasm/lib/browser.mjs', whole, esm)));
  write('decode.mjs', notice() + (await bundled('wasm/lib/decode.mjs', decodeOnly, esm)));

  const worker = notice() + (await bundled('wasm/page/worker.mjs', [], iife));
  write('ctxcomp.html', pageOf(await bundled('wasm/page/page.mjs', [], iife), worker));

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
  buildModules(flags.profile);
}
buildScripts();
