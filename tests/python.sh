#!/usr/bin/env bash
# Builds the Python package, installs it in target/venv, lints all Python and runs the tests.
# Arguments go to pytest: `-m "not install"` leaves out the slow ones, which build from source.
# With --venv it only makes target/venv and installs the requirements.
# CTXCOMP_PROFILE names another Cargo profile than release.
set -euo pipefail
cd "$(dirname "$0")/.."

tests/need python3 python3 python3-venv
venv=$PWD/target/venv
[ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
export PATH=$venv/bin:$PATH PIP_DISABLE_PIP_VERSION_CHECK=1
pip install --quiet --requirement tests/requirements.txt
[ "${1:-}" != --venv ] || exit 0

tests/need git git
tests/need /usr/bin/time time
tests/need xz xz-utils

rm -rf target/wheels
maturin build --quiet --profile "${CTXCOMP_PROFILE:-release}" --out target/wheels
pip install --quiet --force-reinstall --no-deps target/wheels/*.whl

ruff check --quiet
ruff format --quiet --diff
mypy
python -m mypy.stubtest --mypy-config-file pyproject.toml ctxcomp._native
pytest --quiet "$@"
