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

npx prettier --check node
npx eslint --max-warnings 0 .
npx tsc -p node
npx tsc -p node/test

npm run build
node --test node/test/*.test.js node/test/install/*.test.js
