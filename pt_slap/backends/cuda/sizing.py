"""How a search is fitted onto a card: its workspaces, and the shape of each launch."""

import math
from dataclasses import dataclass

import numpy as np

from pt_slap.backends.cpu import work
from pt_slap.backends.cuda.cards import Card, GpuError
from pt_slap.backends.cuda.launch import Kernel, Shape, allocate, free_memory, kernels
from pt_slap.backends.cuda.source import (
    BLOCK_THREADS,
    JOB,
    MOST_THREADS,
    SIZES_WORDS,
    STARTS,
    WARP,
    Sizes,
    Variant,
)
from pt_slap.backends.encoding import Encoding
from pt_slap.backends.tables import Tables
from pt_slap.host.structs import members, pack

_USABLE = 0.9
"""Of the free memory. The driver and the display need some."""
_MOST_REPLAY_WORK = 2e7
"""In lines, over all workspaces. That fills any card, and more would only lengthen each kernel,
which a display's watchdog ends after two seconds."""
_MOST_WORKSPACES = 65_535
"""CUDA's limit on gridDim.y."""
_MOST_TABLE_BYTES = 4 * 2**32
"""The kernels count its cells in 32 bits."""
_PRICE_WAVES = 8
"""A wave is as many blocks as the card runs at once. With more, the blocks' own start costs more
than evenness gains."""
_ROOM_IN_A_BLOCK = 1.5
"""Shared memory is for this many times a block's mean size, and no more, since it is taken out of
the L1 cache. A larger block swaps in global memory."""


@dataclass(frozen=True)
class Tuning:
    """None of these changes a result."""

    swap_threads: int = MOST_THREADS
    """Two warps or more."""
    most_blocks: int = 2**31 - 1
    """In a launch that takes any number, for each workspace."""
    most_workspaces: int = _MOST_WORKSPACES
    most_warp_lines: int = 8 * WARP
    """A whole block prices a member with more lines. A warp would end long after the rest."""
    use_shared_memory: bool = True
    poll_seconds: float = 0.1
    """The host waits for the cards this often, to answer Ctrl-C."""


@dataclass(frozen=True)
class Layout:
    workspaces: int
    sizes: Sizes
    scratch_bytes: int
    shapes: dict[str, Shape]
    """By kernel."""


def variant(card: Card, encoding: Encoding) -> dict[str, Kernel]:
    return kernels(card, *Variant.of(encoding))


def _replica_bytes(encoding: Encoding) -> int:
    return 4 * (encoding.tables.slots + encoding.tables.places)


def fit(card: Card, encoding: Encoding, replicas: int, tuning: Tuning) -> Layout:
    """As many workspaces as are useful and fit, and the same number of replicas for each."""
    sizes = _measure(card, encoding)
    if encoding.tables.slots * sizes.row_bytes >= _MOST_TABLE_BYTES:
        raise GpuError(f"the cost table is too large for {card}, at over 16 GiB; use --device cpu")
    arrays = {id(each): each for each in members(encoding.tables) if isinstance(each, np.ndarray)}
    # A replica has three rows: as it is, as it was when the round began, and at its best.
    fixed = sum(array.nbytes for array in arrays.values()) + 3 * replicas * _replica_bytes(encoding)
    free = int(_USABLE * free_memory(card))
    workspaces = min(
        replicas, tuning.most_workspaces, math.ceil(_MOST_REPLAY_WORK / work(encoding))
    )
    while True:
        workspaces = math.ceil(replicas / math.ceil(replicas / workspaces))
        shapes = _shapes(variant(card, encoding), encoding, sizes, workspaces, tuning)
        scratch = workspaces * shapes["price"].threads * sizes.scratch_bytes
        needed = fixed + scratch + workspaces * sizes.workspace_bytes
        if needed <= free:
            return Layout(workspaces, sizes, scratch, shapes)
        if workspaces == 1:
            raise GpuError(
                f"{card} has too little memory: this search needs {needed / 2**20:,.1f} MiB, "
                f"and {free / 2**20:,.1f} MiB can be used; close other programs that use it, "
                f"{'ask for fewer replicas, ' * (replicas > 1)}or use --device cpu"
            )
        workspaces //= 2


def _measure(card: Card, encoding: Encoding) -> Sizes:
    answer = allocate(card, 8 * SIZES_WORDS)
    job = dict.fromkeys(JOB, 0) | {"workspaces": answer}
    variant(card, encoding)["measure"].launch(
        Shape(1, 1), 1, pack(encoding.tables, lambda _: 0), job
    )
    numbers, starts = np.split(answer.read(np.int64), [-len(STARTS)])
    return Sizes._make([*numbers.tolist(), dict(zip(STARTS, starts.tolist(), strict=True))])


def _shapes(
    loaded: dict[str, Kernel], encoding: Encoding, sizes: Sizes, workspaces: int, tuning: Tuning
) -> dict[str, Shape]:
    t = encoding.tables

    def shared(name: str, size: int) -> int:
        return size if tuning.use_shared_memory and size <= loaded[name].most_shared else 0

    def shape(name: str, tasks: int, threads: int, team_bytes: int = 0, waves: int = 1) -> Shape:
        """A team for each task, or `waves` times as many as the card runs at once."""
        teams = BLOCK_THREADS // threads
        size = shared(name, teams * team_bytes)
        resident = waves * loaded[name].resident_blocks(BLOCK_THREADS, size) // workspaces
        blocks = min(math.ceil(tasks / teams), resident, tuning.most_blocks)
        return Shape(max(blocks, 1), threads, teams, size)

    # Rows differ in length, so the card evens out its load if it has blocks to hand out as it goes.
    waves = 1 if sizes.scratch_bytes else _PRICE_WAVES
    room = math.ceil(_ROOM_IN_A_BLOCK * _mean_of_largest_block(t))
    swapping = min(sizes.block_bytes + sizes.member_bytes * room, loaded["swap"].most_shared)
    at_once = 1 if t.rules.active else t.groups * t.blocks
    return {
        "place": shape("place", t.slots, 1),
        "relate": shape("relate", sizes.related_cells, 1),
        "split": Shape(1, WARP),
        "locate": shape("locate", t.slots, 1),
        "rebuild": shape("rebuild", t.tours, sizes.tour_threads),
        "price": shape("price", t.slots, WARP, sizes.row_bytes, waves)._replace(layers=2),
        "swap": Shape(at_once + 1, tuning.swap_threads, 1, shared("swap", swapping)),
        "exchange": Shape(1, BLOCK_THREADS),
    }


def _mean_of_largest_block(t: Tables) -> float:
    """Each member of a class joins one of the class's blocks in its group, at random."""
    shares = (
        np.bincount(blocks["first"], (blocks["count"] > 0) / np.maximum(blocks["count"], 1))
        for blocks in (t.slot_blocks, t.shelf_blocks)
    )
    return max(float(each.max()) for each in shares) / t.groups
