"""The scorer, for any batching."""

from dataclasses import replace
from hashlib import blake2b

import numpy as np

from pt_slap.batching.proximity import by_proximity
from pt_slap.model import cost
from pt_slap.model.arrays import Floats, Ints
from pt_slap.model.carts import arrivals, loads, with_carts
from pt_slap.model.cost import OrderCosts, Score
from pt_slap.model.geometry import place_table
from pt_slap.model.problem import Problem
from pt_slap.model.restocking import refill_ticks, refills_by_order
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import TICKS_PER_SECOND

_REMEMBERED = 8
"""A run prices a few slottings several times each, on its history and on parts of it."""

_latest: dict[bytes, Ints] = {}


def batched(problem: Problem, slotting: Slotting) -> Problem:
    """The problem with the carts that it has under a slotting, as `carts_of` then gives them."""
    if not problem.warehouse.batches_by_proximity:
        return problem
    key = _digest(problem, slotting)
    if (cart := _latest.pop(key, None)) is None:
        cart = by_proximity(problem, slotting)
        cart.flags.writeable = False
    _latest[key] = cart
    for oldest in list(_latest)[:-_REMEMBERED]:
        _latest.pop(oldest, None)
    return with_carts(problem, cart)


def _digest(problem: Problem, slotting: Slotting) -> bytes:
    """Of all that the carts depend on: the settings, the orders, the places, and each line's."""
    orders, warehouse, graph = problem.orders, problem.warehouse, problem.warehouse.graph
    arrays = [orders.start, *arrivals(orders), *loads(problem)]
    arrays += [slotting.shelf[cost.slots_to_price(problem, slotting)][orders.sku]]
    arrays += place_table(slotting, warehouse)
    settings = replace(warehouse, graph=None, restock=None), graph and graph.digest
    digest = blake2b(
        repr((settings, slotting.aisle_names, [array.shape for array in arrays])).encode()
    )
    for array in arrays:
        digest.update(np.ascontiguousarray(array, np.int64).tobytes())
    return digest.digest()


def slotting_costs(problem: Problem, slotting: Slotting) -> OrderCosts:
    """Price each of the problem's orders under a slotting."""
    return cost.slotting_costs(batched(problem, slotting), slotting)


def score(problem: Problem, slotting: Slotting | None = None) -> Score:
    """Price the problem's orders under a slotting, by default today's."""
    slotting = problem.today if slotting is None else slotting
    return cost.score(batched(problem, slotting), slotting)


def itemised_score(problem: Problem, slotting: Slotting) -> tuple[Score, Floats]:
    """The `score`, and the seconds of each order without restocking, from one pricing."""
    problem = batched(problem, slotting)
    costs = cost.slotting_costs(problem, slotting)
    return cost.score_of(problem, slotting, costs), costs.seconds


def seconds_by_order(problem: Problem, slotting: Slotting) -> Floats:
    """With each order's part in the restocking."""
    restocking = refill_ticks(problem, refills_by_order(problem, slotting)) / TICKS_PER_SECOND
    return slotting_costs(problem, slotting).seconds + restocking
