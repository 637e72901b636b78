#!/usr/bin/env bash
# Installs the wheels under Wine and qemu, and holds them against this machine's own build.
#
#   scripts/try-platforms.sh [PYTEST ARGUMENTS]      -k windows, -k arm or -k compiler for a part
#
# It needs x86-64 Debian or Ubuntu, and micromamba for the Pythons of the other platforms. It installs
# Wine and qemu with apt, and all else in build/platforms. See docs/platforms.md.
set -euo pipefail
cd "$(dirname "$0")/.."
home=$PWD/build/platforms

if ! command -v micromamba >/dev/null; then
    echo "This needs micromamba on the PATH: see https://mamba.readthedocs.io" >&2
    exit 1
fi
packages=(wine wine64 qemu-user libc6-arm64-cross)
if ! dpkg --status "${packages[@]}" >/dev/null 2>&1; then
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
        "${packages[@]}" >/dev/null
fi
scripts/setup.sh
scripts/build-wheels.sh linux-x86_64 linux-arm64 windows-x86_64

# Python 3.11, since 3.12 does not load under Wine 8.
conda() { [ -d "$home/$1" ] || micromamba create -qy -c conda-forge -p "$home/$1" "${@:2}"; }
conda windows --platform win-64 python=3.11
CONDA_OVERRIDE_GLIBC=2.28 conda arm --platform linux-aarch64 python=3.11 libstdcxx

# Into a Python that this machine's pip cannot run: FOLDER WHEEL PLATFORM...
install() {
    local pip=(.venv/bin/pip install --quiet --disable-pip-version-check --no-compile --upgrade
        --only-binary :all: --python-version 3.11 --target "$home/$1")
    for platform in "${@:3}"; do pip+=(--platform "$platform"); done
    "${pip[@]}" "$2" colorama tzdata  # pip does not see that Windows needs these two
}
version=$(.venv/bin/pt-slap --version | cut -d ' ' -f 2)
wheel=dist/pt_slap-$version-py3-none
install windows-packages "$wheel-win_amd64.whl" win_amd64
install arm-packages "$wheel-manylinux_2_17_aarch64.whl" manylinux{2014,_2_{17,24,26,27,28}}_aarch64
install linux-packages "$wheel-manylinux_2_17_x86_64.whl" manylinux{2014,_2_{17,24,26,27,28}}_x86_64

.venv/bin/pip install --quiet --disable-pip-version-check --upgrade --target "$home/tools" uv

export WINEPREFIX=$home/wine WINEDEBUG=-all
[ -d "$WINEPREFIX" ] || WINEDLLOVERRIDES='mscoree,mshtml=' winecfg -v win10
missing=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
[ -e "$missing" ] || ZIG_GLOBAL_CACHE_DIR=$PWD/build/zig build/wheel-tools/bin/python -m ziglang cc \
    -target x86_64-windows-gnu -shared -O2 -s tests/platforms/bcryptprimitives.c -ladvapi32 -o "$missing"
.venv/bin/pytest -v tests/platforms/try_*.py "$@"
