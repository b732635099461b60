// Makes ctxcomp.html: page/index.html with its style, its script and its worker inside it.
'use strict';

const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');

/** @param {string} name */
const read = (name) => fs.readFileSync(path.join(__dirname, 'page', name), 'utf8');

/**
 * As a browser reads it from between two tags, which is what the hash must match.
 * @param {string} text
 */
function inlined(text) {
  if (/<\/(script|style)|<!--/i.test(text)) throw new Error('this text would end its element');
  return text.replace(/\r\n?/g, '\n');
}

/** @param {string} text */
const hashOf = (text) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** @type {(script: string, worker: string) => string} */
function pageOf(...scripts) {
  const [style, script, worker] = [read('page.css'), ...scripts].map(inlined);
  // The browser itself then keeps the page from running anything else, and from sending anything.
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)} 'wasm-unsafe-eval'`,
    `style-src ${hashOf(style)}`,
    'worker-src blob:',
    'img-src data:',
  ].join('; ');
  /** @type {Record<string, string>} */
  const parts = {
    policy: `<meta http-equiv="Content-Security-Policy" content="${policy}" />`,
    style: `<style>${style}</style>`,
    scripts: `<script id="worker" type="text/plain">${worker}</script><script>${script}</script>`,
  };
  return read('index.html').replace(/<!-- (\w+) -->/g, (_, name) => parts[name]);
}

module.exports = { pageOf };
