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
from pt_slap.model.arrays import Floats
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
    "12 orders": (2, Carts(orders=12)),
    "30 lines": (5, Carts(lines=30)),
    "8 orders": (14, Carts(orders=8)),
}
"""By the size of a cart: the mean lines of an order, and that cart."""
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


def _large_days(floor: str, routing: str, lines: int, carts: Carts) -> list[float]:
    """The three savings of the table in per cent, and the larger day's CPU seconds."""
    day, large = (case(floor, routing, count, lines, carts) for count in (_DAY, _LARGE_DAY))
    ours, began = total(day, by_proximity(day, day.today)), process_time()
    cart, seconds = by_proximity(large, large.today), process_time() - began
    ratios = ours / total(day, carts_of(day)), ours / savings(day)
    shares = (*ratios, total(large, cart) / total(large, carts_of(large)))
    return [*(100 * (1 - share) for share in shares), seconds]


def _range(values: Floats, decimals: int) -> str:
    return f"{values.min():.{decimals}f}\N{EN DASH}{values.max():.{decimals}f}"


def against_references(_: Bench) -> None:
    """Costs are walking and the time per tour. Ranges are over the floors."""
    header(
        *("Mean lines per order", "Cart", f"{_DAY} orders, against arrival"),
        *(f"{_DAY}, against Clarke and Wright's savings", f"{_LARGE_DAY:,}, against arrival"),
    )
    seconds = []
    for name, (lines, carts) in _ORDERS.items():
        *saved, took = np.array([_large_days(*floor, lines, carts) for floor in _FLOORS]).T
        row(lines, name, *(f"{each}%" for each in map(_range, saved, (0, 1, 0))))
        seconds += took.tolist()
    print(f"\nThe larger day takes {min(seconds):.1f} to {max(seconds):.1f} CPU seconds.\n")
    header("Floor", "Routing", "Mean gap to the exact best", "Largest")
    for floor, routing in _FLOORS:
        gaps = _small_days(floor, routing)
        row(floor, f"`{routing}`", f"{np.mean(gaps):.2%}", f"{max(gaps):.2%}")
