"""Carts for the search, from which it cannot learn which orders happened to share one.

The history's carts are repeated by their weights. Then the orders are permuted among the carts, in
strata of orders that are alike. So each cart keeps its make-up, such as many one-line orders or a
few long ones, and each order meets other company in each repetition.
"""

from dataclasses import replace

import numpy as np

from pt_slap.demand.new_products import mean_quantities, repeats, sampled
from pt_slap.model.arrays import Floats, Ints, codes, fixed_draws, offsets, spans
from pt_slap.model.carts import carts_of, with_carts
from pt_slap.model.orders import Orders
from pt_slap.model.problem import Problem
from pt_slap.model.routing import reroutes

_LINES_PER_SKU, _REPETITIONS, _MOST_LINES = 150, (3, 32), 2_000_000
"""A search gains about 1% by chance from a sample with 60 lines to an SKU, and 0.4% with 200. A
larger one leaves it too few iterations."""
_REROUTED_LINES_PER_SKU = 60
"""Where each route is found anew, a line takes three times as long."""
_PSEUDOCOUNT, _MOST_PSEUDOCOUNT_SHARE = 2, 0.1
"""The lines that each SKU is given beside its history, and their share of all. A cart makes a long
detour for an SKU that was thought dead, and was left where no tour goes. From 1 to 5 does as
well."""


def resampled(
    problem: Problem, weights: Floats | None, lines: int
) -> tuple[Problem, Floats | None]:
    """A problem with recorded carts, and weights under which it stands for the given orders.

    With `weights` these are a forecast, from a history of N `lines`, and are smoothed.
    """
    orders, cart, n_skus = problem.orders, carts_of(problem), len(problem.skus)
    count = np.bincount(cart)
    if len(count) == len(orders):
        return problem, weights
    weight = np.ones(len(count)) if weights is None else np.bincount(cart, weights) / count
    in_one = float(weight @ np.bincount(cart, orders.sizes))
    per_sku = _REROUTED_LINES_PER_SKU if reroutes(problem.warehouse) else _LINES_PER_SKU
    wanted = np.clip(per_sku * n_skus / in_one, *_REPETITIONS)
    repetitions = max(int(min(wanted, _MOST_LINES / in_one)), 1)

    model = sampled(repetitions * weight)  # of each new cart
    cart_sizes = count[model]
    members = np.argsort(cart, kind="stable")[spans(offsets(count)[model], cart_sizes)]
    repetition = repeats(model)
    stratum = codes(np.repeat(repetition, cart_sizes), _strata(orders)[members])
    shuffled = np.lexsort([fixed_draws(len(members)), stratum])
    members[np.argsort(stratum, kind="stable")] = members[shuffled]
    drawn = replace(orders, time=None).take(members)
    if weights is not None:
        each = min(_PSEUDOCOUNT / lines, _MOST_PSEUDOCOUNT_SHARE / n_skus) * len(drawn.sku)
        drawn = _smoothed(drawn, np.full(n_skus, each), orders, repetitions * weights)
    new_carts = np.repeat(np.arange(len(model)), cart_sizes)
    sample = with_carts(replace(problem, orders=drawn), new_carts)
    return sample, np.full(len(drawn), 1 / repetitions)


def _strata(orders: Orders) -> Ints:
    """Orders are alike if their numbers of lines have the same highest bit."""
    return np.frexp(orders.sizes)[1]


def _smoothed(drawn: Orders, added: Floats, orders: Orders, copies: Floats) -> Orders:
    """With lines `added` for each SKU, beside random ones. `copies` is how often each of the
    `orders` was to be drawn. Each SKU gets just the units that follow from those two."""
    sku, order = sampled(added), drawn.order_of_line()
    hosts = order[fixed_draws(len(sku)) % len(order)]
    drawn = Orders.from_lines(np.append(order, hosts), np.append(drawn.sku, sku), drawn.day)
    if orders.quantity is None:
        return drawn
    n_skus = len(added)
    units = orders.units(n_skus, copies) + added * mean_quantities(orders, n_skus)
    return replace(drawn, quantity=units[drawn.sku] / drawn.picks(n_skus)[drawn.sku])
