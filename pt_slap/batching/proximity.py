"""The carts that cost least under a slotting. `docs/batching.md` has the results.

A cart costs its walk, its lifts and the time per tour, since picks do not depend on the carts.
Each window's orders are sorted by where they lie and cut into waves, which `kernels/cpu/batching/`
solves on all cores. The scorer then prices the result and arrival's carts, and each window keeps
the cheaper.
"""

import math
from dataclasses import replace

import numpy as np

from pt_slap.batching.job import BatchingJob, encode_floor
from pt_slap.model.arrays import Ints, codes, fingerprints, offsets, run_starts, spans
from pt_slap.model.carts import arrivals, as_tours, carts_of, loads, oversize
from pt_slap.model.cost import order_costs, slots_to_price
from pt_slap.model.footprints import footprints
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import ticks

_WORK, _FOR_ORDERS = 2.5e9, 5000
"""A history of n orders gets `_WORK * sqrt(n / _FOR_ORDERS)` units of work, which are about
nanoseconds: 0.35 s for 100 orders, and 35 s for a million."""
_LARGEST_WAVE = 5040
"""A wave's seeding is quadratic, and Ctrl-C waits for its end. Most sizes of cart divide this."""
_CANDIDATES, _MOST_ORDERS_FOR_CANDIDATES = 16, 20
"""Where the kernels' routes are about 2% too long, the scorer chooses among a small window's best
batchings. In a larger one, the errors of its many carts cancel."""


def by_proximity(problem: Problem, slotting: Slotting, effort: float = 1) -> Ints:
    """The cart of each order, from 0. `effort` multiplies the work, and with 0 the carts are only
    seeded. No window costs more than if its carts were filled by arrival."""
    slot_of = slots_to_price(problem, slotting)
    if not len(problem.orders):
        return np.zeros(0, np.int64)
    window = windows(problem)
    days = replace(problem.orders, day=window.astype("datetime64[D]"))
    by_arrival = carts_of(replace(problem, orders=days))
    found = _search(problem, slotting, slot_of, window, by_arrival, effort)
    return _cheapest(problem, slotting, slot_of, window, [by_arrival, *found])


def windows(problem: Problem) -> Ints:
    """The window of each order, from 0."""
    carts, (sequence, days) = problem.warehouse.carts, arrivals(problem.orders)
    assert carts
    turn = np.arange(len(sequence)) - np.repeat(days[:-1], np.diff(days))
    window = np.empty(len(sequence), np.int64)
    window[sequence] = np.cumsum(turn % min(carts.window or len(turn), len(turn)) == 0) - 1
    return window


def _search(
    problem: Problem,
    slotting: Slotting,
    slot_of: Ints,
    window: Ints,
    by_arrival: Ints,
    effort: float,
) -> list[Ints]:
    """Some batchings, each of which may be the best for any window."""
    orders, (load, capacity) = problem.orders, loads(problem)
    encoding = encode_floor(slotting, problem.warehouse)
    floor = encoding.floor
    of_place = codes(floor.places.node, floor.places.lift)
    place = np.unique(of_place, return_index=True)[1]
    location = of_place[slotting.shelf][slot_of].astype(np.int32)[orders.sku]

    # Sorted by where they lie, the orders of a wave are alike, and so are neighbours in it.
    ends = (each.reduceat(location, orders.start[:-1]) for each in (np.minimum, np.maximum))
    sequence = np.lexsort([*ends, window])
    sequence = sequence[~oversize(problem)[sequence]]
    if not len(sequence):
        return []
    first = np.append(run_starts(window[sequence]), len(sequence))
    turn = np.arange(len(sequence)) - np.repeat(first[:-1], np.diff(first))
    wave_start = np.append(np.flatnonzero(turn % _LARGEST_WAVE == 0), len(sequence))
    small = np.repeat(np.diff(first) <= _MOST_ORDERS_FOR_CANDIDATES, np.diff(first))
    doubtful = floor.approximate and effort > 0 and small.any() and len(orders) <= _FOR_ORDERS
    candidates, sizes = _CANDIDATES if doubtful else 1, orders.sizes[sequence]
    job = BatchingJob(
        wave_start=wave_start,
        line_start=offsets(sizes),
        location=location[spans(orders.start[sequence], sizes)],
        load=load[sequence],
        capacity=capacity,
        place=place.astype(np.int32),
        marks=footprints(floor, place, len(orders.sku) // (int(by_arrival.max()) + 1)),
        cart=np.empty((candidates, len(sequence)), np.int32),
        orders=len(sequence),
        locations=len(place),
        capacities=len(capacity),
        candidates=candidates,
        unit=encoding.precision.unit,
        tour=ticks(problem.warehouse.seconds.tour),
        work=round(effort * _WORK / math.sqrt(_FOR_ORDERS * len(orders))),
    )
    job.run(encoding)
    earlier = np.repeat(wave_start[:-1], np.diff(wave_start))
    carts = np.tile(len(sequence) + np.arange(len(orders)), (candidates, 1))
    carts[:, sequence] = earlier + np.where(small, job.cart, job.cart[0])
    return [codes(cart) for cart in carts]


def _cheapest(
    problem: Problem, slotting: Slotting, slot_of: Ints, window: Ints, batchings: list[Ints]
) -> Ints:
    """For each window, the carts of the first batching that the scorer finds cheapest there."""
    orders, count = problem.orders.without_details(), len(problem.orders)
    cart = np.concatenate([each + k * count for k, each in enumerate(batchings)])
    by_cart = np.argsort(cart, kind="stable")
    order, first = by_cart % count, run_starts(cart[by_cart])
    sizes = np.diff(first, append=len(order))
    # A cart that several batchings have is priced once.
    _, new, same = np.unique(np.add.reduceat(fingerprints(order), first), True, True)
    members = orders.take(order[spans(first[new], sizes[new])])
    tours = as_tours(members, np.repeat(np.arange(len(new)), sizes[new]))
    costs = order_costs(tours, slot_of, slotting, problem.warehouse)
    price = costs.walking + costs.lift + ticks(problem.warehouse.seconds.tour)
    total = np.zeros((len(batchings), window.max() + 1), np.int64)
    np.add.at(total, (by_cart[first] // count, window[order[first]]), price[same])
    chosen = total.argmin(axis=0)[window]
    return codes(window, cart[chosen * count + np.arange(count)])
