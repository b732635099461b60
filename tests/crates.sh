#!/usr/bin/env bash
# Each published crate packages with its licences and builds from the packages alone, and
# `cargo install` gives a working command.
set -euo pipefail
cd "$(dirname "$0")/.."
export CARGO_TARGET_DIR=$PWD/target/install-tests CARGO_PROFILE_{DEV,RELEASE}_OPT_LEVEL=0
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mapfile -t crates < <(cargo metadata --no-deps --format-version 1 | python3 -c '
import json, sys
print(*(p["name"] for p in json.load(sys.stdin)["packages"] if p["publish"] is None), sep="\n")')
for crate in "${crates[@]}"; do
    if [ "$(cargo package --quiet --allow-dirty --list -p "$crate" | grep -c ^LICENSE-)" != 2 ]; then
        echo "crates: FAILED: $crate lacks a licence" >&2
        exit 1
    fi
done
# Packaged in one command, they find each other without a registry.
cargo package --quiet --allow-dirty "${crates[@]/#/--package=}"

cargo install --quiet --locked --path cli --root "$work"
cp LICENSE-APACHE "$work/text"
"$work/bin/ctxcomp" --rm "$work/text"
"$work/bin/ctxcomp" -dc "$work/text.ctx" | cmp - LICENSE-APACHE
echo "crates: passed"
