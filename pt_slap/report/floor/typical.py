"""One real order that stands for the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pt_slap.model.arrays import Ints
from pt_slap.model.cost import OrderCosts, order_costs
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import TICKS_PER_SECOND

MOST_LINES = 300
"""The walk of a longer order would cover the floor, and take long to trace."""
_CANDIDATES = 201
"""Enough orders to place their median within a few percentiles."""


@dataclass(frozen=True, eq=False)
class Typical:
    name: str | None
    skus: Ints
    seconds: list[float]
    """By slotting, as is the next."""
    walking_seconds: list[float]


def typical_order(problem: Problem, slottings: Sequence[Slotting]) -> Typical | None:
    """Its size is the median among orders of several lines, since one line shows no routing.

    Among those of that size, it has the median saving or, for one slotting, the median time.
    """
    sizes = problem.orders.sizes
    several = np.sort(sizes[sizes > 1] if (sizes > 1).any() else sizes)
    if not len(several) or (size := several[(len(several) - 1) // 2]) > MOST_LINES:
        return None
    alike = np.flatnonzero(sizes == size)
    orders = problem.orders.take(alike[:: 1 + len(alike) // _CANDIDATES])
    costs = [
        order_costs(orders, each.slot_of(len(problem.skus)), each, problem.warehouse)
        for each in slottings
    ]
    k = _median(costs)
    names = orders.names()
    return Typical(
        name=None if names is None else names[k],
        skus=orders.sku[orders.start[k] : orders.start[k + 1]],
        seconds=[float(each.seconds[k]) for each in costs],
        walking_seconds=[float(each.walking[k] / TICKS_PER_SECOND) for each in costs],
    )


def _median(costs: Sequence[OrderCosts]) -> int:
    key = costs[0].total - (costs[-1].total if len(costs) > 1 else 0)
    return int(np.argsort(key, kind="stable")[len(key) // 2])
