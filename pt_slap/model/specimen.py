"""A small problem with every constraint and every term of the cost, for the self-test."""

from dataclasses import replace

import numpy as np

from pt_slap.model.arrays import Ints, Texts, codes, is_first
from pt_slap.model.orders import Orders
from pt_slap.model.problem import Problem, Skus
from pt_slap.model.routing import INSERTION
from pt_slap.model.slotting import EMPTY, empty_slots
from pt_slap.model.warehouse import Carts, Layout, Restock, Rules, Seconds, Warehouse

_AISLES, _BAYS, _LEVELS, _PER_SHELF = 18, 9, 3, 2
"""There are two groups of aisles, each wider than a strip, and blocks larger than a small team."""
_LONGEST_AISLE = 34
"""Its bays take two words of bits."""
_ORDERS, _LINES, _LONGEST_ORDER, _ORDERED_SKUS = 420, 2100, 100, 150
"""The longest order takes a warp several trips, and the busiest SKU gets a whole block."""


def specimen(routing: str, fine: bool = False) -> Problem:
    """For one of `KERNEL_ROUTINGS`. If `fine`, its distances are so finely divided that exact costs
    do not fit 32 bits. Otherwise it has restocking, whose costs never do."""
    rng = np.random.default_rng(0)
    grid = np.indices((_AISLES, _LONGEST_AISLE, _LEVELS, _PER_SHELF)).reshape(4, -1)
    aisle, bay, level, _ = grid[:, (grid[0] == 0) | (grid[1] < _BAYS)]
    slots = len(aisle)
    home = rng.permutation(slots)[: slots * 5 // 6]
    sku = np.full(slots, EMPTY)
    sku[home] = np.arange(len(home))
    today = replace(
        empty_slots(_texts(np.arange(slots)), aisle, bay + 1, level + 1),
        size=_texts(rng.integers(8, size=slots) // 7),
        zone=_texts((aisle + bay) % 5 // 4),
        max_weight=np.where(level == _LEVELS - 1, 5.0, np.inf),
        locked=rng.random(slots) < 0.03,
        sku=sku,
    )
    weight = np.minimum(rng.integers(1, 8, len(home)), today.max_weight[home])
    picked = (_ORDERED_SKUS * rng.random(_LINES) ** 3).astype(np.int64)
    order = np.sort(np.append(np.arange(_LINES) % _ORDERS, np.zeros(_LONGEST_ORDER, np.int64)))
    seconds = Seconds(bay=20, cross=3.001 if fine else 3)
    layout = Layout(depot=5.001 if fine else 5)
    if routing in ("sequence", INSERTION):
        routing = routing.replace(INSERTION, "optimal")
        layout = replace(layout, cross_aisles=(4, _BAYS), end=9, one_way=True)
    sku = np.append(np.arange(_LONGEST_ORDER), picked)
    orders = Orders.from_lines(order, sku, quantity=rng.integers(1, 9, len(sku)).astype(float))
    size = np.where(rng.random(len(home)) < 0.5, "0|1", today.size[home])
    carts, restock = Carts(batching="recorded"), None if fine else Restock(90)
    return Problem(
        orders=replace(orders, cart=np.maximum(np.arange(_ORDERS), _ORDERS // 20)),
        today=today if fine else replace(today, litres=np.where(today.size == "0", 30.0, 100.0)),
        skus=Skus(today.name[home], size, today.zone[home], weight, 30 * rng.random(len(home))),
        warehouse=Warehouse(
            routing, "per-level", "movable", seconds, layout, carts=carts, restock=restock
        ),
        held=np.zeros(slots, bool),
    )


def under_rules(problem: Problem) -> Problem:
    """A specimen with all of a site's rules, which today's slotting keeps with little to spare."""
    today, sku = problem.today, np.arange(len(problem.skus))
    home = today.slot_of(len(sku))
    aisle, bay = today.aisle[home], today.bay[home]
    busiest = np.bincount(aisle, problem.lines).max() / problem.lines.sum()
    skus = replace(
        problem.skus,
        apart=np.where(is_first(codes(aisle, bay)), _texts(bay), ""),
        bottom_first=np.where(sku % 10 == 0, aisle // 6, np.nan),
        together=np.where(sku < _ORDERED_SKUS, _texts(sku // 5), ""),
    )
    rules = Rules(round(float(busiest) + 0.01, 2), "apart", "bottom_first", "together")
    return replace(problem, skus=skus, warehouse=replace(problem.warehouse, rules=rules))


def _texts(numbers: Ints) -> Texts:
    return numbers.astype(str).astype(object)
