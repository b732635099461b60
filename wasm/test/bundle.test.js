// Installs the tarball in a small program, which each bundler builds with its default settings and
// Chromium runs.
'use strict';

const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { createRequire } = require('node:module');
const path = require('node:path');
const { test } = require('node:test');
const { pathToFileURL } = require('node:url');
const { promisify } = require('node:util');
const ctxcomp = require('ctxcomp');
const { ROOT, temporaryFolder } = require('../../node/test/support.js');
const { launch, serve } = require('./support.js');

const NODE_ONLY = ['Compress', 'Decompress', 'createCompress', 'createDecompress', 'open'];

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8' });

/** Each builds the program in `root` into `folder`, and is told no more than that. */
const BUNDLERS = {
  esbuild: (installed, root, outdir) =>
    installed('esbuild').build({
      entryPoints: [path.join(root, 'main.mjs')],
      bundle: true,
      outdir,
    }),

  async webpack(installed, root, folder) {
    const entry = ['./main.mjs', './with-worker.mjs'];
    const stats = await promisify(installed('webpack'))({
      context: root,
      entry,
      output: { path: folder },
    });
    assert.deepEqual(stats.compilation.errors, []);
  },

  // Rollup finds no package at all without this plugin.
  async Rollup(installed, root, dir) {
    const { rollup } = await import(pathToFileURL(installed.resolve('rollup')).href);
    const plugins = [installed('@rollup/plugin-node-resolve').nodeResolve()];
    await (await rollup({ input: path.join(root, 'main.mjs'), plugins })).write({ dir });
  },
};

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
    decoded: true,
    range: 'to be',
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
  fs.cpSync(path.join(__dirname, 'bundlers'), root, { recursive: true });
  const tarball = run(root, 'npm', 'pack', '--silent', '--ignore-scripts', ROOT).trim();
  run(
    root,
    'npm',
    'install',
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
    '--prefer-offline',
    tarball,
  );

  const manual = fs.readFileSync(path.join(ROOT, 'docs', 'browser.md'), 'utf8');
  const [, example] = /^```js\n(.*?)^```/ms.exec(manual);
  const installed = createRequire(path.join(root, 'package.json'));
  const browser = await launch();
  context.after(() => browser.close());

  async function check(address, { hasWorker }) {
    const page = await browser.newPage();
    page.setDefaultTimeout(120_000);
    try {
      const failed = new Promise((_, reject) => page.on('pageerror', reject));
      const read = async (tag) => JSON.parse(await Promise.race([page.textContent(tag), failed]));
      await page.goto(address);
      assert.deepEqual(await read('output'), expected());
      if (hasWorker)
        assert.deepEqual(await read('samp'), [...ctxcomp.compressSync('from a worker')]);
    } finally {
      await page.close();
    }
  }

  for (const name of ['vite-6', 'vite-7', 'vite']) {
    const entry = path.join(
      name === 'vite' ? ROOT : root,
      'node_modules',
      name,
      'dist/node/index.js',
    );
    const vite = await import(pathToFileURL(entry).href);
    const local = { host: '127.0.0.1', port: 0 };
    const config = { root, logLevel: 'error', server: local, preview: local };
    const servers = {
      bundle: () => vite.build(config).then(() => vite.preview(config)),
      'development server': async () => (await vite.createServer(config)).listen(),
    };
    for (const [kind, start] of Object.entries(servers)) {
      await context.test(`runs from the ${kind} of Vite ${vite.version}`, async (context) => {
        const server = await start();
        context.after(() => server.close());
        await check(server.resolvedUrls.local[0], { hasWorker: true });
      });
    }
  }

  for (const [name, build] of Object.entries(BUNDLERS)) {
    await context.test(`runs from the bundle of ${name}`, async (context) => {
      const folder = path.join(root, name);
      await build(installed, root, folder);
      fs.writeFileSync(
        path.join(folder, 'index.html'),
        '<meta charset="utf-8"><body><script src="main.js"></script>',
      );
      const site = await serve(folder);
      context.after(site.close);
      await check(site.address, { hasWorker: name === 'webpack' });
    });
  }

  await context.test('tells a bundled server to keep it external, which then works', () => {
    for (const [name, backend] of [
      ['ctxcomp', 'addon'],
      ['ctxcomp/wasm', 'wasm'],
    ]) {
      const stdin = { contents: `console.log(require('${name}').backend)`, resolveDir: root };
      const outfile = path.join(root, 'server', 'main.js');
      const start = (external) => {
        installed('esbuild').buildSync({
          stdin,
          outfile,
          external,
          bundle: true,
          platform: 'node',
        });
        return spawnSync(process.execPath, [outfile], { encoding: 'utf8' });
      };
      assert.match(start([]).stderr, /mark ctxcomp as external.*code: 'ERR_CTXCOMP_BUNDLED'/s);
      assert.equal(start(['ctxcomp']).stdout, `${backend}\n`);
    }
  });

  await context.test('has the page', () => {
    assert.match(fs.readFileSync(installed.resolve('ctxcomp/ctxcomp.html'), 'utf8'), /^<!doctype/);
  });

  await context.test("has types that need none of Node's", () => {
    const flags = '--allowJs --checkJs --strict --noEmit --module preserve --lib es2023,dom';
    const tsc = path.join(ROOT, 'node_modules', '.bin', 'tsc');
    run(root, tsc, ...flags.split(' '), '--customConditions', 'browser', 'main.mjs');
  });

  await context.test("runs the manual's example in Node, with an addon that is damaged", () => {
    const { addonPath } = require('../../node/lib/platform.js');
    const addon = path.join(root, 'node_modules', 'ctxcomp', path.relative(ROOT, addonPath));
    fs.writeFileSync(addon, 'not a library');
    assert.equal(run(root, process.execPath, '-p', 'require("ctxcomp").backend'), 'wasm\n');
    const output = run(root, process.execPath, '--input-type=module', '-e', example);
    const promised = [...example.matchAll(/console\.log.*\/\/ (.*)/g)].map((all) => all[1]);
    assert.deepEqual(output.trim().split('\n'), promised);
  });
});
