#!/usr/bin/env bash
# Builds wheels into dist/, with Zig, and checks what each needs of a system. It needs no compiler.
#
#   scripts/build-wheels.sh [TARGET ...]      the targets are in kernels/hatch_build.py
set -euo pipefail
cd "$(dirname "$0")/.."
[ $# -gt 0 ] || set -- linux-x86_64 linux-arm64 windows-x86_64 macos-arm64

python=build/wheel-tools/bin/python
install() { $python -m pip install --quiet --disable-pip-version-check "$@"; }
[ -x build/wheel-tools/bin/pip ] || "${PYTHON:-python3}" -m venv build/wheel-tools
install hatchling lief
install "$(PYTHONPATH=kernels $python -B -c 'import hatch_build; print(hatch_build.ZIG)')"

mkdir -p dist
export ZIG_GLOBAL_CACHE_DIR="$PWD/build/zig" ZIG_LOCAL_CACHE_DIR="$PWD/build/zig"
for target in "$@"; do
    wheel=$(PT_SLAP_TARGET=$target PT_SLAP_WERROR=1 $python -c \
        'import hatchling.build; print(hatchling.build.build_wheel("dist"))')
    $python scripts/check_wheel.py "dist/$wheel"
done
