"""Compiles the kernels into the wheel. Hatchling runs it, and docs/platforms.md describes it.

It takes the machine's own g++ or Clang. Without one, on Windows, and for the target that
PT_SLAP_TARGET names, it asks for Zig's Clang as a build requirement.
"""

import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

KERNELS = Path(__file__).parent
ZIG = "ziglang==0.17.1"
"""One release, since Zig's flags and C++ library change from each to the next."""


@dataclass(frozen=True)
class Target:
    zig: str
    """Zig's name for it, with the oldest system that the libraries load on."""
    tag: str
    """The wheel's name for the same."""


TARGETS = {
    "linux-x86_64": Target("x86_64-linux-gnu.2.17", "manylinux_2_17_x86_64"),
    "linux-arm64": Target("aarch64-linux-gnu.2.17", "manylinux_2_17_aarch64"),
    "windows-x86_64": Target("x86_64-windows-gnu", "win_amd64"),
    "windows-arm64": Target("aarch64-windows-gnu", "win_arm64"),
    "macos-x86_64": Target("x86_64-macos.11.0", "macosx_11_0_x86_64"),
    "macos-arm64": Target("aarch64-macos.11.0", "macosx_11_0_arm64"),
}

_AVX2 = "-mavx2 -mbmi -mbmi2"
_DOT_PRODUCT = "-march=armv8.2-a+dotprod"
VECTOR_FLAGS = {
    "x86_64": {
        "avx512": f"-DPT_AVX512 {_AVX2} -mavx512bw -mavx512vl -mavx512dq",
        "avx2": f"-DPT_AVX2 {_AVX2}",
    },
    "arm64": {"neon": f"-DPT_NEON {_DOT_PRODUCT}"},
}
"""cpu/features.h asks the processor for these. Each set has a library of its own, so that the
linker cannot mix their code."""

_FLAGS = "-std=c++17 -O2 -ftree-vectorize -fomit-frame-pointer -g0 -DNDEBUG -fvisibility=hidden"
_WARNINGS = "-Wall -Wextra -Wpedantic -Wno-pass-failed"
"""The last is Clang's, for a loop that these instructions cannot vectorise."""
_PROBE = """
#include <optional>
#include <thread>
typedef int Lanes __attribute__((vector_size(16)));
Lanes probe(std::optional<Lanes> a) {
  std::thread([] {}).join();
  return __builtin_convertvector(*a, Lanes);
}
int main() {}
"""


class BuildError(Exception):
    pass


def this_platform() -> str:
    """As in TARGETS, and of this Python: an x86-64 one on an ARM laptop needs x86-64 kernels."""
    if sys.platform == "win32":
        system, machine = "windows", sysconfig.get_platform().removeprefix("win-")
    else:
        system, machine = sys.platform.replace("darwin", "macos"), platform.machine()
    if system == "linux" and platform.libc_ver()[0] != "glibc":
        system = "musl"
    if sys.maxsize < 2**32:
        machine = "32bit"
    return f"{system}-{machine.replace('amd64', 'x86_64').replace('aarch64', 'arm64')}"


@dataclass(frozen=True)
class Toolchain:
    platform: str
    own: tuple[str, ...] | None
    """The command of the machine's compiler, or None for Zig."""

    @property
    def system(self) -> str:
        return self.platform.partition("-")[0]

    @property
    def machine(self) -> str:
        return self.platform.partition("-")[2]

    @property
    def tag(self) -> str:
        if self.own and self.system != "macos":  # It links this machine's libraries.
            return sysconfig.get_platform().replace("-", "_").replace(".", "_")
        return TARGETS[self.platform].tag

    @property
    def command(self) -> list[str]:
        if self.own is None:
            if find_spec("ziglang") is None:
                raise BuildError(f"no C++17 compiler was found; run: pip install {ZIG}")
            return [sys.executable, "-m", "ziglang", "c++", "-target", TARGETS[self.platform].zig]
        if self.system == "macos":
            return [*self.own, "-arch", self.machine, "-mmacosx-version-min=11.0", "-pthread"]
        return [*self.own, "-pthread"]


def _succeeds(*command: str) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


@cache
def _own_compiler(system: str, named: str) -> tuple[str, ...] | None:
    """The first that builds a program with what the kernels use of the language."""
    if system == "windows":
        return None  # MSVC has no vector types, and MinGW's g++ misaligns them on the stack.
    if system == "macos" and not named and not _succeeds("xcode-select", "-p"):
        return None  # Its c++ would only open a window that offers Xcode.
    with TemporaryDirectory() as folder:
        source = Path(folder, "probe.cpp")
        source.write_text(_PROBE)
        for command in [shlex.split(named)] if named else [["g++"], ["clang++"], ["c++"]]:
            if _succeeds(*command, "-std=c++17", "-pthread", str(source), "-o", f"{source}.out"):
                return tuple(command)
    return None


def choose_toolchain() -> Toolchain:
    if wanted := os.environ.get("PT_SLAP_TARGET"):
        if wanted not in TARGETS:
            raise BuildError(f"PT_SLAP_TARGET is {wanted!r}; use one of {', '.join(TARGETS)}")
        return Toolchain(wanted, None)
    here = this_platform()
    own = _own_compiler(here.partition("-")[0], os.environ.get("CXX", "").strip())
    if own is None and here not in TARGETS:
        raise BuildError(
            f"pt-slap brings a compiler for {', '.join(TARGETS)}, but this Python is for {here}. "
            "Use a 64-bit Python or, outside Windows, install g++ 9 or later."
        )
    return Toolchain(here, own)


def routings_header() -> str:
    """Each file in routing/ is a policy: s_shape.h defines SShape, the routing "s-shape"."""
    stems = sorted(file.stem for file in KERNELS.glob("routing/*.h"))
    includes = "".join(f'#include "routing/{stem}.h"\n' for stem in stems)
    entries = (f' X("{stem.replace("_", "-")}", {stem.title().replace("_", "")})' for stem in stems)
    return f"{includes}#define PT_ROUTINGS(X){''.join(entries)}\n"


def sources() -> list[Path]:
    return sorted(file for file in KERNELS.rglob("*") if file.suffix in (".h", ".cpp", ".cu"))


def compile_libraries(toolchain: Toolchain, folder: Path) -> None:
    """Writes the libraries and routings.h to the folder, which is empty."""
    (folder / "routings.h").write_text(routings_header(), newline="\n")
    (folder / "exports").write_text("{ global: pt_*; local: *; };\n")
    compile_flags = [*_FLAGS.split(), *_WARNINGS.split(), f"-I{KERNELS}", "-I."]
    compile_flags += ["-fPIC"] * (toolchain.system != "windows")
    compile_flags += ["-Werror"] * bool(os.environ.get("PT_SLAP_WERROR"))
    link_flags = ["-shared"]
    if toolchain.own is None:
        link_flags += ["-O2", "-s"]
        # Its C++ library is linked in, and must not be mixed with another one in the process.
        link_flags += ["-Wl,--version-script=exports"] * (toolchain.system == "linux")
    suffix = {"windows": "dll", "macos": "dylib"}.get(toolchain.system, "so")
    variables = {f"ZIG_{k}_CACHE_DIR": str(folder / "zig") for k in ("GLOBAL", "LOCAL")}

    def run(*arguments: str) -> None:
        command = [*toolchain.command, *arguments]
        done = subprocess.run(command, cwd=folder, env=variables | os.environ, capture_output=True)
        if done.returncode:
            said = (done.stdout + done.stderr).decode(errors="replace")
            raise BuildError(f"{shlex.join(command)} failed:\n{said}")

    # Apart from the link, or Zig would compile its C++ library anew for each set of instructions.
    def translate(name: str, source: str, flags: str) -> None:
        if toolchain.own is None:
            flags = flags.replace(_DOT_PRODUCT, "-mcpu=baseline+dotprod")  # as Zig spells it
        run(*compile_flags, *flags.split(), "-c", str(KERNELS / source), "-o", f"{name}.o")

    def link(name: str) -> None:
        run(*link_flags, f"{name}.o", "-o", f"kernels-{name}.{suffix}")

    kinds = {**VECTOR_FLAGS.get(toolchain.machine, {}), "portable": "", "wide": "-DPT_WIDE"}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = [pool.submit(translate, name, "cpu/entry.cpp", kinds[name]) for name in kinds]
        # Meanwhile, since Zig compiles its C++ library for the first link.
        translate("host", "cpu/host.cpp", "")
        link("host")
        for name, job in zip(kinds, jobs, strict=True):
            job.result()
            link(name)


def refresh_libraries(toolchain: Toolchain, folder: Path) -> None:
    """Compiles them, unless the folder has them from the same sources and toolchain."""
    digest = hashlib.sha256(repr((toolchain, os.environ.get("PT_SLAP_WERROR"))).encode())
    for file in [*sources(), Path(__file__)]:
        digest.update(file.name.encode() + file.read_bytes())
    stamp = folder / digest.hexdigest()
    if not stamp.exists():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        compile_libraries(toolchain, folder)
        stamp.touch()


class KernelsHook(BuildHookInterface):  # type: ignore[type-arg]
    _scratch: TemporaryDirectory[str]

    def dependencies(self) -> list[str]:
        return [] if choose_toolchain().own else [ZIG]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        toolchain = choose_toolchain()
        self._scratch = TemporaryDirectory(ignore_cleanup_errors=True)
        editable = version == "editable"
        # Whoever works on pt-slap builds again and again. A user's install leaves nothing behind.
        kept = editable or os.environ.get("PT_SLAP_TARGET")
        folder = Path(self.root, "build") if kept else Path(self._scratch.name)
        folder = folder / "kernels" / toolchain.tag
        refresh_libraries(toolchain, folder)

        files = {
            file: file.name
            for suffix in ("so", "dll", "dylib")
            for file in folder.glob(f"kernels-*.{suffix}")
        }
        # NVRTC compiles the CUDA kernels from these, on the user's machine.
        files[folder / "routings.h"] = "source/routings.h"
        for file in sources():
            if not file.is_relative_to(KERNELS / "cpu"):
                files[file] = f"source/{file.relative_to(KERNELS).as_posix()}"
        included = build_data["force_include_editable" if editable else "force_include"]
        included.update({str(file): f"pt_slap/_native/{name}" for file, name in files.items()})
        build_data.update(pure_python=False, tag=f"py3-none-{toolchain.tag}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
