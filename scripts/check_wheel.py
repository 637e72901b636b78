"""Checks that a wheel's libraries fit its tag, and need only what every such system has.

    python scripts/check_wheel.py WHEEL

scripts/build-wheels.sh installs LIEF, which reads the libraries, and runs this.
"""

import re
import sys
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

import lief

_TAG = re.compile(r"-py3-none-(manylinux|macosx|win)(?:_(\d+)_(\d+))?_(\w+)\.whl")
_OF_THE_SYSTEM = {
    "manylinux": r"lib(c|m|dl|rt|pthread)\.so\.\d|ld-linux-[\w-]+\.so\.\d",
    "macosx": r"/usr/lib/libSystem\.B\.dylib",
    "win": r"(?i)(kernel32|ntdll|api-ms-win-crt-[\w-]+)\.dll",
}
_KERNELS = {"x86_64": {"avx2", "avx512"}, "arm64": {"neon"}}


@dataclass(frozen=True)
class Library:
    system: str
    machine: str
    oldest: tuple[int, ...]
    """The version of glibc or macOS that it needs."""
    needs: list[str]


def _machine(name: str) -> str:
    return name.lower().replace("amd64", "x86_64").replace("aarch64", "arm64")


def read_library(path: Path) -> Library:
    binary = lief.parse(str(path))
    if isinstance(binary, lief.ELF.Binary):
        versions = [
            tuple(map(int, version.name.removeprefix("GLIBC_").split(".")))
            for needed in binary.symbols_version_requirement
            for version in needed.get_auxiliary_symbols()
            if version.name.startswith("GLIBC_")
        ]
        machine = _machine(binary.header.machine_type.name)
        return Library("manylinux", machine, max(versions), list(binary.libraries))
    if isinstance(binary, lief.PE.Binary):
        return Library("win", _machine(binary.header.machine.name), (), list(binary.libraries))
    loads = [load.name for load in binary.libraries if load.command.name != "ID_DYLIB"]
    oldest = tuple(binary.build_version.minos[:2])
    return Library("macosx", _machine(binary.header.cpu_type.name), oldest, loads)


def check(wheel: Path) -> list[str]:
    """Prints what the wheel needs, and returns its faults."""
    tag = _TAG.search(wheel.name)
    if tag is None:
        return ["its tag is of no portable platform"]
    system, machine = tag[1], _machine(tag[4])
    oldest = (int(tag[2]), int(tag[3])) if tag[2] else ()
    with ZipFile(wheel) as archive, TemporaryDirectory() as folder:
        libraries = {
            Path(name).stem.removeprefix("kernels-"): read_library(
                Path(archive.extract(name, folder))
            )
            for name in archive.namelist()
            if name.startswith("pt_slap/_native/kernels-")
        }
    faults = []
    if set(libraries) != {"host", "portable", "wide"} | _KERNELS[machine]:
        faults.append(f"its libraries are {', '.join(libraries)}")
    for name, library in libraries.items():
        if (library.system, library.machine) != (system, machine):
            faults.append(f"{name} is for {library.system} on {library.machine}")
        if library.oldest > oldest:
            faults.append(f"{name} needs version {library.oldest} of the system")
        for other in library.needs:
            if not re.fullmatch(_OF_THE_SYSTEM[system], other):
                faults.append(f"{name} needs {other}")
    needs = sorted({other for library in libraries.values() for other in library.needs})
    print(f"{wheel}\n  kernels: {' '.join(sorted(libraries))}\n  needs: {' '.join(needs)}")
    return faults


if __name__ == "__main__":
    if found := check(Path(sys.argv[1])):
        sys.exit("\n".join(f"{sys.argv[1]}: {fault}" for fault in found))
