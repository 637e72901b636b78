"""A delta evaluator for choosing moves, whose time does not grow with a very long history."""

from dataclasses import replace

import numpy as np

from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.model.arrays import Floats, Ints
from pt_slap.model.carts import carts_of, with_carts
from pt_slap.model.problem import Problem
from pt_slap.model.routing import reroutes

_MOST_LINES = 2_000_000
"""With more order lines than this, it holds a sample of a third as many."""
_MOST_ROUTE_WORK = 800_000
"""The limit where a move has to be fitted into a route, in the time of N lines under `return`. With
a third of it, the first moves of a list save about half as much."""


def sampling_evaluator(
    problem: Problem, location_of: Ints, weights: Floats | None
) -> DeltaEvaluator:
    cart, lines = carts_of(problem), len(problem.orders.sku)
    share = 1 if lines <= _MOST_LINES else _MOST_LINES / (3 * lines)
    if reroutes(problem.warehouse):
        sizes = np.bincount(cart, problem.orders.sizes)
        work = sizes @ (3 + sizes / 12)  # in lines under `return`: fitted to tours of 1 to 700
        share = _MOST_ROUTE_WORK / float(work)
    if share >= 1:
        return DeltaEvaluator(problem, location_of, weights)
    problem = with_carts(problem, cart) if problem.warehouse.carts else problem
    tours = cart.max() + 1
    chosen = np.random.default_rng(0).choice(tours, 1 + int(tours * share), replace=False)
    some = np.flatnonzero(np.isin(cart, chosen))
    sample = replace(problem, orders=problem.orders.take(some))
    return DeltaEvaluator(sample, location_of, None if weights is None else weights[some])
