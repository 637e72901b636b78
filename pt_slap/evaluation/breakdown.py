"""The time that some orders take, by order and by aisle. Each adds up to the whole."""

from typing import Any

import numpy as np

from pt_slap.batching.pricing import batched
from pt_slap.model import cost
from pt_slap.model.arrays import Bools, Floats, Ints, codes
from pt_slap.model.carts import carts_of
from pt_slap.model.geometry import measure
from pt_slap.model.problem import Problem
from pt_slap.model.restocking import refills_by_order, refills_by_sku
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import TICKS_PER_SECOND


def by_order(problem: Problem, slotting: Slotting) -> dict[str, list[Any]]:
    """In the sequence of the input. A cart's orders share its time by their numbers of lines."""
    problem = batched(problem, slotting)
    orders, costs = problem.orders, cost.slotting_costs(problem, slotting)
    names = orders.names()
    columns = {
        "order": np.arange(len(orders)) if names is None else names,
        **({} if orders.day is None else {"date": orders.day}),
        "lines": orders.sizes,
        **_times(
            problem, costs.walking, costs.picking, costs.lift, refills_by_order(problem, slotting)
        ),
    }
    in_turn = slice(None) if orders.position is None else np.argsort(orders.position)
    return {name: cells[in_turn].tolist() for name, cells in columns.items()}


def by_aisle(problem: Problem, slotting: Slotting) -> dict[str, list[Any]]:
    """Picks and refills are an aisle's own. A tour's walk is shared equally by the aisles that it
    visits, its lifts by the picks that need them, and its fixed times by all its picks."""
    problem = batched(problem, slotting)
    orders, costs = problem.orders, cost.slotting_costs(problem, slotting)
    cart, geometry = carts_of(problem), measure(slotting, problem.warehouse)
    slot_of = slotting.slot_of(len(problem.skus))
    slot, tour = slot_of[orders.sku], np.repeat(cart, orders.sizes)
    aisle, pick, n_aisles = slotting.aisle[slot], geometry.pick[slot], len(slotting.aisle_names)
    visits = np.zeros(len(slot), bool)
    visits[np.unique(codes(tour, aisle), return_index=True)[1]] = True

    def shared(by_tour: Floats | Ints, among: Bools) -> Floats:
        each = by_tour / np.bincount(tour, among).clip(1)
        return np.bincount(aisle, each[tour] * among, n_aisles).astype(float)

    walking, picking, lift = (
        np.bincount(cart, it) for it in (costs.walking, costs.picking, costs.lift)
    )
    fixed = shared(picking - np.bincount(tour, pick), np.ones(len(slot), bool))
    columns = {
        "aisle": np.array(slotting.aisle_names, object),
        "lines": np.bincount(aisle, minlength=n_aisles),
        "visits": np.bincount(aisle[visits], minlength=n_aisles),
        **_times(
            problem,
            shared(walking, visits),
            fixed + np.bincount(aisle, pick, n_aisles),
            shared(lift, geometry.lift[slot] > 0),
            np.bincount(slotting.aisle[slot_of], refills_by_sku(problem, slotting), n_aisles),
        ),
    }
    return {name: cells.tolist() for name, cells in columns.items()}


def _times(problem: Problem, *parts: Floats | Ints) -> dict[str, Any]:
    """From the ticks of walking, picking and lifts, and the number of refills."""
    restock = problem.warehouse.restock
    seconds: list[Any] = [ticks / TICKS_PER_SECOND for ticks in parts[:3]]
    seconds.append(parts[3] * float(restock.seconds if restock else 0))
    names = (f"{name}_seconds" for name in ("total", "walking", "picking", "lift", "restock"))
    return dict(zip(names, [sum(seconds), *seconds], strict=True))
