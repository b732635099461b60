// Programs keep working: a name in surface.txt is never removed, and a new name is added to it.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { Transform } = require('node:stream');
const { test } = require('node:test');
const ctxcomp = require('ctxcomp');
const { ROOT } = require('./support.js');

/** The public names that an object adds to those of Node's own classes. */
function members(object) {
  const inherited = [
    Object.prototype,
    Function.prototype,
    Error.prototype,
    Error,
    Transform.prototype,
    Transform,
  ];
  if (inherited.includes(object)) return [];
  const builtIn = ['constructor', 'length', 'name', 'prototype'];
  const own = Object.getOwnPropertyNames(object).filter(
    (name) => !builtIn.includes(name) && name[0] !== '_',
  );
  return [...own, ...members(Object.getPrototypeOf(object))];
}

/** The options that the package knows, and so takes without a warning. */
function optionNames() {
  const source = fs.readFileSync(path.join(ROOT, 'node', 'lib', 'options.js'), 'utf8');
  const [, list] = /seenNames = new Set\(\[(.*?)\]/s.exec(source);
  return list.match(/\w+/g).map((name) => `options.${name}`);
}

function surface() {
  const instances = {
    CompressionStream: new ctxcomp.CompressionStream(),
    DecompressionStream: new ctxcomp.DecompressionStream(),
    Decompressor: new ctxcomp.Decompressor(),
    Compress: ctxcomp.createCompress(),
    Decompress: ctxcomp.createDecompress(),
  };
  const streamFields = Object.keys(new Transform());
  const names = Object.entries(ctxcomp).flatMap(([name, value]) => {
    if (typeof value !== 'function' || !/^[A-Z]/.test(name)) return [name];
    const fields = members(instances[name] ?? value.prototype).filter(
      (field) => !streamFields.includes(field),
    );
    return [
      name,
      ...members(value).map((member) => `${name}.${member}`),
      ...fields.map((field) => `${name}#${field}`),
    ];
  });
  const conversions = fs.readFileSync(path.join(ROOT, 'bindings', 'src', 'codes.rs'), 'utf8');
  return [...names, ...conversions.match(/\bERR_\w+/g), ...optionNames()].sort();
}

test('the exports, options and error codes are those of the snapshot', () => {
  const snapshot = fs
    .readFileSync(path.join(__dirname, 'surface.txt'), 'utf8')
    .trim()
    .split(/\r?\n/);
  const current = surface();
  const missing = (names, from) => names.filter((name) => !from.includes(name));
  assert.deepEqual(missing(snapshot, current), [], 'these were public, and must stay');
  assert.deepEqual(missing(current, snapshot), [], 'add these to surface.txt');
});

test('an ES module imports the very same names', async () => {
  const { default: whole, ...named } = await import('ctxcomp');
  assert.equal(whole, ctxcomp);
  for (const [name, value] of Object.entries(ctxcomp)) assert.equal(named[name], value, name);
});

test("the package has the library's version", () => {
  assert.equal(require('../../package.json').version, ctxcomp.version);
});
