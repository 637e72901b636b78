"""Carts for the search, from which it cannot learn which orders happened to share one.

The history's carts are repeated by their weights. Then the orders are permuted among the carts, in
strata of orders that are alike. So each cart keeps its make-up, such as many one-line orders or a
few long ones, and each order meets other company in each repetition.
"""

import os
from dataclasses import replace

import numpy as np

from pt_slap.demand.new_products import sampled
from pt_slap.model.arrays import Floats, Ints, codes, fixed_draws, offsets, spans
from pt_slap.model.carts import carts_of, with_carts
from pt_slap.model.problem import Problem

_REPETITIONS = 32
_LINES = 800_000


def resampled(problem: Problem, weights: Floats | None) -> tuple[Problem, Floats | None]:
    """A problem with recorded carts, and weights under which it stands for the given orders."""
    orders, cart = problem.orders, carts_of(problem)
    count, lines = np.bincount(cart), np.bincount(cart, orders.sizes)
    if len(count) == len(orders):
        return problem, weights
    weight = np.ones(len(count)) if weights is None else np.bincount(cart, weights) / count
    affordable = float(os.environ.get("X_LINES", _LINES)) / (weight @ lines)
    repetitions = max(min(int(affordable), int(os.environ.get("X_REP", _REPETITIONS))), 1)

    model = sampled(repetitions * weight)  # of each new cart
    repetition = np.arange(len(model)) - np.searchsorted(model, model)
    seated = np.argsort(cart, kind="stable")[spans(offsets(count)[model], count[model])]
    stratum = codes(np.repeat(repetition, count[model]), _strata(problem)[seated])
    seats = np.argsort(stratum, kind="stable")
    seated[seats] = seated[np.lexsort([fixed_draws(len(seated)), stratum])]
    drawn = replace(problem, orders=replace(orders, time=None, sales=None).take(seated))
    new_cart = np.repeat(np.arange(len(model)), count[model])
    return with_carts(drawn, new_cart), np.full(len(seated), 1 / repetitions)


def _strata(problem: Problem) -> Ints:
    """Orders are alike if their numbers of lines have the same highest bit."""
    return np.frexp(problem.orders.sizes)[1]
