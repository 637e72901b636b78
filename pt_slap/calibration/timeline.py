"""The scans in the sequence of each picker's work, cut into tours."""

from dataclasses import dataclass

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools, Floats, Ints, codes, first_rows, run_starts
from pt_slap.model.scans import Scans
from pt_slap.model.slotting import EMPTY
from pt_slap.model.stops import route_order
from pt_slap.readers.scans import NEEDS_SCANS

_MOST_SCANS = 200_000
"""The newest. They give each time to about 1%, which is closer than the model is to a real site."""
_SHIFT_GAP = 3600
"""In seconds. After a longer gap, the picker has been at home or at other work."""
_MOSTLY = 0.9
"""If more than this share of the orders has one timestamp for all lines, those are no scans."""
_OVERLAP = 0.05
"""One picker's tours do not overlap, but for a few late scans."""
_OVERFULL, _LARGEST_CART = 1.5, 40
"""Pickers may take a few orders more than `[carts]` says. A cart with no limit on orders is taken
to hold 40."""
_RESOLUTIONS = (3600, 900, 300, 60, 10, 1)
"""The usual steps of a clock, in seconds."""


@dataclass(frozen=True, eq=False)
class Timeline:
    """The arrays have an entry for each pick whose slot is known."""

    second: Ints
    gap: Floats
    """The seconds since the picker's scan before. NaN if that tells nothing of this pick."""
    slot: Ints
    tour: Ints
    """Rising from 0."""
    order: Ints
    """A number for each order of each tour. Without carts, a tour is one order."""
    resolution: int
    """Of the clock, in seconds."""
    notes: tuple[str, ...]

    @property
    def first(self) -> Bools:
        """The picks that begin a tour."""
        return _changes(self.tour)


def timeline_of(scans: Scans) -> Timeline:
    """Raises `InputError` if the timestamps are plainly not those of picks."""
    _refuse_one_time_per_order(scans)
    newest = np.sort(np.argsort(scans.second, kind="stable")[-_MOST_SCANS:])
    picker, notes = _pickers(scans, newest)
    in_turn = np.lexsort([scans.second[newest], picker])
    row, picker = newest[in_turn], picker[in_turn]
    # Several scans of one line, as of each unit, are one pick, which ends with the last.
    last = np.roll(_changes(picker, scans.order[row], scans.slot[row]), -1)
    row, picker = row[last], picker[last]
    second, slot, order = scans.second[row], scans.slot[row], scans.order[row]

    gap = np.diff(second, prepend=0).astype(float)
    new_shift = _changes(picker) | (gap > _SHIFT_GAP)
    gap[new_shift | np.roll(slot == EMPTY, 1)] = np.nan
    begins = new_shift if scans.tour is None else new_shift | _changes(scans.tour[row])
    if scans.tour is None or _overfull(scans, begins, order):  # The labels may be those of carts.
        begins = _inferred_tours(scans, slot, order, begins)
        told = (
            "the tour column seems to number the carts"
            if scans.tour is not None
            else "there is no tour column"
        )
        if scans.warehouse.carts:
            notes.append(f"{told}, so tours are told apart by the sequence of the scans")
    if _overfull(scans, begins, order):
        lacking = "has no picker column" if scans.picker is None else "has pickers who share a name"
        raise InputError(
            f"{scans.audit.tables[0].source}: its tours cannot be told apart, as far more orders "
            f"are open at once than a cart holds. Most likely it {lacking}; name one with --column "
            "orders.picker=HEADER, or the tours with --column orders.tour=HEADER"
        )
    known = slot != EMPTY
    tour = codes(np.cumsum(begins)[known])
    in_tour = codes(tour, order[known])
    notes += _cart_notes(scans, (in_tour.max() + 1) / (tour.max() + 1))
    resolution = next(step for step in _RESOLUTIONS if not (second % step).any())
    order = in_tour if scans.warehouse.carts else tour
    return Timeline(second[known], gap[known], slot[known], tour, order, resolution, tuple(notes))


def _changes(*columns: Ints) -> Bools:
    found: Bools = np.any([np.diff(each, prepend=each[0] - 1) != 0 for each in columns], axis=0)
    return found


def _overfull(scans: Scans, begins: Bools, order: Ints) -> bool:
    """Whether these tours have, on average, far more orders or lines than a cart takes."""
    if not (carts := scans.warehouse.carts):
        return False
    tours, orders = np.count_nonzero(begins), codes(np.cumsum(begins), order).max() + 1
    fullest = max(orders / (carts.orders or _LARGEST_CART), len(order) / (carts.lines or np.inf))
    return bool(fullest > _OVERFULL * tours)


def _refuse_one_time_per_order(scans: Scans) -> None:
    def distinct_by_order(values: Ints) -> Ints:
        rows = first_rows(codes(scans.order, values))
        return np.bincount(scans.order[rows])

    long = distinct_by_order(scans.slot) > 1
    if long.any() and (share := np.mean(distinct_by_order(scans.second)[long] == 1)) > _MOSTLY:
        raise InputError(
            f"{scans.audit.tables[0].source}: in {share:.0%} of the orders with several lines, all "
            "lines have the same timestamp, so these are times of order entry or of dispatch. "
            f"{NEEDS_SCANS}"
        )


def _pickers(scans: Scans, rows: Ints) -> tuple[Ints, list[str]]:
    """Without a column, all scans are one picker's, unless that would make tours overlap."""
    if scans.picker is not None:
        return scans.picker[rows], []
    nobody, told = np.zeros(len(rows), np.int64), "there is no picker column, so "
    if scans.tour is not None or not scans.warehouse.carts:
        tour = (scans.order if scans.tour is None else scans.tour)[rows]
        in_time = tour[np.argsort(scans.second[rows], kind="stable")]
        if len(run_starts(in_time)) > (1 + _OVERLAP) * len(np.unique(tour)):
            return tour, [f"{told}the time between two tours is not used"]
    return nobody, [f"{told}all scans are taken as one picker's"]


def _inferred_tours(scans: Scans, slot: Ints, order: Ints, given: Bools) -> Bools:
    """The picks that begin a tour, which the `given` ones do. A tour may end where the picker has
    no order open. With carts, it does only if the cart is full, or the route begins again."""
    order, pick = codes(np.cumsum(given), order), np.arange(len(order))
    last = np.zeros(order.max() + 1, np.int64)
    last[order] = pick
    begins: Bools = np.roll(np.maximum.accumulate(last[order]) == pick, 1)
    if not (carts := scans.warehouse.carts):
        return begins
    must, rank = given.copy(), route_order(scans.slotting, scans.warehouse)
    if rank is not None:
        known = np.maximum.accumulate(pick * (slot != EMPTY))
        must |= np.diff(rank[slot[known]], prepend=0) < 0
    starts = np.flatnonzero(begins)
    sizes = np.add.reduceat(last[order] == pick, starts), np.diff(starts, append=len(pick))
    in_cart = on_list = 0
    for start, orders, lines in zip(starts.tolist(), *(it.tolist() for it in sizes), strict=True):
        in_cart, on_list = in_cart + orders, on_list + lines
        full = in_cart > (carts.orders or in_cart) or on_list > (carts.lines or on_list)
        begins[start] = full or must[start]
        if begins[start]:
            in_cart, on_list = orders, lines
    return begins


def _cart_notes(scans: Scans, orders_per_tour: float) -> list[str]:
    told = (
        f"pickers take {orders_per_tour:.1f} orders on a tour, but the warehouse has no [carts]. "
        "Unless the order column names the tours, add that section, and calibrate again"
    )
    return [told] * bool(not scans.warehouse.carts and orders_per_tour > 1 + _OVERLAP)
