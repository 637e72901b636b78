"""Compiles the emulator's native part, and kernel sources, with g++. Results are cached."""

import fcntl
import functools
import hashlib
import subprocess
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from . import sanitizers
from .settings import CACHE, HERE
from .shared_memory import place_shared_variables

COMMON_FLAGS = ["-shared", "-fPIC", "-fno-plt", "-Wall", "-Wextra", "-Werror"]
KERNEL_FLAGS = [
    "-fvisibility=hidden",
    "-fno-gnu-unique",  # Or modules would share the static variables of their templates.
    "-fno-strict-aliasing",
    "-ffp-contract=off",
    "-fno-tree-loop-distribute-patterns",  # Keeps loops from becoming unchecked calls of memset.
    "-Wno-unknown-pragmas",
    "-Wno-maybe-uninitialized",  # It guesses, and wrongly where only some lanes set a value.
]


class BuildError(Exception):
    """g++ refused a source. It is no RuntimeError, so that it does not pass for a CUDA error."""


def native_library() -> Path:
    sources = sorted((HERE / "native").glob("*.cpp"))
    flags = ["-std=c++17", "-O2", "-g", "-fno-semantic-interposition", *COMMON_FLAGS]
    return _cached(flags, lambda output: _compiler([*flags, *sources, "-o", output]))


def interpreter_library() -> Path:
    flags = ["-std=c++17", "-O2", *COMMON_FLAGS]
    inputs = [*flags, *(file.read_text() for file in sorted((HERE / "sass").iterdir()))]
    source = HERE / "sass/interpreter.cpp"
    return _cached(inputs, lambda output: _compiler([*flags, source, "-o", output]))


def kernel_library(
    source: str, options: Sequence[str], kernels: Mapping[str, str], capability: int, sanitizer: str
) -> Path:
    """A library with an `entry_SYMBOL` for each symbol in `kernels`, which gives its C++ name."""
    for symbol, name in kernels.items():
        source += (
            '\nextern "C" [[gnu::visibility("default")]] const emulator::Entry '
            f"entry_{symbol} = emulator::Kernel<&{name.lstrip('&')}>::entry;"
        )
    language = [f"-D__CUDA_ARCH__={capability}0", "-std=c++17", *_host_options(options)]
    flags = [*COMMON_FLAGS, *KERNEL_FLAGS, *sanitizers.FLAGS[sanitizer]]

    def build(output: Path) -> None:
        file = output.with_suffix(".cu")  # It stays, for messages name its lines.
        file.write_text(source + "\n")
        include = ["-isystem", HERE / "include", "-include", "device.h"]
        expanded = _compiler([*language, *include, "-E", "-xc++", file])
        standard = [option for option in language if option.startswith("-std=")]
        arguments = [*standard, *flags, "-xc++-cpp-output", "-", "-o", output]
        _compiler(arguments, place_shared_variables(expanded))

    return _cached([source, *language, *flags], build)


def _host_options(options: Sequence[str]) -> list[str]:
    """The NVRTC options that change what a source means, as g++ spells them."""
    spellings = {"--std=": "-std=", "--define-macro=": "-D", "--undefine-macro=": "-U"}
    kept = []
    for option in options:
        for long, short in spellings.items():
            option = option.replace(long, short)
        if option.startswith(("-D", "-U")) or option in ("-std=c++20", "-std=c++23"):
            kept.append(option)
    return kept


@contextmanager
def lock(*key: object) -> Iterator[None]:
    """Of the processes that want the same build, one makes it while the others wait."""
    CACHE.mkdir(parents=True, exist_ok=True)
    with (CACHE / f"{_digest(key)}.lock").open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


def _digest(inputs: Sequence[object]) -> str:
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:20]


def _cached(inputs: Sequence[str], build: Callable[[Path], object]) -> Path:
    name = _digest([_toolchain(), *inputs])
    library = CACHE / f"{name}.so"
    if not library.exists():
        with lock(name):
            if not library.exists():
                build(library.with_suffix(".part"))
                library.with_suffix(".part").replace(library)
    return library


@functools.cache
def _toolchain() -> list[str]:
    """All that a build depends on besides its own source and flags."""
    files = [*HERE.glob("native/*"), *HERE.glob("include/**/*"), HERE / "shared_memory.py"]
    return [_compiler(["--version"]), *(f.read_text() for f in sorted(files) if f.is_file())]


def _compiler(arguments: Sequence[str | Path], source: str = "") -> str:
    result = subprocess.run(["g++", *arguments], input=source, capture_output=True, text=True)
    if result.returncode:
        raise BuildError(f"g++ failed:\n{result.stderr}")
    return result.stdout
