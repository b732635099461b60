#!/usr/bin/env bash
# The core crate packages and builds on its own, and `cargo install` gives a working command.
set -euo pipefail
cd "$(dirname "$0")/.."
export CARGO_TARGET_DIR=$PWD/target/install-tests CARGO_PROFILE_RELEASE_OPT_LEVEL=0
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

CARGO_PROFILE_DEV_OPT_LEVEL=0 cargo package --quiet --allow-dirty -p ctxcomp
[ "$(cargo package --quiet --allow-dirty --list -p ctxcomp | grep -c ^LICENSE-)" = 2 ]

cargo install --quiet --locked --path cli --root "$work"
cp LICENSE-APACHE "$work/text"
"$work/bin/ctxcomp" --rm "$work/text"
"$work/bin/ctxcomp" -dc "$work/text.ctx" | cmp - LICENSE-APACHE
echo "crates: passed"
