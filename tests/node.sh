#!/usr/bin/env bash
# Builds, lints and tests the Node package, and leaves it ready for require("<repository root>").
set -euo pipefail
cd "$(dirname "$0")/.."

tests/need node nodejs
tests/need npm npm
tests/need git git
npm ci --ignore-scripts --no-audit --no-fund
if grep -q '"resolved"' package-lock.json; then
    echo "package-lock.json names a registry: run npm install --omit-lockfile-registry-resolved" >&2
    exit 1
fi

node wasm/build.js --no-module
npx prettier --check node wasm
npx eslint --max-warnings 0 .
for project in node node/test wasm wasm/page wasm/test; do npx tsc -p $project; done

npm run build
node --test node/test/*.test.js node/test/install/*.test.js
