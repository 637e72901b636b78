#!/usr/bin/env bash
# Makes or updates .venv: pt-slap in editable mode, with everything that its tests need.
# With --bare, it installs only what pt-slap itself needs.
# It does nothing when pyproject.toml and kernels/ are as they were at the last call.
set -euo pipefail
cd "$(dirname "$0")/.."

wanted=$(find pyproject.toml kernels -type f ! -name '*.pyc' | sort | xargs cat | cksum)
built=$(cat .venv/built-from 2>/dev/null || true)
extra=test werror=1
[ "$built" = "$wanted" ] && exit 0
if [ "${1:-}" = --bare ]; then
    wanted="$wanted bare" extra= werror=
    [ "$built" = "$wanted" ] && exit 0
fi

echo "Setting up .venv and compiling the kernels. This takes a minute or two." >&2
[ -x .venv/bin/pip ] || "${PYTHON:-python3}" -m venv .venv
requirements='
import sys
if sys.version_info < (3, 11):
    sys.exit("pt-slap needs Python 3.11 or later. Remove .venv, and name one in PYTHON.")
import tomllib
project = tomllib.load(open("pyproject.toml", "rb"))["project"]
print(*project["dependencies"], *project["optional-dependencies"].get(sys.argv[1], []), sep="\n")'
.venv/bin/python -c "$requirements" "$extra" > .venv/requirements.txt
install() { .venv/bin/pip install --quiet --disable-pip-version-check "$@" >&2; }
# The pipe carries nothing. It makes the dependencies arrive while the kernels compile.
install --requirement .venv/requirements.txt | PT_SLAP_WERROR=$werror install --no-deps --editable .
.venv/bin/python -m compileall -q pt_slap
echo "$wanted" > .venv/built-from
