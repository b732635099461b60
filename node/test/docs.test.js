// Runs each example of docs/node.md as an ES module.
'use strict';

const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { ROOT, prose, temporaryFolder } = require('./support.js');

const page = fs.readFileSync(path.join(ROOT, 'docs', 'node.md'), 'utf8');
const examples = [...page.matchAll(/^```js\n(.*?)^```/gms)].map((match) => match[1]);

test('the examples run', (context) => {
  assert.ok(examples.length >= 4);
  const cwd = temporaryFolder(context);
  fs.mkdirSync(path.join(cwd, 'node_modules'));
  fs.symlinkSync(ROOT, path.join(cwd, 'node_modules', 'ctxcomp'), 'junction');
  fs.writeFileSync(path.join(cwd, 'notes.txt'), prose(3000));
  for (const input of examples) {
    execFileSync(process.execPath, ['--input-type=module'], { cwd, input, stdio: 'pipe' });
  }
});

test('the page names every error code', () => {
  const codes = fs.readFileSync(path.join(__dirname, 'surface.txt'), 'utf8').match(/^ERR_\w+/gm);
  for (const code of codes) assert.ok(page.includes(`\`${code}\``), code);
});
