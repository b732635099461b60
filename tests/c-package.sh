#!/usr/bin/env bash
# Installs the optimised C libraries under a prefix, and tests programs built against it: shared and
# static, under Valgrind, and through CMake.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
tests/need cmake cmake
tests/need make make
tests/need pkg-config pkg-config
tests/need valgrind valgrind

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
prefix=$work/prefix
text=$root/LICENSE-APACHE
step() { echo "c: $*"; }
fail() { echo "c: FAILED: $*" >&2 && exit 1; }

step "install"
DESTDIR=$work/stage ffi-c/install --prefix "$prefix"
mv "$work/stage$prefix" "$prefix"
cd "$work"
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig
[ "ctxcomp $(pkg-config --modversion ctxcomp)" = "$("$prefix/bin/ctxcomp" -V)" ] || fail "the versions differ"
[ -s "$prefix/share/man/man1/ctxcomp.1" ] || fail "no man page"
"$prefix/bin/ctxcomp" -c "$text" | "$prefix/bin/ctxgrep" -q Apache || fail "ctxgrep finds nothing"

step "soname and exported symbols"
[[ $(readelf -d "$prefix/lib/libctxcomp.so") == *"soname: [libctxcomp.so.1]"* ]] || fail "wrong soname"
grep -v '^ *\*' "$prefix/include/ctxcomp.h" | grep -oP '\bctxcomp_\w+(?=\()' | sort >declared
nm -D --defined-only "$prefix/lib/libctxcomp.so" | awk '{ print $3 }' | sort | diff declared -
nm -g --defined-only "$prefix/lib/libctxcomp.a" | awk 'NF == 3 { print $3 }' | sort | diff declared -

step "the shared library, under Valgrind"
export CTXCOMP_BUILT=$prefix/bin
CTXCOMP_FLAGS="$(pkg-config --cflags --libs ctxcomp) -Wl,-rpath,$prefix/lib" "$root/tests/c.sh" \
    valgrind -q --error-exitcode=99 --leak-check=full --show-leak-kinds=all --errors-for-leak-kinds=all

# Under Valgrind the library takes its SSSE3 path, so these run without it. With no run path, a
# program that needed the shared library would not start.
step "the static library"
CTXCOMP_FLAGS=$(pkg-config --cflags --libs --static ctxcomp | sed 's/-lctxcomp/-l:libctxcomp.a/') "$root/tests/c.sh"
"$prefix/bin/ctxcomp" -m fast -c "$text" >expected.ctx

step "the CMake package, after moving the prefix"
mv "$prefix" "$work/moved prefix"
awk '/^```/ { inside = /cmake/; next } inside' "$root/docs/c.md" >docs.cmake
cp "$root/ffi-c/examples/stream.c" .
cat docs.cmake - >CMakeLists.txt <<'END'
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
