"""Carts by `proximity`, against the exact best, arrival and the savings algorithm."""

from dataclasses import replace
from itertools import product
from time import process_time

import numpy as np

import pt_slap
from benchmarks.batching_references import exact, savings, total
from benchmarks.bench import Bench, header, row
from benchmarks.floor_cases import on_floor
from pt_slap.batching.proximity import by_proximity
from pt_slap.model.carts import carts_of
from pt_slap.model.orders import Orders
from pt_slap.model.plant import plant
from pt_slap.model.routing import IN_ONE_BLOCK
from pt_slap.model.warehouse import Carts, Seconds

_FLOORS = [
    *(("one block", routing) for routing in IN_ONE_BLOCK),
    ("three blocks", "sequence"),
    ("two blocks", "optimal"),
    ("three blocks", "optimal"),
    ("mezzanine", "optimal"),
]
_ORDERS = {
    "2 lines, 12 to a cart": (2, Carts(orders=12)),
    "5 lines, 30 lines to a cart": (5, Carts(lines=30)),
    "14 lines, 8 to a cart": (14, Carts(orders=8)),
}
_SMALL_DAYS = (
    (3, Carts(orders=4)),
    (5, Carts(lines=16)),
    (3, Carts(weight=25)),
    (14, Carts(orders=6)),
)
_DAY, _LARGE_DAY = 300, 5000


def case(
    floor: str, routing: str, count: int, lines: int, carts: Carts, seed: int = 0
) -> pt_slap.Problem:
    """A day in 21 aisles of up to 20 bays, slotted at random, with 60 s for each tour. An order's
    lines are geometric with the given mean. A fifth of the SKUs have 58% of the lines."""
    problem, rng = plant(1, 3), np.random.default_rng(seed)
    if floor != "one block":
        problem = on_floor(problem, floor, routing)
    order, skus = np.repeat(np.arange(count), rng.geometric(1 / lines, count)), len(problem.skus)
    sku = rng.permutation(skus)[(skus * rng.random(len(order)) ** 3).astype(int)]
    warehouse = replace(
        problem.warehouse,
        routing=routing,
        seconds=Seconds(0, 3, 2, 4, 0, (8, 6, 10), tour=60),
        carts=replace(carts, batching="proximity"),
    )
    return replace(
        problem,
        orders=Orders.from_lines(order, sku, quantity=np.ones(len(sku))),
        skus=replace(problem.skus, weight=rng.lognormal(0.5, 0.8, skus).round(2)),
        warehouse=warehouse,
    )


def _small_days(floor: str, routing: str) -> list[float]:
    """The gaps to the exact best."""
    gaps = []
    for seed, ((lines, carts), count) in enumerate(product(_SMALL_DAYS, (10, 12, 13, 15))):
        problem = case(floor, routing, count, lines, carts, seed)
        gaps.append(total(problem, by_proximity(problem, problem.today)) / exact(problem) - 1)
    return gaps


def against_references(_: Bench) -> None:
    """Costs are walking and the time per tour. Seconds are CPU time, on all cores together."""
    header("Floor", "Routing", "Mean gap to the exact best", "Largest")
    for floor, routing in _FLOORS:
        gaps = _small_days(floor, routing)
        row(floor, f"`{routing}`", f"{np.mean(gaps):.2%}", f"{max(gaps):.2%}")
    print()
    header(
        *("Orders", "Floor", "Routing", f"{_DAY}: against arrival", "Against savings"),
        *(f"{_LARGE_DAY:,}: against arrival", "Seconds"),
    )
    for (name, orders), (floor, routing) in product(_ORDERS.items(), _FLOORS):
        day, large = (case(floor, routing, count, *orders) for count in (_DAY, _LARGE_DAY))
        ours, began = total(day, by_proximity(day, day.today)), process_time()
        cart, seconds = by_proximity(large, large.today), process_time() - began
        ratios = ours / total(day, carts_of(day)), ours / savings(day)
        shares = (*ratios, total(large, cart) / total(large, carts_of(large)))
        row(name, floor, f"`{routing}`", *(f"{x - 1:+.1%}" for x in shares), f"{seconds:.1f}")
