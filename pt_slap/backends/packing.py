"""The order-by-SKU matrix in words of 64 orders, with whole weights."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from pt_slap.backends.abi import LANES, address
from pt_slap.backends.library import enough_memory, library
from pt_slap.model.arrays import Bits, Floats, Ints, offsets, run_starts
from pt_slap.model.orders import Orders

HEAVIEST_LANE = 127
"""Two products of a weight and a signed byte must fit 16 bits. A heavier order takes more lanes."""

_FULL_WEIGHT = 64
"""Fractional weights are rounded to this many parts of the heaviest."""

_PACKING_WORK = 300_000_000
"""About how many times packing may look at an order, over all the SKUs that lead to it."""


@dataclass(frozen=True, eq=False)
class Matrix:
    """(index, mask) pairs, by word in the rows and by SKU in the columns."""

    orders: Orders
    """Merged and split to one for each lane, but not in the sequence of the lanes."""
    order_weight: Ints
    row_start: NDArray[np.int32]
    row_box: NDArray[np.int32]
    row_mask: Bits
    column_start: Ints
    column_word: NDArray[np.int32]
    column_mask: Bits
    weight: Ints
    """By lane."""
    demand: Ints
    """By SKU: the weight of its orders."""
    scale: float
    """The whole weight that stands for a weight of 1."""
    longest_order: int

    @cached_property
    def total_weight(self) -> float:
        return int(self.weight.sum()) / self.scale

    @property
    def words(self) -> int:
        return len(self.row_start) - 1


_packed: WeakKeyDictionary[Orders, tuple[Floats | None, Matrix]] = WeakKeyDictionary()


def pack_orders(orders: Orders, n_skus: int, weights: Floats | None = None) -> Matrix:
    """The search and the planning of moves ask for the same matrix, so the last one is kept."""
    known = _packed.get(orders)
    if known is None or known[0] is not weights or len(known[1].demand) != n_skus:
        known = _packed[orders] = weights, _pack(orders, n_skus, weights)
    return known[1]


def fingerprints(values: Ints) -> Bits:
    """Numbers that look random, so that their sum tells one multiset of values from another."""
    mixed: Bits = (values.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        mixed = (mixed ^ mixed >> np.uint64(31)) * np.uint64(factor)
    mixed ^= mixed >> np.uint64(31)
    return mixed


def _merge(orders: Orders, n_skus: int, weights: Floats) -> tuple[Orders, Ints]:
    """One order for each lane. Identical orders are merged, and heavy ones split."""
    prints = np.add.reduceat(fingerprints(np.arange(n_skus))[orders.sku], orders.start[:-1])
    alike = np.argsort(prints, kind="stable")
    first = run_starts(prints[alike].view(np.int64))
    by_arrival = np.argsort(alike[first])
    merged = np.add.reduceat(weights[alike], first)[by_arrival]
    # Rounding the running total keeps a fair sample of the orders that weigh less than a half.
    whole = np.diff(np.rint(np.cumsum(merged)).astype(np.int64), prepend=0)
    lanes = -(-whole // HEAVIEST_LANE)
    weight = np.full(lanes.sum(), HEAVIEST_LANE)
    weight[offsets(lanes)[:-1][lanes > 0]] = (whole[lanes > 0] - 1) % HEAVIEST_LANE + 1
    return orders.take(np.repeat(alike[first][by_arrival], lanes)), weight


def _pack(orders: Orders, n_skus: int, weights: Floats | None) -> Matrix:
    scale = 1.0 if weights is None else _FULL_WEIGHT / float(weights.max())
    lanes, weight = _merge(
        orders, n_skus, np.ones(len(orders)) if weights is None else weights * scale
    )
    words, lines = -(-len(lanes) // LANES), len(lanes.sku)
    start, sku = lanes.start.astype(np.int64), lanes.sku.astype(np.int32, copy=False)
    order_in_lane, row_start = np.empty(len(lanes), np.int32), np.empty(words + 1, np.int32)
    row_box, row_mask = np.empty(lines, np.int32), np.empty(lines, np.uint64)
    reach = min(max(_PACKING_WORK // lines, 16), 4096)
    pairs = enough_memory(
        library("host").pt_pack(
            *(address(start), address(sku), len(lanes), n_skus, reach),
            *(address(order_in_lane), address(row_start), address(row_box), address(row_mask)),
        )
    )
    row_box, row_mask = row_box[:pairs].copy(), row_mask[:pairs].copy()
    by_sku = np.sort(row_box.astype(np.int64) << 32 | np.arange(pairs)) & 0xFFFFFFFF
    return Matrix(
        orders=lanes,
        order_weight=weight,
        row_start=row_start,
        row_box=row_box,
        row_mask=row_mask,
        column_start=offsets(np.bincount(row_box, minlength=n_skus)),
        column_word=np.repeat(np.arange(words, dtype=np.int32), np.diff(row_start))[by_sku],
        column_mask=row_mask[by_sku],
        weight=np.pad(weight[order_in_lane], (0, -len(lanes) % LANES)),
        demand=np.bincount(sku, np.repeat(weight, lanes.sizes), n_skus).astype(np.int64),
        scale=scale,
        longest_order=int(lanes.sizes.max()),
    )
