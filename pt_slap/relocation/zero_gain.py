"""Reverts zero-gain relocations: the moves of a plan that save nothing.

A search leaves SKUs wherever they cost the same, which for most of them is not where they began.
"""

import numpy as np

from pt_slap.backends.encoding import Encoding
from pt_slap.model.arrays import Floats
from pt_slap.model.fit import fit_of
from pt_slap.model.objective import Objective
from pt_slap.model.placement import misplaced
from pt_slap.model.problem import Problem
from pt_slap.model.rule_checker import site_breaches
from pt_slap.model.rules import sku_rules
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.relocation.pricing import open_evaluator
from pt_slap.relocation.revert.shelves import revert_shelves
from pt_slap.relocation.revert.skus import revert_skus
from pt_slap.relocation.revert.trials import Trials

_EFFORT = 2_500
"""A problem of size N gets up to _EFFORT // N further passes, which take some 20 ms in all.

One reverted move can make another free, but each pass finds far fewer than the one before.
"""
_LINES_PER_SKU = 50
"""N = SKUs + lines / _LINES_PER_SKU, as a pass spends about as long on these lines as on an SKU."""


def revert_zero_gain(
    problem: Problem,
    plan: Slotting,
    weights: Floats | None = None,
    encoding: Encoding | None = None,
) -> Slotting:
    """A valid plan like the given one, that costs no more and moves no more SKUs.

    No SKU can then swap back into its slot of today without raising the cost. `weights` are by
    order, as the search had them. Its `encoding` spares making another. Where the delta evaluator
    only estimates, so do these promises, but the result still costs no more than today's slotting.
    """
    today, n_skus = problem.today, len(problem.skus)
    origin = today.slot_of(n_skus)
    origin[today.sku[misplaced(problem)]] = EMPTY
    location_of = fit_of(problem).locations(plan)[plan.slot_of(n_skus)]
    evaluator = open_evaluator(problem, location_of, weights, encoding)
    ruled = sku_rules(problem).ruled.any()
    today_is_valid = (origin != EMPTY).all() and not (ruled and any(site_breaches(problem, today)))
    all_back = np.array([0, n_skus]), np.arange(n_skus), fit_of(problem).locations(today)[origin]
    by_evaluator = evaluator.exact and not ruled
    if today_is_valid and by_evaluator and evaluator.keep_if_free(*all_back)[0]:
        return today
    trials = Trials(problem, plan, evaluator, location_of)
    for _ in range(1 + _EFFORT // (n_skus + len(problem.orders.sku) // _LINES_PER_SKU)):
        traded = revert_shelves(problem, plan, origin, trials)
        reverted = revert_skus(problem, traded, origin, trials)
        if reverted is plan:
            break
        plan = reverted
    if today_is_valid and not by_evaluator:
        return min(today, plan, key=Objective(problem, weights).tour_ticks)
    return plan
