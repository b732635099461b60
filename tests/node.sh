#!/usr/bin/env bash
# node.sh [FILE...]: builds and tests the Node package, and leaves it ready for require("<repository root>").
set -euo pipefail
cd "$(dirname "$0")/.."

tests/need node nodejs
tests/need npm npm
tests/need git git
npm ci --ignore-scripts --no-audit --no-fund
node wasm/build.js --no-module
npm run build
[ $# -gt 0 ] || set -- node/test/*.test.js
node --test "$@"
