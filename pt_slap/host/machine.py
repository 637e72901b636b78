"""How much of this machine the process may use. The limits of a container or a job count."""

import ctypes
import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from pt_slap.errors import address_space_limit
from pt_slap.host.cgroups import core_limits, memory_limits

T = TypeVar("T")

_core_limits, _memory_limits = cache(core_limits), cache(memory_limits)
"""They take a dozen files to read, and a search asks in every round."""


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_core_limits()])


def usable_memory() -> int:
    """In bytes."""
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX, which begins with its size
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[1])
    installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return min([installed, address_space_limit() or installed, *_memory_limits()])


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
