'use strict';

const js = require('@eslint/js');
const globals = require('globals');

module.exports = [
  { ignores: ['target/', '.venv/', '**/dist/', '**/target/'] },
  js.configs.recommended,
  {
    rules: {
      eqeqeq: ['error', 'smart'],
      'no-var': 'error',
      'prefer-const': 'error',
    },
  },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs' } },
  { ignores: ['cli/**', 'wasm/page/**'], languageOptions: { globals: globals.node } },
  { files: ['wasm/page/**', 'wasm/test/**'], languageOptions: { globals: globals.browser } },
  // The script of the page that --explain writes.
  { files: ['cli/**/*.js'], languageOptions: { sourceType: 'script', globals: globals.browser } },
];
