#!/usr/bin/env bash
# Makes or updates .venv: pt-slap in editable mode, with everything that its tests need.
# With --bare, it installs only what pt-slap itself needs.
# It does nothing when pyproject.toml and kernels/ are as they were at the last call.
set -euo pipefail
cd "$(dirname "$0")/.."

wanted=$(find pyproject.toml kernels -type f ! -name '*.pyc' | sort | xargs cat | cksum)
built=$(cat .venv/built-from 2>/dev/null || true)
target='.[test]' werror=1
[ "$built" = "$wanted" ] && exit 0
if [ "${1:-}" = --bare ]; then
    wanted="$wanted bare" target=. werror=
    [ "$built" = "$wanted" ] && exit 0
fi

echo "Setting up .venv and compiling the kernels. This takes a minute or two." >&2
[ -x .venv/bin/pip ] || "${PYTHON:-python3}" -m venv .venv
PT_SLAP_WERROR=$werror .venv/bin/pip install --quiet --disable-pip-version-check \
    --editable "$target" >&2
.venv/bin/python -m compileall -q pt_slap
echo "$wanted" > .venv/built-from
