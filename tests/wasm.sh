#!/usr/bin/env bash
# Builds the WebAssembly module, and tests it in Node against the golden files and the addon, under
# the bundlers, and as the page. CHROMIUM and FIREFOX name the browsers, and SCREENSHOTS a folder for
# pictures of the page.
set -euo pipefail
cd "$(dirname "$0")/.."

tests/need node nodejs
tests/need npm npm
tests/need "${CHROMIUM:-chromium}" chromium
tests/need "${FIREFOX:-firefox-esr}" firefox-esr
npm ci --ignore-scripts --no-audit --no-fund
npm run build
tests/toolchain wasm32-unknown-unknown npm run build:wasm

node --test wasm/test/*.test.js
# Without addons the package falls back to the module, which then takes the addon's tests.
NODE_OPTIONS=--no-addons node --test node/test/*.test.js
echo "wasm: passed"
