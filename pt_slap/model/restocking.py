"""How many units a slot holds, and what refilling it costs."""

import numpy as np

from pt_slap.model.arrays import Floats, Ints
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import ticks

_ROUNDING_ERROR = 1e-14
"""A quotient of decimals that is whole may fall short by this share in binary: 0.3 / 0.1 does."""
_TURNS = [0, 1, 2], [1, 0, 2]
"""The two upright orientations: length and width may trade places."""


def units_held(problem: Problem, skus: Ints, slotting: Slotting, slots: Ints) -> Floats:
    """The units of each SKU that its slot holds, or 0 if a volume is not known. The two arrays of
    indices are broadcast against each other.

    It is floor(fill * the slot's litres / the SKU's). Where both have dimensions, those give the
    volumes, and it is no more than stand in the slot upright, all turned the same way.
    """
    master, restock = problem.skus, problem.warehouse.restock
    assert restock and master.litres is not None and slotting.litres is not None
    held = _whole(restock.fill * slotting.litres[slots] / master.litres[skus])
    if master.dimensions is not None and slotting.dimensions is not None:
        room, unit = slotting.dimensions[slots], master.dimensions[skus]
        upright = np.maximum(*(_whole(room / unit[..., turn]).prod(axis=-1) for turn in _TURNS))
        usable = _whole(restock.fill * room.prod(axis=-1) / unit.prod(axis=-1))
        held = np.where(np.isnan(upright), held, np.minimum(upright, usable))
    return np.nan_to_num(held)


def _whole(quotient: Floats) -> Floats:
    return np.floor(quotient * (1 + _ROUNDING_ERROR))


def refills(units: Floats, held: Floats) -> Floats:
    """Units picked / units held. An SKU that does not fit is refilled for each unit."""
    return units / np.maximum(held, 1)


def refill_ticks(problem: Problem, count: Floats) -> Ints:
    """The time for each of some numbers of refills."""
    restock = problem.warehouse.restock
    return np.rint(count * ticks(restock.seconds if restock else 0)).astype(np.int64)


def refills_by_sku(problem: Problem, slotting: Slotting, weights: Ints | None = None) -> Floats:
    """Over all orders, each counted by its weight. Without restocking there are none."""
    n_skus = len(problem.skus)
    if not problem.warehouse.restock:
        return np.zeros(n_skus)
    held = units_held(problem, np.arange(n_skus), slotting, slotting.slot_of(n_skus))
    return refills(problem.orders.units(n_skus, weights), held)


def refills_by_order(problem: Problem, slotting: Slotting) -> Floats:
    """The refills that each order's units cause."""
    orders, n_skus = problem.orders, len(problem.skus)
    if not problem.warehouse.restock or orders.quantity is None:
        return np.zeros(len(orders))
    held = units_held(problem, np.arange(n_skus), slotting, slotting.slot_of(n_skus))
    by_line = refills(orders.quantity, held[orders.sku])
    return np.bincount(orders.order_of_line(), by_line, len(orders)).astype(float)
