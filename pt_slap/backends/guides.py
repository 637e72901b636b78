"""Tables that steer proposals to where they are likely to be accepted."""

import numpy as np
from numpy.typing import NDArray

from pt_slap.backends.abi import Records
from pt_slap.model.arrays import fixed_draws, offsets
from pt_slap.model.orders import Orders

COMPANIONS = NEIGHBOURS = 16
"""As in `kernels/tables.h`."""
_SELF = 2
"""So many of a box's companions are itself, which makes for short moves within its aisle."""
_WIDTH = 16.0
"""Neighbours are spread over so many of the nearest places, or two bays' worth if that is more."""
_SAMPLED_LINES = 4_000_000
"""This bounds the sort for a long history."""


def companions(orders: Orders, boxes: int) -> NDArray[np.int32]:
    """For each box: itself some times, and SKUs drawn from orders that it is in."""
    table = np.repeat(np.arange(boxes, dtype=np.int32)[:, None], COMPANIONS, axis=1)
    lines = np.arange(0, len(orders.sku), -(-len(orders.sku) // _SAMPLED_LINES))
    lines = np.sort(orders.sku[lines].astype(np.int64) << 32 | lines)
    count = np.bincount(lines >> 32)
    ordered = np.flatnonzero(count)
    which, other = fixed_draws(2, len(ordered), COMPANIONS - _SELF)
    line = lines[offsets(count)[ordered, None] + which % count[ordered, None]] & 0xFFFFFFFF
    order = np.searchsorted(orders.start, line, "right") - 1
    table[ordered, _SELF:] = orders.sku[orders.start[order] + other % orders.sizes[order]]
    return table


def neighbours(places: Records) -> NDArray[np.int32]:
    """For each place: some of the same aisle on the floor levels, then some above."""
    aisle, upper = places["aisle"].astype(np.int64), places["lift"] > 0
    bays = int(places["bay"].max()) + 1
    key = (2 * aisle + upper) * bays + places["bay"]
    line = np.argsort(key, kind="stable")
    table = np.empty((len(places), 2, NEIGHBOURS), np.int32)
    for above in (0, 1):
        first = (2 * aisle + above) * bays
        begin, at, past, end = (
            np.searchsorted(key[line], first + bay)[:, None]
            for bay in (0, places["bay"], places["bay"] + 1, bays)
        )
        span = np.minimum(np.maximum(_WIDTH, 2 * (past - at)), end - begin)
        low = np.clip((at + past - span) / 2, begin, end - span)
        # A stride of 7 keeps consecutive entries apart, as a proposal tries several in a row.
        spread = np.arange(NEIGHBOURS) * 7 % NEIGHBOURS + fixed_draws(len(places), 1) % 64 / 64
        rank = (low + spread * span / NEIGHBOURS).astype(np.int64)
        own = np.arange(len(places))[:, None]
        table[:, above] = np.where(end > begin, line[np.minimum(rank, len(line) - 1)], own)
    return table
