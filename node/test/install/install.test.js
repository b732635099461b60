// Installs the package as a user would, in empty folders outside the checkout.
'use strict';

const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { pathToFileURL } = require('node:url');
const ctxcomp = require('ctxcomp');
const { ROOT, temporaryFolder } = require('../support.js');

const env = {
  ...process.env,
  CARGO_TARGET_DIR: path.join(ROOT, 'target', 'install-tests'),
  CARGO_PROFILE_RELEASE_OPT_LEVEL: '0',
  // Hides the WebAssembly target, if this machine has it.
  CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS: `--sysroot=${__dirname}`,
};

function run(cwd, command, ...args) {
  return execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
}

function install(context, ...args) {
  const project = temporaryFolder(context);
  fs.writeFileSync(path.join(project, 'package.json'), '{ "private": true }');
  run(project, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...args);
  for (const user of ['user.cjs', 'user.mjs']) {
    fs.copyFileSync(path.join(__dirname, user), path.join(project, user));
  }
  return project;
}

/** Compresses a real file from CommonJS and from an ES module, and compares with this build. */
function checkUsers(project) {
  const source = path.join(ROOT, 'docs', 'node.md');
  const expected = ctxcomp.compressSync(fs.readFileSync(source));
  assert.ok(expected.length < fs.statSync(source).size * 0.7);
  for (const user of ['user.cjs', 'user.mjs']) {
    run(project, process.execPath, user, source, `${user}.ctx`);
    assert.deepEqual(fs.readFileSync(path.join(project, `${user}.ctx`)), expected);
  }
}

test('the tarball works with scripts off', async (context) => {
  const folder = temporaryFolder(context);
  run(ROOT, 'npm', 'pack', '--ignore-scripts', '--pack-destination', folder);
  const tarball = path.join(folder, `ctxcomp-${ctxcomp.version}.tgz`);
  const project = install(context, '--ignore-scripts', tarball);
  checkUsers(project);

  await context.test('it holds both licences', () => {
    const names = fs.readdirSync(path.join(project, 'node_modules', 'ctxcomp'));
    assert.ok(names.includes('LICENSE-APACHE') && names.includes('LICENSE-MIT'), `${names}`);
  });

  await context.test('its types are found from both kinds of module', () => {
    const types = ['--typeRoots', path.join(ROOT, 'node_modules', '@types'), '--types', 'node'];
    const flags = [
      '--allowJs',
      '--checkJs',
      '--strict',
      '--noEmit',
      '--module',
      'node16',
      ...types,
    ];
    const tsc = path.join(ROOT, 'node_modules', '.bin', 'tsc');
    const users = ['user.cjs', 'user.mjs', 'web.mts'];
    fs.copyFileSync(path.join(__dirname, 'web.mts'), path.join(project, 'web.mts'));
    // By default TypeScript has the DOM library, whose streams and bodies differ from Node's.
    run(project, tsc, ...flags, ...users);
    run(project, tsc, ...flags, '--lib', 'es2023', ...users);
  });

  await context.test("the addon may come from napi-rs's package for the platform instead", () => {
    const { platform, addonPath } = require('../../lib/platform.js');
    const outside = path.join(project, 'index.node');
    fs.renameSync(
      path.join(project, 'node_modules', 'ctxcomp', 'node', path.basename(addonPath)),
      outside,
    );
    const module = path.join(project, 'node_modules', 'ctxcomp', 'wasm', 'dist', 'ctxcomp.wasm');
    fs.rmSync(module, { force: true });
    assert.throws(() => checkUsers(project), new RegExp(`no addon for ${platform}`));
    const platformPackage = path.join(project, 'node_modules', `ctxcomp-${platform}`);
    fs.mkdirSync(platformPackage);
    fs.renameSync(outside, path.join(platformPackage, 'index.node'));
    checkUsers(project);
  });
});

test('a git URL builds the addon, also where Rust lacks the WebAssembly target', (context) => {
  // A repository of the files as they are now, committed or not.
  const repository = temporaryFolder(context);
  const git = (...args) => run(ROOT, 'git', `--git-dir=${repository}`, '--work-tree=.', ...args);
  run(repository, 'git', 'init', '--bare');
  git('add', '--all');
  git(
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@localhost',
    'commit',
    '--no-gpg-sign',
    '-m',
    'Snapshot',
  );
  const project = install(context, '--allow-git=all', `git+${pathToFileURL(repository)}`);
  checkUsers(project);
  const importing = ['--input-type=module', '-e', 'import { compress } from "ctxcomp/wasm"'];
  assert.throws(() => run(project, process.execPath, ...importing), /has no WebAssembly module/);
});
