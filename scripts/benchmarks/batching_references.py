"""What `proximity` is held against. Both batch a problem of one day, priced by the plain scorer."""

from collections.abc import Sequence
from itertools import chain, combinations

import numpy as np

import pt_slap
from pt_slap.model.arrays import Ints
from pt_slap.model.carts import as_tours, loads
from pt_slap.model.cost import order_costs
from pt_slap.model.warehouse import ticks


def prices(problem: pt_slap.Problem, carts: Sequence[Sequence[int]]) -> Ints:
    """The ticks of each cart's walk, lifts and tour."""
    today, warehouse = problem.today, problem.warehouse
    members = problem.orders.without_details().take(np.fromiter(chain(*carts), np.int64))
    tours = as_tours(members, np.repeat(np.arange(len(carts)), [len(cart) for cart in carts]))
    costs = order_costs(tours, today.slot_of(len(problem.skus)), today, warehouse)
    return costs.walking + costs.lift + ticks(warehouse.seconds.tour)


def total(problem: pt_slap.Problem, cart: Ints) -> int:
    """The same for a batching, given as the cart of each order."""
    carts = np.split(np.argsort(cart), np.cumsum(np.bincount(cart))[:-1])
    return int(prices(problem, [each.tolist() for each in carts]).sum())


def exact(problem: pt_slap.Problem) -> int:
    """The least total: set partitioning, by a dynamic programme over the subsets of the orders."""
    (load, capacity), count = loads(problem), len(problem.orders)
    members = np.arange(1 << count)[:, None] >> np.arange(count) & 1
    size = members.sum(axis=1)
    sets = np.flatnonzero((size == 1) | (size > 1) & (members @ load <= capacity).all(axis=1))
    price = prices(problem, [np.flatnonzero(members[each]).tolist() for each in sets])
    best, first = np.zeros(1 << count, np.int64), sets & -sets
    led_by = {1 << k: (sets[first == 1 << k], price[first == 1 << k]) for k in range(count)}
    for orders in [*range(2, 1 << count, 2), (1 << count) - 1]:
        carts, cost = led_by[orders & -orders]
        inside = carts & orders == carts
        best[orders] = (cost[inside] + best[orders ^ carts[inside]]).min()
    return int(best[-1])


def savings(problem: pt_slap.Problem) -> int:
    """The total under the algorithm of Clarke and Wright: merge the two carts that save most, and
    compute the new cart's savings afresh."""
    (load, capacity), count = loads(problem), len(problem.orders)
    carts = {order: [order] for order in range(count)}
    price, saving = prices(problem, list(carts.values())), np.full((count, count), -1)

    def compute(pairs: list[tuple[int, int]]) -> None:
        one, other = np.array(pairs, np.int64).reshape(-1, 2).T
        fit = (load[one] + load[other] <= capacity).all(axis=1)
        if fit.any():
            one, other = one[fit], other[fit]
            merged = prices(problem, [carts[a] + carts[b] for a, b in zip(one, other, strict=True)])
            saving[one, other] = price[one] + price[other] - merged

    compute(list(combinations(carts, 2)))
    while saving.max() >= 0:
        kept, gone = divmod(int(saving.argmax()), count)
        price[kept] += price[gone] - saving[kept, gone]
        load[kept] += load[gone]
        carts[kept] += carts.pop(gone)
        saving[[kept, gone]] = saving[:, [kept, gone]] = -1
        compute([(kept, other) for other in carts if other != kept])
    return int(price[list(carts)].sum())
