"""The NumPy scorer (the paper's 4.1 to 4.5). It shares no code with the search.

Beyond one block, it is given the distances and the shortest tours by `distances.py`.
"""

from dataclasses import dataclass

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Floats, Ints, offsets, run_starts
from pt_slap.model.carts import as_tours, carts_of
from pt_slap.model.geometry import Geometry, measure
from pt_slap.model.orders import Orders
from pt_slap.model.problem import Problem
from pt_slap.model.restocking import refill_ticks, refills_by_sku, units_held
from pt_slap.model.routing import IN_ONE_BLOCK, walks_between_stops
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.model.visits import Visits
from pt_slap.model.warehouse import TICKS_PER_SECOND, Warehouse, ticks

_LINES_AT_ONCE = 1 << 19
"""Orders are priced in batches of about this many lines, to bound the memory."""


@dataclass(frozen=True)
class Score:
    """The time that a set of orders takes. Picking includes the fixed times per order and tour."""

    total_seconds: float
    walking_seconds: float
    picking_seconds: float
    lift_seconds: float
    orders: int
    lines: int
    tours: int = 0
    restock_seconds: float = 0
    refills: float = 0


@dataclass(frozen=True, eq=False)
class OrderCosts:
    """The ticks that each order takes, without restocking. The orders of a cart share its tour's
    time by their numbers of lines."""

    walking: Ints
    picking: Ints
    lift: Ints

    @property
    def total(self) -> Ints:
        return self.walking + self.picking + self.lift

    @property
    def seconds(self) -> Floats:
        return self.total / TICKS_PER_SECOND


def order_costs(
    orders: Orders, slot_of: Ints, slotting: Slotting, warehouse: Warehouse
) -> OrderCosts:
    """Price each order as a tour of its own, with SKU `k` in slot `slot_of[k]`. Every ordered SKU
    must have a slot."""
    geometry = measure(slotting, warehouse)
    costs = np.zeros((3, len(orders)), np.int64)
    for first, end in orders.batches(_LINES_AT_ONCE):
        start = orders.start[first : end + 1]
        slot = slot_of[orders.sku[start[0] : start[-1]]]
        costs[:, first:end] = _price_batch(start - start[0], slot, slotting, warehouse, geometry)
    return OrderCosts(*costs)


def _price_batch(
    start: Ints, slot: Ints, slotting: Slotting, warehouse: Warehouse, geometry: Geometry
) -> tuple[Ints, Ints, Ints]:
    seconds = warehouse.seconds
    n_orders, n_passes = len(start) - 1, int(geometry.pass_.max()) + 1
    order = np.repeat(np.arange(n_orders), np.diff(start))

    key = order * n_passes + geometry.pass_[slot]
    visits = Visits.gather(key, slotting.aisle[slot], slotting.bay[slot])
    if stops := geometry.stops:
        passes = walks_between_stops(key, stops.of_slot[slot], stops, warehouse.routing)
    else:
        passes = IN_ONE_BLOCK[warehouse.routing](visits, geometry)
    passes = passes + ticks(seconds.aisle) * visits.count
    walking = np.add.reduceat(passes, run_starts(visits.key // n_passes))

    picking = ticks(seconds.order + seconds.tour) + np.add.reduceat(geometry.pick[slot], start[:-1])

    lifts = np.zeros((n_orders, int(geometry.lift.max()) + 1), bool)
    lifts[order, geometry.lift[slot]] = True
    return walking, picking, ticks(seconds.lift) * lifts[:, 1:].sum(axis=1)


def slots_to_price(problem: Problem, slotting: Slotting) -> Ints:
    """The slot of each SKU. It is an error if an ordered one has none."""
    slot_of = slotting.slot_of(len(problem.skus))
    unslotted = np.flatnonzero((slot_of == EMPTY) & (problem.orders.picks(len(slot_of)) > 0))
    if len(unslotted):
        raise InputError(
            f"this slotting cannot be priced: {len(unslotted):,} ordered SKUs have no slot, "
            f"such as {problem.skus.name[unslotted[0]]!r}"
        )
    if problem.warehouse.restock:
        _refuse_misfits(problem, slot_of, slotting)
    return slot_of


def slotting_costs(problem: Problem, slotting: Slotting) -> OrderCosts:
    """Price each of the problem's orders under a slotting. `pt_slap.batching` has the same for
    carts that depend on the slotting."""
    assert not problem.warehouse.batches_by_proximity
    slot_of = slots_to_price(problem, slotting)
    if problem.warehouse.carts:
        return _in_carts(problem, slot_of, slotting)
    return order_costs(problem.orders, slot_of, slotting, problem.warehouse)


def _refuse_misfits(problem: Problem, slot_of: Ints, slotting: Slotting) -> None:
    """A forecast may have lines for a locked SKU whose volumes are not known."""
    assert problem.skus.litres is not None and slotting.litres is not None
    known = ~np.isnan(problem.skus.litres + slotting.litres[slot_of])
    ordered = np.flatnonzero(known & (problem.orders.picks(len(slot_of)) > 0))
    misfits = ordered[units_held(problem, ordered, slotting, slot_of[ordered]) == 0]
    if len(misfits):
        raise InputError(
            f"this slotting cannot be priced: {len(misfits):,} ordered SKUs do not fit their "
            f"slots, such as {problem.skus.name[misfits[0]]!r}"
        )


def _in_carts(problem: Problem, slot_of: Ints, slotting: Slotting) -> OrderCosts:
    """A tour walks once, and each line of each of its orders is a pick."""
    orders, warehouse, cart = problem.orders, problem.warehouse, carts_of(problem)
    tours = order_costs(as_tours(orders, cart), slot_of, slotting, warehouse)
    by_cart = np.argsort(cart, kind="stable")
    before, first = offsets(orders.sizes[by_cart]), offsets(np.bincount(cart))
    earlier = np.empty(len(orders), np.int64)  # the lines in each order's cart, ahead of its own
    earlier[by_cart] = before[:-1] - before[first[cart[by_cart]]]
    lines = np.diff(before[first])[cart]

    def shared(whole: Ints | int) -> Ints:
        each, rest = np.divmod(whole, lines)
        part: Ints = each * orders.sizes + np.clip(rest - earlier, 0, orders.sizes)
        return part

    picks = np.diff(offsets(measure(slotting, warehouse).pick[slot_of][orders.sku])[orders.start])
    picking = picks + ticks(warehouse.seconds.order) + shared(ticks(warehouse.seconds.tour))
    return OrderCosts(shared(tours.walking[cart]), picking, shared(tours.lift[cart]))


def score(problem: Problem, slotting: Slotting | None = None) -> Score:
    """Price the problem's orders under a slotting, by default today's."""
    slotting = problem.today if slotting is None else slotting
    return score_of(problem, slotting, slotting_costs(problem, slotting))


def score_of(problem: Problem, slotting: Slotting, costs: OrderCosts) -> Score:
    """Add up a slotting's `slotting_costs`, and its restocking."""
    refills = refills_by_sku(problem, slotting)
    by_part = costs.walking, costs.picking, costs.lift, refill_ticks(problem, refills)
    parts = [sum(part.tolist()) for part in by_part]
    walking, picking, lift, restock = (part / TICKS_PER_SECOND for part in parts)
    return Score(
        *(sum(parts) / TICKS_PER_SECOND, walking, picking, lift),
        orders=len(problem.orders),
        lines=len(problem.orders.sku),
        tours=int(carts_of(problem).max(initial=-1)) + 1,
        restock_seconds=restock,
        refills=float(refills.sum()),
    )
