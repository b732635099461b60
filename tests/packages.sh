#!/usr/bin/env bash
# Builds the Linux addons as the release workflow does, and checks what they need of the C library.
# The workflows go through actionlint, if that or micromamba is installed.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
tools=$root/target/platforms/tools
fail() { echo "packages: FAILED: $*" >&2 && exit 1; }

tests/need node nodejs
tests/need musl-gcc musl-tools
if [ ! -x "$tools/bin/cargo-zigbuild" ]; then
    python3 -m venv "$tools" || { tests/need pip3 python3-pip python3-venv && python3 -m venv "$tools"; }
    "$tools/bin/pip" install --quiet --requirement node/release-requirements.txt
fi
export PATH=$tools/bin:$PATH CARGO_TARGET_DIR=$root/target/platforms

# The addons replace those of the checkout, which come back at the end.
work=$(mktemp -d)
trap 'rm -f "$root"/node/*.node; find "$work" -name "*.node" -exec mv -t "$root/node" {} +; rm -r "$work"' EXIT
find node -maxdepth 1 -name '*.node' -exec mv -t "$work" {} +
build() { tests/toolchain "$1" node node/build.js --target "$1" --profile dev --quiet; }

build x86_64-unknown-linux-gnu
newest=$(readelf --version-info node/ctxcomp.linux-x64-gnu.node | grep -oP 'GLIBC_\K[\d.]+' | sort -V | tail -1)
printf '%s\n' "$newest" 2.28 | sort -CV || fail "the addon needs glibc $newest"
node --test node/test/{oneshot,streams}.test.js >"$work/log" || { cat "$work/log" && fail "the addon for glibc"; }
echo "packages: the addon needs glibc $newest, and passes its tests"

# Debian has no Node.js for musl, so a small program stands in for its loader.
build x86_64-unknown-linux-musl
musl-gcc -Wall -Wextra -Werror node/test/install/load.c -o "$work/load"
"$work/load" node/ctxcomp.linux-x64-musl.node
echo "packages: musl loads its addon"

if ! command -v actionlint >/dev/null && command -v micromamba >/dev/null; then
    micromamba create --quiet --yes --prefix "$tools/conda" --channel conda-forge actionlint
    ln -s "$tools/conda/bin/actionlint" "$tools/bin"
fi
if command -v actionlint >/dev/null; then
    actionlint .github/workflows/*.yml
    echo "packages: actionlint accepts the workflows"
else
    echo "packages: the workflows were NOT checked, for want of actionlint"
fi
