#!/usr/bin/env bash
# Builds the Python package, installs it in target/venv and runs the tests. Arguments go to pytest:
# `-m "not release"` leaves out the slow ones. With --venv it only makes target/venv.
# CTXCOMP_BUILT names a Cargo output folder whose module is tested instead of a fresh wheel.
set -euo pipefail
cd "$(dirname "$0")/.."

tests/need python3 python3 python3-venv
venv=$PWD/target/venv
[ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
export PATH=$venv/bin:$PATH PIP_DISABLE_PIP_VERSION_CHECK=1
pip install --quiet --no-compile --requirement tests/requirements.txt
tests/need git git
tests/need /usr/bin/time time
tests/need xz xz-utils
[ "${1:-}" != --venv ] || exit 0

rm -rf target/wheels
if [ -n "${CTXCOMP_BUILT:-}" ]; then
    python tests/wrap_module.py "$CTXCOMP_BUILT" target/wheels
else
    maturin build --quiet --release --out target/wheels
fi
pip install --quiet --force-reinstall --no-deps target/wheels/*.whl

python -m mypy.stubtest --mypy-config-file pyproject.toml ctxcomp._native
pytest --quiet "$@"
