"""One real tour that stands for the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pt_slap.model.arrays import Floats, Ints, codes, distinct
from pt_slap.model.carts import carts_of, with_carts
from pt_slap.model.cost import slotting_costs
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import TICKS_PER_SECOND

MOST_LINES = 300
"""The walk of a longer tour would cover the floor, and take long to trace."""
_CANDIDATES = 201
"""Enough tours to place their median within a few percentiles."""


@dataclass(frozen=True, eq=False)
class Typical:
    name: str | None
    """Of its first order."""
    orders: int
    lines: int
    skus: Ints
    seconds: list[float]
    """By slotting."""
    walking_seconds: list[float]
    """By slotting."""


def typical_tour(problem: Problem, slottings: Sequence[Slotting]) -> Typical | None:
    """Its size is the median among tours of several lines, since one line shows no routing.

    Among those of that size, it has the median saving or, for one slotting, the median time. It
    has the same orders under each slotting, so under `proximity` it is a cart of `arrival`.
    """
    cart = carts_of(problem)
    sizes = np.bincount(cart, problem.orders.sizes)
    several = np.sort(sizes[sizes > 1] if (sizes > 1).any() else sizes)
    if not len(several) or (size := several[(len(several) - 1) // 2]) > MOST_LINES:
        return None
    alike = np.flatnonzero(sizes == size)
    some = np.flatnonzero(np.isin(cart, alike[:: 1 + len(alike) // _CANDIDATES]))
    cart = codes(cart[some])
    sample = with_carts(replace(problem, orders=problem.orders.take(some)), cart)
    costs = [slotting_costs(sample, each) for each in slottings]
    total = [np.bincount(cart, each.total).astype(float) for each in costs]
    k = _median(total)
    orders = sample.orders.take(np.flatnonzero(cart == k))
    names = orders.names()
    return Typical(
        name=None if names is None else names[0],
        orders=len(orders),
        lines=len(orders.sku),
        skus=distinct(orders.sku),
        seconds=[float(each[k] / TICKS_PER_SECOND) for each in total],
        walking_seconds=[float(each.walking[cart == k].sum() / TICKS_PER_SECOND) for each in costs],
    )


def _median(costs: Sequence[Floats]) -> int:
    key = costs[0] - (costs[-1] if len(costs) > 1 else 0)
    return int(np.argsort(key, kind="stable")[len(key) // 2])
