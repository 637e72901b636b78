#!/usr/bin/env bash
# Runs the quick tests with the lowest or the newest versions that pyproject.toml allows, in an
# environment of its own. Those of GPUs, Ray and the browser need the environment of scripts/test.sh.
#
#   [PYTHON=python3.14] scripts/try-versions.sh lowest|newest [PYTEST ARGUMENTS]
set -euo pipefail
cd "$(dirname "$0")/.."
python=${PYTHON:-python3}

case "${1:-}" in
    lowest) pins=$($python -c 'import tomllib
for each in tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"]:
    print(each.replace(">=", "=="))') ;;
    newest) pins= ;;
    *) echo "usage: $0 lowest|newest [PYTEST ARGUMENTS]" >&2 && exit 2 ;;
esac
home=build/versions-$1
$python -m venv --clear "$home"
# shellcheck disable=SC2086  # one word for each pin
"$home/bin/pip" install --quiet --disable-pip-version-check --editable . $pins \
    hatchling pandas playwright polars pyelftools pytest scipy simanneal
"$home/bin/pip" list --disable-pip-version-check
"$home/bin/pytest" -q -m "not slow" --ignore={tests/emulator,tests/backends/cuda,tests/devices} \
    --ignore={tests/test_cuda_estimate.py,tests/sweep/test_ray.py} "${@:2}"
