"""The orders as the search sees them: under a half-life, a forecast of the orders to come."""

from dataclasses import replace

import numpy as np

from pt_slap.demand.ages import ages
from pt_slap.demand.expected import with_expected
from pt_slap.demand.new_products import with_new_products
from pt_slap.demand.resampling import resampled
from pt_slap.model.arrays import Floats
from pt_slap.model.carts import carts_of, with_carts
from pt_slap.model.objective import FULL_WEIGHT
from pt_slap.model.problem import Problem

_BACKGROUND_SHARE, _BACKGROUND_ORDERS = 0.05, 32
"""The whole history weighs at least this share of the recent orders, and this many orders."""
_HIGHEST_FLOOR = 1 / FULL_WEIGHT
"""The least weight that a kernel can hold. A higher floor would blunt the half-life."""
_GRAIN = 2.0**-30
"""Weights are multiples of this, as the last bit of a power differs between processors."""


def weighted(problem: Problem, half_life: float | None) -> tuple[Problem, Floats | None]:
    """The problem to search, and the weight of each of its orders, unless they count alike.

    SKUs with a forecast get that demand. Under a half-life, others with little or no history get
    some too. Carts are drawn anew. The result depends on the arguments alone.
    """
    weights, lines = None, len(problem.orders.sku)
    if problem.warehouse.rules:
        problem = replace(problem, history=problem.orders)
    if problem.warehouse.carts:
        problem = with_carts(problem, carts_of(problem))
    has_forecast = problem.skus.has_forecast
    if half_life is not None or has_forecast.any():
        orders = problem.orders
        orders = orders if problem.warehouse.restock else replace(orders, quantity=None)
        if half_life is not None:
            age = ages(orders)
            orders, weights = with_new_products(orders, has_forecast, age, decayed(age, half_life))
        if has_forecast.any():
            orders, weights = with_expected(orders, problem.skus, weights)
        problem = replace(problem, orders=orders)
    return resampled(problem, weights, lines) if problem.warehouse.carts else (problem, weights)


def decayed(age: Floats, half_life: float) -> Floats:
    """Weights that halve with age, down to a floor. An order of unknown age has the mean weight.

    Without the floor, a short half-life would leave most SKUs with no demand at all, and the
    search would scatter them.
    """
    weights = np.rint(0.5 ** (age / max(half_life, 1e-3)) / _GRAIN) * _GRAIN
    background = max(_BACKGROUND_SHARE * np.nansum(weights), _BACKGROUND_ORDERS)
    weights = np.maximum(weights, min(background / len(age), _HIGHEST_FLOOR))
    return np.ceil(np.where(np.isnan(age), np.nanmean(weights), weights) / _GRAIN) * _GRAIN
