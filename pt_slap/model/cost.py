"""The NumPy scorer (the paper's 4.1 to 4.5). It shares no code with the search.

Beyond one block, it is given the distances and the shortest tours by `distances.py`.
"""

from dataclasses import dataclass

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Floats, Ints, run_starts
from pt_slap.model.geometry import Geometry, measure
from pt_slap.model.orders import Orders
from pt_slap.model.problem import Problem
from pt_slap.model.routing import IN_ONE_BLOCK, walks_between_stops
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.model.visits import Visits
from pt_slap.model.warehouse import TICKS_PER_SECOND, Warehouse, ticks

_LINES_AT_ONCE = 1 << 19
"""Orders are priced in batches of about this many lines, to bound the memory."""


@dataclass(frozen=True)
class Score:
    """The time that a set of orders takes. Picking includes the fixed time per order."""

    total_seconds: float
    walking_seconds: float
    picking_seconds: float
    lift_seconds: float
    orders: int
    lines: int


@dataclass(frozen=True, eq=False)
class OrderCosts:
    """The ticks that each order takes."""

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
    """Price each order, with SKU `k` in slot `slot_of[k]`. Every ordered SKU must have a slot."""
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
    n_orders, n_walks = len(start) - 1, int(geometry.walk.max()) + 1
    order = np.repeat(np.arange(n_orders), np.diff(start))

    key = order * n_walks + geometry.walk[slot]
    visits = Visits.gather(key, slotting.aisle[slot], slotting.bay[slot])
    if stops := geometry.stops:
        passes = walks_between_stops(key, stops.of_slot[slot], stops, warehouse.routing)
    else:
        passes = IN_ONE_BLOCK[warehouse.routing](visits, geometry)
    passes = passes + ticks(seconds.aisle) * visits.count
    walking = np.add.reduceat(passes, run_starts(visits.key // n_walks))

    picking = ticks(seconds.order) + np.add.reduceat(geometry.pick[slot], start[:-1])

    lifts = np.zeros((n_orders, int(geometry.lift.max()) + 1), bool)
    lifts[order, geometry.lift[slot]] = True
    return walking, picking, ticks(seconds.lift) * lifts[:, 1:].sum(axis=1)


def slotting_costs(problem: Problem, slotting: Slotting) -> OrderCosts:
    """Price each of the problem's orders under a slotting."""
    slot_of = slotting.slot_of(len(problem.skus))
    unslotted = np.flatnonzero((slot_of == EMPTY) & (problem.orders.picks(len(slot_of)) > 0))
    if len(unslotted):
        raise InputError(
            f"this slotting cannot be priced: {len(unslotted):,} ordered SKUs have no slot, "
            f"such as {problem.skus.name[unslotted[0]]!r}"
        )
    return order_costs(problem.orders, slot_of, slotting, problem.warehouse)


def score(problem: Problem, slotting: Slotting | None = None) -> Score:
    """Price the problem's orders under a slotting, by default today's."""
    costs = slotting_costs(problem, problem.today if slotting is None else slotting)
    parts = [sum(part.tolist()) for part in (costs.walking, costs.picking, costs.lift)]
    walking, picking, lift = (part / TICKS_PER_SECOND for part in parts)
    total = sum(parts) / TICKS_PER_SECOND
    return Score(total, walking, picking, lift, len(problem.orders), len(problem.orders.sku))
