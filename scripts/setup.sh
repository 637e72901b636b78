#!/usr/bin/env bash
# Makes or updates .venv: pt-slap in editable mode, with everything that its tests need.
# It does nothing when pyproject.toml and kernels/ are as they were at the last call.
set -euo pipefail
cd "$(dirname "$0")/.."

sources=$(find pyproject.toml kernels -type f | sort | xargs cat | cksum)
[ "$(cat .venv/built-from 2>/dev/null)" = "$sources" ] && exit 0

[ -x .venv/bin/pip ] || "${PYTHON:-python3}" -m venv .venv
.venv/bin/pip install --quiet --editable '.[test]' \
    --config-settings=build-dir=build/editable \
    --config-settings=cmake.define.PT_SLAP_WERROR=ON >&2
.venv/bin/python -m compileall -q pt_slap
echo "$sources" > .venv/built-from
