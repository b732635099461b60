#!/usr/bin/env bash
# Opens pages made by --explain in headless Chromium, where explain.html inspects them.
# CTXCOMP names the command (default: a release build), CHROMIUM the browser, and SCREENSHOT a
# PNG file for a picture of the pages.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

chromium=${CHROMIUM:-chromium}
"$root/tests/need" "$chromium" chromium
if [ -z "${CTXCOMP:-}" ]; then
    (cd "$root" && cargo build --quiet --release)
    CTXCOMP=${CARGO_TARGET_DIR:-$root/target}/release/ctxcomp
fi
CTXCOMP=$(realpath "$CTXCOMP")
screenshot=${SCREENSHOT:+--screenshot=$(realpath "$SCREENSHOT")}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

name='<img src=x onerror="document.title=1">&amp;'$'\e[2J'
{
    printf '\n</pre><script>document.title = "ran"</script><b>&lt;é\e[31m\xe2\x80\xae\xff\n'
    for _ in $(seq 40); do echo 'a quick brown fox jumps.'; done
    echo 'a quick brown f#x jumps.'
} >"$name"
"$CTXCOMP" --explain "$name" >text.html
"$CTXCOMP" --score --json "$name" | sed 's/^/const score = /' >score.js
{ printf '<b>\0\xff'; head -c 300 /dev/zero; } | "$CTXCOMP" --explain >binary.html
{ head -c 100000 /dev/zero | tr '\0' '\n'; printf '1000\n1007\n'; seq 14000 | awk '{ print $1 * $1 % 99991 }'; } >large
"$CTXCOMP" --explain --from 100000 large >large.html
"$CTXCOMP" --explain </dev/null >empty.html
cp "$root/tests/explain.html" .

flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --user-data-dir="$work/profile"
    --allow-file-access-from-files "--window-size=1600,1400")
# Chromium does not start as root with its sandbox on.
[ "$(id -u)" != 0 ] || flags+=(--no-sandbox)
timeout 300 "$chromium" "${flags[@]}" ${screenshot:+"$screenshot"} --dump-dom \
    "file://$work/explain.html" >dom 2>log || { cat log >&2; exit 1; }

verdict=$(sed -n 's|.*<output>\(.*\)</output>.*|\1|p' dom)
echo "--explain in Chromium: $verdict"
[[ $verdict == "passed "* ]]
