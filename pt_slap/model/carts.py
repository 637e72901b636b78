"""Which orders share a tour, where that does not depend on the slotting."""

from dataclasses import replace

import numpy as np

from pt_slap.model.arrays import Bools, Floats, Ints, codes, run_starts
from pt_slap.model.orders import Orders
from pt_slap.model.problem import Problem
from pt_slap.model.warehouse import Carts

_PARTS = 1_000_000
"""Loads are counted in millionths, so that three of 0.1 fill a cart of 0.3."""


def arrivals(orders: Orders) -> tuple[Ints, Ints]:
    """The orders by day, by the time of their first line, and by their position in the input; and
    where each day begins in that sequence, with one more for the end."""
    day = np.zeros(len(orders), np.int64) if orders.day is None else orders.day.view(np.int64)
    keys = [key for key in (orders.position, orders.first_times(), day) if key is not None]
    sequence = np.lexsort(keys)
    return sequence, np.append(run_starts(day[sequence]), len(orders))


def loads(problem: Problem) -> tuple[Ints, Ints]:
    """The load of each order, as a row, and the capacity of a cart. Both have an entry for each
    capacity that is given. A load above a capacity is cut to the capacity plus 1."""
    orders, skus, carts = problem.orders, problem.skus, problem.warehouse.carts
    assert carts is not None

    def amounts(name: str) -> Floats | Ints:
        if name in ("orders", "lines"):
            return orders.sizes if name == "lines" else np.ones(len(orders))
        each = 1 if name == "units" else getattr(skus, name)[orders.sku]
        assert orders.quantity is not None
        return np.bincount(orders.order_of_line(), orders.quantity * each, len(orders))

    given = carts.capacities
    capacity = np.rint(np.array(list(given.values()), float) * _PARTS)
    load = np.array([amounts(name) for name in given], float).reshape(len(given), len(orders)).T
    load = np.minimum(np.rint(load * _PARTS), capacity + 1)
    return np.ascontiguousarray(load, np.int64), capacity.astype(np.int64)


def oversize(problem: Problem) -> Bools:
    """The orders that are larger than a cart. Each gets a tour of its own."""
    load, capacity = loads(problem)
    return np.asarray((load > capacity).any(axis=1))


def carts_of(problem: Problem) -> Ints:
    """The tour of each order, from 0. Under `proximity`, these are the carts of `arrival`."""
    orders, carts = problem.orders, problem.warehouse.carts
    if carts is None:
        return np.arange(len(orders))
    if carts.batching == "recorded":
        assert orders.cart is not None
        return codes(orders.cart)
    (sequence, days), (load, capacity) = arrivals(orders), loads(problem)
    ends = np.repeat(days[1:], np.diff(days))  # of a cart that begins with each order
    for column, room in zip(load[sequence].T, capacity, strict=True):
        total = np.cumsum(column)
        ends = np.minimum(ends, np.searchsorted(total, total - column + room, "right"))
    first, begins, following = 0, np.zeros(len(orders), bool), ends.tolist()
    while first < len(orders):
        begins[first], first = True, max(following[first], first + 1)
    cart = np.empty(len(orders), np.int64)
    cart[sequence] = np.cumsum(begins) - 1
    return cart


def with_carts(problem: Problem, cart: Ints) -> Problem:
    """The problem with these carts as its recorded ones."""
    warehouse = replace(problem.warehouse, carts=Carts(batching="recorded"))
    return replace(problem, orders=replace(problem.orders, cart=cart), warehouse=warehouse)


def as_tours(orders: Orders, cart: Ints) -> Orders:
    """Each cart as one order, which has each of its SKUs once."""
    return Orders.from_lines(np.repeat(cart, orders.sizes), orders.sku)
