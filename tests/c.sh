#!/usr/bin/env bash
# Installs the C libraries under a prefix, and tests C and C++ programs built against it.
# Leaves the stream example in target/c-examples. CTXCOMP_BUILT names a Cargo output folder to test
# instead of a fresh release build.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
tests/need c++ g++
tests/need cmake cmake
tests/need make make
tests/need pkg-config pkg-config
tests/need valgrind valgrind
tests/need shellcheck shellcheck
shellcheck ffi-c/install tests/{*.sh,need,platforms,run,toolchain,fuzz/run,golden/make,releases/run}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
prefix=$work/prefix
text=$root/LICENSE-APACHE
step() { echo "c: $*"; }
fail() { echo "c: FAILED: $*" >&2 && exit 1; }

step "install"
DESTDIR=$work/stage ffi-c/install --prefix "$prefix" ${CTXCOMP_BUILT:+--from "$CTXCOMP_BUILT"}
mv "$work/stage$prefix" "$prefix"
cd "$work"
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig
[ "ctxcomp $(pkg-config --modversion ctxcomp)" = "$("$prefix/bin/ctxcomp" -V)" ] || fail "the versions differ"
[ -s "$prefix/share/man/man1/ctxcomp.1" ] || fail "no man page"

step "soname and exported symbols"
[[ $(readelf -d "$prefix/lib/libctxcomp.so") == *"soname: [libctxcomp.so.1]"* ]] || fail "wrong soname"
grep -v '^ *\*' "$prefix/include/ctxcomp.h" | grep -oP '\bctxcomp_\w+(?=\()' | sort >declared
nm -D --defined-only "$prefix/lib/libctxcomp.so" | awk '{ print $3 }' | sort | diff declared -
nm -g --defined-only "$prefix/lib/libctxcomp.a" | awk 'NF == 3 { print $3 }' | sort | diff declared -

read -ra cflags <<<"-g -Wall -Wextra -Wshadow -Wpedantic -Werror $(pkg-config --cflags ctxcomp)"
read -ra shared <<<"$(pkg-config --libs ctxcomp) -Wl,-rpath,$prefix/lib -pthread"
read -ra static <<<"$(pkg-config --libs --static ctxcomp | sed 's/-lctxcomp/-l:libctxcomp.a/')"

# build SOURCE: makes ./shared and ./static.
build() {
    local compiler=(cc -std=c99)
    [[ $1 == *.c ]] || compiler=(c++ -std=c++17)
    "${compiler[@]}" "${cflags[@]}" -c "$1" -o program.o
    "${compiler[0]}" program.o "${shared[@]}" -o shared
    "${compiler[0]}" program.o "${static[@]}" -o static
    [[ $(readelf -d static) != *libctxcomp* ]] || fail "$1 was not linked statically"
}

checked() {
    valgrind -q --error-exitcode=99 --leak-check=full --show-leak-kinds=all --errors-for-leak-kinds=all "$@"
}

# from_docs LANGUAGE: writes each such block of docs/c.md to docs-N.LANGUAGE.
from_docs() {
    awk -v language="$1" '/^```/ { file = $0 == "```" language ? "docs-" ++n "." language : ""; next }
        file { print > file }' "$root/docs/c.md"
}

from_docs c
from_docs cpp
for source in "$root"/ffi-c/tests/c/{streams.c,errors.c,symbols.c,primed.c,archives.c,wrapper.cpp} docs-*.c docs-*.cpp; do
    step "${source##*/}"
    build "$source"
    checked ./shared
    # Under Valgrind the library takes its SSSE3 path, so the tests also run without it.
    if [[ $source == docs-* ]]; then checked ./static; else ./static; fi
done

step "failed allocations"
build "$root/ffi-c/tests/c/allocation.c"
./shared

step "stream.c"
build "$root/ffi-c/examples/stream.c"
"$prefix/bin/ctxcomp" -m fast -c "$text" >expected.ctx
checked ./shared -m fast -i 7 -o 1 <"$text" | cmp - expected.ctx
cat expected.ctx expected.ctx | checked ./static -d -i 1 -o 100 | cmp - <(cat "$text" "$text")
refusal=$( (ulimit -v 100000 && ./static -m ppmc:memory=1G,block=1K <"$text" >/dev/null) 2>&1) || true
[[ $refusal == CTXCOMP_ERROR_OUT_OF_MEMORY* ]] || fail "under a memory cap: $refusal"
mkdir -p "$root/target/c-examples"
install static "$root/target/c-examples/stream"

step "the CMake package, after moving the prefix"
mv "$prefix" "$work/moved prefix"
from_docs cmake
cp "$root/ffi-c/examples/stream.c" .
cat docs-1.cmake - >CMakeLists.txt <<'END'
add_executable(stream-static stream.c)
target_link_libraries(stream-static PRIVATE ctxcomp::static)
find_package(ctxcomp 2 QUIET)
if(ctxcomp_FOUND)
  message(FATAL_ERROR "version 1 passed for version 2")
endif()
END
cmake -S . -B cmake -DCMAKE_PREFIX_PATH="$work/moved prefix" >/dev/null
cmake --build cmake >/dev/null
cmake/stream -m fast <"$text" | cmp - expected.ctx
cmake/stream-static -d <expected.ctx | cmp - "$text"

step "the CMake package for macOS names the library by its run path"
mkdir -p darwin/bin darwin/built
printf '#!/bin/sh\necho Darwin\n' >darwin/bin/uname
chmod +x darwin/bin/uname
cp "$work/moved prefix/bin/ctxcomp" darwin/built
touch darwin/built/libctxcomp.{a,dylib}
PATH=$work/darwin/bin:$PATH "$root/ffi-c/install" --prefix darwin --from darwin/built
grep -F 'IMPORTED_SONAME "@rpath/libctxcomp.1.dylib"' darwin/lib/cmake/ctxcomp/ctxcomp-config.cmake
step "passed"
