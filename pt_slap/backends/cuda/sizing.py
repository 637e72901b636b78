"""How a search is fitted onto a card: its blocks, and where their scratch memory is."""

from dataclasses import dataclass

from pt_slap.backends.cpu import Kernels
from pt_slap.backends.cuda.cards import Card, GpuError
from pt_slap.backends.cuda.launch import free_memory, kernel
from pt_slap.backends.cuda.source import MOST_THREADS, WARP
from pt_slap.backends.encoding import Encoding

_USABLE = 0.9
"""Of the free memory. The driver and the display need some."""
_PRICING_SHARE = 8
"""Blocks that price replicas afresh get one part in so many of the memory."""


@dataclass(frozen=True)
class Tuning:
    """None of these changes a result."""

    block_threads: int = MOST_THREADS
    use_shared_memory: bool = True
    launch_seconds: float = 0.05


@dataclass(frozen=True)
class Grid:
    """The most blocks that a kernel is launched with, and the scratch bytes of each, by kind."""

    blocks: int
    scratch: dict[str, int]
    shared: int = 0
    """The bytes of shared memory, if hot scratch is there."""


def row_bytes(encoding: Encoding) -> int:
    return 4 * (3 * encoding.numbers["slots"] + encoding.numbers["places"])


def fit(
    card: Card, encoding: Encoding, group_aisles: int, rows: int, tuning: Tuning
) -> tuple[Grid, Grid]:
    """The grids that advance and that price, beside so many rows."""
    host = Kernels(encoding)
    searching = host.scratch_size(group_aisles, encoding.matrix.words)
    pricing = host.scratch_size(encoding.numbers["aisles"], 1)
    pricing["cold"] -= host.scratch_size(0, 0)["cold"]  # It proposes nothing.
    each_search, each_price = sum(searching.values()), sum(pricing.values())
    advance, price = (
        kernel(card, encoding.routing, encoding.narrow, name) for name in ("advance", "price")
    )

    fixed = sum(array.nbytes for array in encoding.arrays.values()) + 2 * rows * row_bytes(encoding)
    free = int(_USABLE * free_memory(card))
    spare = free - fixed - each_search - each_price
    if spare < 0:
        raise GpuError(
            f"{card} has too little memory: this search needs {(free - spare) / 2**20:,.1f} MiB, "
            f"and {free / 2**20:,.1f} MiB can be used; close other programs that use it, "
            f"{'ask for fewer replicas, ' * (rows > 2)}or use --device cpu"
        )
    pricers = min(price.resident_blocks(WARP, 0), 1 + spare // _PRICING_SHARE // each_price)
    spare -= (pricers - 1) * each_price
    fits_shared = tuning.use_shared_memory and searching["hot"] <= advance.most_shared
    shared = searching["hot"] * fits_shared
    searchers = min(advance.resident_blocks(tuning.block_threads, shared), 1 + spare // each_search)
    return Grid(searchers, searching, shared), Grid(pricers, pricing)
