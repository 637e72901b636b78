"""The CUDA source of one variant of the kernels, and the structs of `kernels/cuda/entry.cu`."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from pt_slap.backends import abi
from pt_slap.backends.library import native_folder
from pt_slap.errors import PtSlapError

WARP = 32
MOST_THREADS = 256
"""In a block. It leaves each thread 255 registers, so that no variant spills."""
OPTIONS = ("-std=c++17",)


def _struct(fields: str) -> np.dtype[np.void]:
    return np.dtype([(name, np.int64) for name in fields.split()])


ARENAS = _struct("hot cold counts hot_size cold_size counts_size")
DESK = _struct("done mark cost moved accepted")
ADVANCE = _struct("desk account first_unit units shared cycles")
PRICE = _struct("rows account first_part parts")

PARAMETERS = {
    "advance": (abi.TABLES, abi.ROUND, ARENAS, ADVANCE),
    "price": (abi.TABLES, ARENAS, PRICE),
}
_MIRRORED = {
    "Tables": abi.TABLES,
    "Round": abi.ROUND,
    "Account": abi.ACCOUNT,
    "Arenas": ARENAS,
    "Desk": DESK,
    "Advance": ADVANCE,
    "Price": PRICE,
}


@cache
def source(routing: str, narrow: bool) -> str:
    """One text with all its headers, since CuPy's cache would miss a change to one of them."""
    lines = [
        f"#define PT_ROUTING {routing.title().replace('-', '')}",
        f"#define PT_MOST_THREADS {MOST_THREADS}",
        *["#define PT_WIDE"] * (not narrow),
        *_joined(native_folder() / "source", "cuda/entry.cu", set()),
        *(f"static_assert(sizeof({name}) == {s.itemsize});" for name, s in _MIRRORED.items()),
    ]
    return "\n".join(lines) + "\n"


def _joined(folder: Path, name: str, seen: set[str]) -> Iterator[str]:
    if name in seen:
        return
    seen.add(name)
    if not (folder / name).is_file():
        raise PtSlapError(f"the kernel source {name} is missing; install pt-slap again")
    yield f'#line 1 "{name}"'
    for number, line in enumerate((folder / name).read_text("utf-8").splitlines(), 1):
        if included := re.match(r'#include "(.+?)"', line):
            yield from _joined(folder, included[1], seen)
            yield f'#line {number + 1} "{name}"'
        else:
            yield "" if line == "#pragma once" else line
