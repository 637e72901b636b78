"""The orders as the search sees them: under a half-life, a forecast of the orders to come."""

from dataclasses import replace

import numpy as np

from pt_slap.model.arrays import Floats, Ints
from pt_slap.model.orders import Orders
from pt_slap.model.problem import Problem
from pt_slap.search.ages import ages, span_days, usual_horizon

_BACKGROUND_SHARE, _BACKGROUND_ORDERS = 0.05, 32
"""The whole history weighs at least this share of the recent orders, and so many orders."""

_HIGHEST_FLOOR = 1 / 64


def weighted(problem: Problem, half_life: float | None) -> tuple[Problem, Floats | None]:
    """The problem to search, and the weight of each of its orders, unless they count alike.

    Under a half-life, SKUs that were never ordered get some demand too. Nothing here is random.
    """
    if half_life is None:
        return problem, None
    age = ages(problem.orders)
    weights = decayed(age, half_life)
    orders, weights = _with_newcomers(problem.orders, len(problem.skus), age, weights)
    return replace(problem, orders=orders), weights


def decayed(age: Floats, half_life: float) -> Floats:
    """Weights that halve with age, down to a floor. An order of unknown age has the mean weight.

    Without the floor, a short half-life would leave most SKUs with no demand at all, and the
    search would scatter them.
    """
    weights = 0.5 ** (age / max(half_life, 1e-3))
    background = max(_BACKGROUND_SHARE * np.nansum(weights), _BACKGROUND_ORDERS)
    weights = np.maximum(weights, min(background / len(age), _HIGHEST_FLOOR))
    return np.where(np.isnan(age), np.nanmean(weights), weights)


def _with_newcomers(
    orders: Orders, n_skus: int, age: Floats, weights: Floats
) -> tuple[Orders, Floats]:
    """Give the SKUs that were never ordered the demand that such SKUs got in the past.

    Each added line copies a real line of an SKU that was new then. It joins that line's order, so
    it is picked in the same company. An order of new SKUs alone is copied as an order of its own.
    """
    unseen = np.flatnonzero(orders.picks(n_skus) == 0)
    if not len(unseen):
        return orders, weights
    order, copies = _debuts(orders, n_skus, age, weights, len(unseen))
    # With less than a line each they are dead stock, and any favour would go to a chance few.
    if copies.sum() < len(unseen):
        return orders, weights
    by_weight = np.argsort(-weights[order], kind="stable")
    whole = np.diff(np.rint(np.cumsum(copies[by_weight])), prepend=0).astype(np.int64)
    host = np.repeat(order[by_weight], whole)
    sku = _dealt(unseen, len(host))

    alone = np.bincount(order, minlength=len(orders)) == orders.sizes
    models = np.unique(host[alone[host]])
    host = np.where(alone[host], len(orders) + np.searchsorted(models, host), host)
    source = np.concatenate([np.arange(len(orders)), models])
    day = None if orders.day is None else orders.day[source]
    lines = np.concatenate([orders.order_of_line(), host]), np.concatenate([orders.sku, sku])
    return Orders.from_lines(*lines, day), weights[source]


def _debuts(
    orders: Orders, n_skus: int, age: Floats, weights: Floats, unseen: int
) -> tuple[Ints, Floats]:
    """The lines of SKUs that had never been ordered when the line's period began.

    Returns the order of each, and how many lines it foretells for the SKUs that are `unseen` now.
    Only the newer half of the history is asked: near its start, every SKU looks new.
    """
    horizon = usual_horizon(age)
    periods = span_days(age) // 2 // horizon
    period = np.minimum(np.nan_to_num(age // horizon, nan=periods), periods).astype(np.int32)
    order = orders.order_of_line()
    line_period, debut = period[order], np.full(n_skus, -1, np.int32)
    np.maximum.at(debut, orders.sku, line_period)
    order = order[(line_period < periods) & (line_period == debut[orders.sku])]
    waiting = np.cumsum(np.bincount(debut + 1, minlength=periods + 2))[1:]
    asked = weights[period < periods].sum() / weights.sum()
    return order, unseen / waiting[period[order]] / asked


def _dealt(skus: Ints, lines: int) -> Ints:
    """Each SKU in turn, in a new sequence each time round, so that no two keep meeting."""
    draws = np.random.PCG64(0).random_raw((-(-lines // len(skus)), len(skus)))
    return skus[np.argsort(draws, axis=1, kind="stable").ravel()[:lines]]
