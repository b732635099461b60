// Installs the tarball in a small program, which Vite bundles and Chromium runs.
'use strict';

const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const ctxcomp = require('ctxcomp');
const { ROOT, temporaryFolder } = require('../../node/test/support.js');
const { launch } = require('./support.js');

const NODE_ONLY = ['Compress', 'Decompress', 'createCompress', 'createDecompress', 'open'];

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8' });

/** What app/main.mjs must find. */
function expected() {
  const text = 'żółw to be or not to be '.repeat(5000);
  const dictionary = ctxcomp.Dictionary.train([text.slice(0, 500)]);
  const shared = Object.keys(ctxcomp).filter((name) => !NODE_ONLY.includes(name));
  return {
    names: [...shared, 'setProgressListener'].sort(),
    frame: [...ctxcomp.compressSync(text, { model: 'turbo' })],
    roundTrip: true,
    progress: Buffer.byteLength(text),
    streamed: [...ctxcomp.compressSync(text)],
    message: [...dictionary.compressMessage('not to be')],
    record: 'not to be',
    bits: [...ctxcomp.scoreBytes('not to be')],
    ranking: [['play', dictionary.score('to be')]],
    symbols: [7, 4e9],
    fromWorker: [...ctxcomp.compressSync('from a worker')],
    codes: [
      'ERR_CTXCOMP_MISUSE',
      'ERR_CTXCOMP_TRUNCATED',
      'ERR_INVALID_ARG_TYPE',
      'ABORT_ERR',
      'ABORT_ERR',
    ],
  };
}

test('the tarball', async (context) => {
  const root = temporaryFolder(context);
  fs.cpSync(path.join(__dirname, 'app'), root, { recursive: true });
  fs.writeFileSync(path.join(root, 'package.json'), '{ "private": true }');
  const tarball = run(root, 'npm', 'pack', '--silent', '--ignore-scripts', ROOT).trim();
  run(root, 'npm', 'install', '--ignore-scripts', '--no-audit', '--no-fund', tarball);

  const manual = fs.readFileSync(path.join(ROOT, 'docs', 'browser.md'), 'utf8');
  const [example, configuration] = [...manual.matchAll(/^```js\n(.*?)^```/gms)].map(
    (all) => all[1],
  );
  fs.writeFileSync(path.join(root, 'vite.config.mjs'), configuration);

  const vite = await import('vite');
  const local = { host: '127.0.0.1', port: 0 };
  const config = { root, logLevel: /** @type {const} */ ('warn'), server: local, preview: local };
  const browser = await launch();
  context.after(() => browser.close());

  async function check(server) {
    const page = await browser.newPage();
    try {
      const failed = new Promise((_, reject) => page.on('pageerror', reject));
      await page.goto(server.resolvedUrls.local[0]);
      const found = await Promise.race([page.textContent('output', { timeout: 120_000 }), failed]);
      assert.deepEqual(JSON.parse(found), expected());
    } finally {
      await page.close();
      await server.close();
    }
  }

  await context.test("runs in a browser from Vite's bundle", async () => {
    await vite.build(config);
    await check(await vite.preview(config));
  });

  await context.test("runs in a browser from Vite's development server", async () => {
    await check(await (await vite.createServer(config)).listen());
  });

  await context.test("has types that need none of Node's", () => {
    const flags = '--allowJs --checkJs --strict --noEmit --module preserve --lib es2023,dom';
    const tsc = path.join(ROOT, 'node_modules', '.bin', 'tsc');
    run(root, tsc, ...flags.split(' '), '--customConditions', 'browser', 'main.mjs');
  });

  await context.test("runs the manual's example in Node, with an addon that is damaged", () => {
    const { addonPath } = require('../../node/lib/platform.js');
    const installed = path.join(root, 'node_modules', 'ctxcomp', path.relative(ROOT, addonPath));
    fs.writeFileSync(installed, 'not a library');
    assert.equal(run(root, process.execPath, '-p', 'require("ctxcomp").backend'), 'wasm\n');
    const output = run(root, process.execPath, '--input-type=module', '-e', example);
    const promised = [...example.matchAll(/console\.log.*\/\/ (.*)/g)].map((all) => all[1]);
    assert.deepEqual(output.trim().split('\n'), promised);
  });
});
