#!/usr/bin/env bash
# c.sh [RUNNER...]: builds the C and C++ tests and the programs of docs/c.md, and runs each, under
# RUNNER if there is one. Leaves the stream example in target/c-examples.
# CTXCOMP_BUILT names a Cargo output folder to test instead of a fresh release build.
# CTXCOMP_FLAGS replaces the compiler's flags that find the headers and the library.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
tests/need c++ g++
[ -n "${CTXCOMP_BUILT:-}" ] || cargo build --quiet --release
built=$(realpath "${CTXCOMP_BUILT:-target/release}")
read -ra flags <<<"${CTXCOMP_FLAGS:--I$root/include -L$built -lctxcomp -Wl,-rpath,$built}"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
text=$root/LICENSE-APACHE

# build SOURCE: makes ./program.
build() {
    echo "c: ${1##*/}"
    local compiler=(cc -std=c99)
    [[ $1 == *.c ]] || compiler=(c++ -std=c++17)
    "${compiler[@]}" -g -Wall -Wextra -Wshadow -Wpedantic -Werror "$1" "${flags[@]}" -pthread -o program
}

awk '/^```/ { file = /^```c(pp)?$/ ? "docs-" ++n "." substr($0, 4) : ""; next }
    file { print > file }' "$root/docs/c.md"
for source in "$root"/ffi-c/tests/c/*.{c,cpp} docs-*; do
    build "$source"
    # That one replaces malloc, as Valgrind does.
    if [[ $source == */allocation.c ]]; then ./program; else "$@" ./program; fi
done

build "$root/ffi-c/examples/stream.c"
"$built/ctxcomp" -m fast -c "$text" >expected.ctx
"$@" ./program -m fast -i 7 -o 1 <"$text" | cmp - expected.ctx
cat expected.ctx expected.ctx | "$@" ./program -d -i 1 -o 100 | cmp - <(cat "$text" "$text")
refusal=$( (ulimit -v 100000 && ./program -m ppmc:memory=1G,block=1K <"$text" >/dev/null) 2>&1) || true
if [[ $refusal != CTXCOMP_ERROR_OUT_OF_MEMORY* ]]; then
    echo "c: FAILED: under a memory cap: $refusal" >&2
    exit 1
fi
[ -n "${CTXCOMP_FLAGS:-}" ] || install -D program "$root/target/c-examples/stream"
echo "c: passed"
