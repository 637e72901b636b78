"""A synthetic online shop, with carts, restocking, three blocks, and demand that drifts.

It has 1,500 SKUs in 10 aisles of 18 bays. Level 1 has flow lanes, and levels 2 and 3 have bins.
An order takes most of its lines from one family of products, and each family has a season.
Today's slotting is what a spreadsheet made of the three months before the history.
"""

from dataclasses import replace

import numpy as np

from pt_slap.model.arrays import Ints, uniform
from pt_slap.model.orders import Orders
from pt_slap.model.placement import least_travel, spreadsheet_fills
from pt_slap.model.problem import Problem, Skus
from pt_slap.model.slotting import Slotting, empty_slots
from pt_slap.model.warehouse import Warehouse

SETTINGS = """\
routing = "sequence"

[seconds]
order = 10
tour = 60
aisle = 0
bay = 2
cross = 4
pick = [8, 6, 10]

[layout]
floor_levels = 3
cross_aisles = [6, 12]

[carts]
orders = 8

[restock]
seconds = 180
"""
_AISLES, _BAYS, _LANES, _BINS = 10, 18, (2, 300.0), (4, 50.0)
"""Lanes and bins: how many a shelf has, and the litres of each."""
_SKUS, _FAMILIES, _ORDERS_A_DAY = 1500, 75, 40
_BEFORE, _HISTORY, _AFTER = 90, 120, 30
"""In days."""
_MORE_LINES, _MORE_UNITS, _FROM_ITS_FAMILY = 7, 7, 0.6
"""About the mean lines of an order and units of a line, beyond the first; and the share of an
order's lines that are from its own family."""


def shop(warehouse: Warehouse) -> tuple[Problem, Problem]:
    """With the orders of its history, and of the month after. `warehouse` is that of `SETTINGS`."""
    bits = np.random.PCG64(0)
    litres = np.round(0.05 + 6 * uniform(bits.random_raw(_SKUS)) ** 4, 2)
    blank = np.full(_SKUS, "", object)
    names = np.array([f"S{sku:04}" for sku in range(_SKUS)], object)
    slots, (orders, day) = _racks(), _orders(bits)
    skus = Skus(names, blank, blank, np.zeros(_SKUS), litres)
    before, history, after = (
        Problem(orders.take(some), slots, skus, warehouse, np.zeros(len(slots), bool))
        for some in np.split(np.arange(len(day)), day.searchsorted([_BEFORE, _BEFORE + _HISTORY]))
    )
    today = least_travel(before, spreadsheet_fills(before))
    return replace(history, today=today), replace(after, today=today)


def _orders(bits: np.random.PCG64) -> tuple[Orders, Ints]:
    """The orders, and the number of each one's day."""

    def geometric(mean: float, count: int) -> Ints:
        return (1 - mean * np.log1p(-uniform(bits.random_raw(count)))).astype(np.int64)

    day = np.repeat(np.arange(_BEFORE + _HISTORY + _AFTER), _ORDERS_A_DAY)
    order = np.repeat(np.arange(len(day)), geometric(_MORE_LINES, len(day)))
    peak, draw = uniform(bits.random_raw(_FAMILIES)), uniform(bits.random_raw((4, len(order))))
    season = np.exp(1.5 * np.cos(2 * np.pi * (day[:, None] / 365 - peak)))
    reached = np.cumsum(season / np.arange(1, _FAMILIES + 1) ** 0.5, axis=1)[order]
    own = np.where(draw[0] < _FROM_ITS_FAMILY, draw[1][order], draw[2])
    family = (reached < own[:, None] * reached[:, -1:]).sum(axis=1)
    sku = family + _FAMILIES * (_SKUS // _FAMILIES * draw[3] ** 2).astype(np.int64)
    date = np.datetime64("2025-01-01") + day - _BEFORE
    quantity = geometric(_MORE_UNITS, len(order)).astype(float)
    return Orders.from_lines(order, sku, date, quantity=quantity), day


def _racks() -> Slotting:
    grid = np.indices((_AISLES, _BAYS, 3, _BINS[0])).reshape(4, -1) + 1
    aisle, bay, level, _ = places = grid[:, (grid[2] > 1) | (grid[3] <= _LANES[0])]
    names = ("A{:02}-{:02}-{}-{}".format(*place) for place in places.T)
    return replace(
        empty_slots(names, aisle, bay, level),
        size=np.where(level > 1, "bin", "lane").astype(object),
        litres=np.where(level > 1, _BINS[1], _LANES[1]),
    )
