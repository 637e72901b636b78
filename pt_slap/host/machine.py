"""How much of this machine the process may use. A container's limits count."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

_CGROUP = Path("/sys/fs/cgroup")
_ASSUMED_MEMORY = 16 << 30
"""Where there is no `sysconf` to ask, as on Windows."""


def _limits(file: str) -> list[int]:
    """The numbers in a control group's file. There are none where it sets no limit."""
    try:
        return [int(word) for word in (_CGROUP / file).read_text().split()]
    except (OSError, ValueError):
        return []


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quota = _limits("cpu.max")
    return min(cores or 1, math.ceil(quota[0] / quota[1])) if quota else cores or 1


def usable_memory() -> int:
    """In bytes."""
    if not hasattr(os, "sysconf"):
        return _ASSUMED_MEMORY
    return min([os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), *_limits("memory.max")])


def in_parallel(work: Callable[[int, int], T], edges: Sequence[int]) -> list[T]:
    """`work(first, end)` for each two neighbouring edges, on all cores. It should release the GIL,
    and be short, since Ctrl-C waits for it."""
    if len(edges) <= 2:
        return list(map(work, edges, edges[1:]))
    pool = ThreadPoolExecutor(usable_cores())
    try:
        return list(pool.map(work, edges, edges[1:]))
    finally:
        pool.shutdown(cancel_futures=True)
