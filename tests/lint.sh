#!/usr/bin/env bash
# lint.sh [rust] [fuzz] [shell] [node] [python]: checks format, lints and types, by default of all.
set -euo pipefail
cd "$(dirname "$0")/.."

lint_rust() {
    cargo fmt --all --check
    cargo fmt --manifest-path tests/fuzz/Cargo.toml --check
    cargo clippy --quiet --workspace --all-targets -- -D warnings
    cargo clippy --quiet --package ctxcomp --no-default-features -- -D warnings
}

lint_fuzz() { cargo clippy --quiet --manifest-path tests/fuzz/Cargo.toml -- -D warnings; }

lint_shell() {
    tests/need shellcheck shellcheck
    shellcheck ffi-c/install shell/scripts/* tests/{*.sh,need,platforms,release,run,toolchain,fuzz/run,golden/make,releases/run}
}

lint_node() {
    if grep -q '"resolved"' package-lock.json; then
        echo "package-lock.json names a registry: run npm install --omit-lockfile-registry-resolved" >&2
        return 1
    fi
    [ -d node_modules ] || npm ci --ignore-scripts --no-audit --no-fund
    [ -d wasm/dist ] || node wasm/build.js --no-module
    npx prettier --check node wasm
    npx eslint --max-warnings 0 .
    for project in node node/test wasm wasm/page wasm/test; do npx tsc -p $project; done
}

lint_python() {
    [ -x target/venv/bin/mypy ] || tests/python.sh --venv
    target/venv/bin/ruff check --quiet
    target/venv/bin/ruff format --quiet --diff
    target/venv/bin/mypy
}

[ $# -gt 0 ] || set -- rust fuzz shell node python
for language; do "lint_$language"; done
