"""The CUDA source of one variant of the kernels, and the structs of `kernels/cuda/job.h`."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pt_slap.backends import tables as abi
from pt_slap.backends.encoding import Encoding
from pt_slap.errors import PtSlapError
from pt_slap.host.library import native_folder
from pt_slap.host.structs import words

WARP = 32
BLOCK_THREADS = 128
"""In a block of most kernels: a warp for each scheduler of a multiprocessor."""
MOST_THREADS = 512
"""In a block that swaps: a thread for each member of a typical block, with 128 registers."""
OPTIONS = ("-std=c++17", "-lineinfo")
"""The second lets `compute-sanitizer` and profilers name lines. It does not change the code."""

PHASES = ("place", "relate", "split", "locate", "rebuild", "price", "swap")
FOR_GROUPS = ("relate", "split", "locate")
"""The phases that one group of aisles does without."""
KERNELS = ("measure", *PHASES, "exchange")
STARTS = tuple(f"starts[{k}]" for k in range(32))
"""Of the pieces of a workspace, of which there are about twenty. They end `Job` and `Sizes`."""
JOB = (
    *("round", "replay", "scan", "rows", "best_rows", "best", "log", "workspaces", "scratch"),
    *("first", "replicas", "workspace_bytes", "most_warp_lines", "shared_row", "shared_block"),
    *STARTS,
)
"""The fields of `Job`, each of 64 bits."""


class Variant(NamedTuple):
    """What the kernels are compiled for."""

    routing: str
    wide: bool = False
    ledger: bool = False
    """Whether they keep a site's rules and a budget of work."""

    @classmethod
    def of(cls, encoding: Encoding) -> "Variant":
        wide, ledger = bool(encoding.precision.wide), bool(encoding.tables.rules.active)
        return cls(encoding.floor.routing, wide, ledger)


class Sizes(NamedTuple):
    workspace_bytes: int
    row_bytes: int
    scratch_bytes: int
    block_bytes: int
    member_bytes: int
    tour_threads: int
    related_cells: int
    starts: dict[str, int]


SIZES_WORDS = len(Sizes._fields) - 1 + len(STARTS)


TABLES_WORDS, ROUND_WORDS = words(abi.Tables), words(abi.Round)
_MIRRORED = {
    "Tables": 8 * TABLES_WORDS,
    "Round": 8 * ROUND_WORDS,
    "Iteration": abi.ITERATION.itemsize,
    "Account": abi.ACCOUNT.itemsize,
    "Entry": abi.ENTRY.itemsize,
    "Job": 8 * len(JOB),
    "Sizes": 8 * SIZES_WORDS,
}


@cache
def source(routing: str, wide: bool, ledger: bool = False) -> str:
    """One text with all its headers, since CuPy's cache would miss a change to one of them."""
    lines = [
        f"#define PT_ROUTING {routing.title().replace('-', '')}",
        f"#define PT_BLOCK_THREADS {BLOCK_THREADS}",
        f"#define PT_MOST_THREADS {MOST_THREADS}",
        f"#define PT_MOST_PIECES {len(STARTS)}",
        f"#define PT_LEDGER {int(ledger)}",
        *["#define PT_WIDE"] * wide,
        *_joined(native_folder() / "source", "cuda/entry.cu", set()),
        *(f"static_assert(sizeof({name}) == {size});" for name, size in _MIRRORED.items()),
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
