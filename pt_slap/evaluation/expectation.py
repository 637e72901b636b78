"""What a plan should save on the coming orders: its forecast saving, less a trial's optimism.

A search is fitted to its forecast, so it overstates its saving there. A short trial measures by how
much: it plans without the newest orders, and is then priced on them (Efron's optimism correction).

    expected = F - k * max(f - s, 0) - _CAUTION * max(F, 0)

F is the plan's saving on its forecast, f the trial's on its own, and s the trial's on the held-out
orders. All are shares of the time before. k is 1, unless the plan is cut: see `Trial.of_part`.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from pt_slap.backends.protocol import Device
from pt_slap.batching.pricing import seconds_by_order
from pt_slap.demand.ages import ages, span_days
from pt_slap.evaluation.backtest.holdout import hold_out
from pt_slap.evaluation.backtest.interval import estimate, share_saved
from pt_slap.evaluation.backtest.periods import FEWEST_EARLIER_ORDERS
from pt_slap.evaluation.baselines import reference_slotting
from pt_slap.evaluation.outcome import Expectation
from pt_slap.host.progress import advance
from pt_slap.model.arrays import codes
from pt_slap.model.objective import Objective
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.search.loop import optimise
from pt_slap.search.parameters import Parameters

TRIAL_SHARE = 0.15
"""Of a replica's steps in the main search."""
TRIAL_ITERATIONS = (30, 2000)
"""Fewer show only noise, unless the main search had no more. More change little."""
_HELD_OUT_DAYS, _HELD_OUT_SHARE = 28, 0.25
"""Whole weeks, about as long as a plan serves; or this share of a short history."""
_BLOCKS = 4
"""The samples of the interval: weeks, as a rule. Days would miss the drift of demand."""
_CAUTION = 0.06
"""A full search fits its forecast more closely than a short one, and a promise should rather be
low than high. docs/backtest.md has the months from which this share comes."""


@dataclass(frozen=True)
class Trial:
    """A short search without the newest orders, priced on them."""

    days: int
    optimism: float
    """Its saving on its own forecast, less that on those orders."""
    margin: float
    """Half of a 95% prediction interval for the saving in another period as long."""

    def of_part(self, moves: float, saving: float) -> "Trial":
        """For the first moves of a plan, given their shares of its moves and of its saving.

        An SKU's saving grows with its lines, and their chance variation with the root of that. So
        the optimism of the part goes by the geometric mean of the two shares.
        """
        return replace(self, optimism=self.optimism * math.sqrt(min(max(moves * saving, 0), 1)))


def run_trial(problem: Problem, parameters: Parameters, device: Device, steps: int) -> Trial | None:
    """`steps` are those of one replica of the main search. None if the history is too short."""
    age = ages(problem.orders)
    days = max(min(_HELD_OUT_DAYS, int(_HELD_OUT_SHARE * span_days(age))), 1)
    if np.count_nonzero(age >= days) < FEWEST_EARLIER_ORDERS:
        return None
    holdout = hold_out(problem, np.greater_equal(age, days), np.less(age, days))
    past, later = holdout.earlier, holdout.later
    if len(later.orders) < 2:
        return None
    fewest, most = (iterations * len(past.skus) for iterations in TRIAL_ITERATIONS)
    steps = max(min(max(round(TRIAL_SHARE * steps), fewest), most, steps), 1)
    short = replace(parameters, time=None, steps=steps, schedule="cooling", replicas=1)
    for search in optimise(past, short, device):
        advance(search.progress)
        if search.progress >= 1:  # A polish would take longer than all before it.
            break
    reference, plan = reference_slotting(past)[0], search.best_plan()

    assert later.orders.day is not None
    rank = codes(later.orders.day) if np.ptp(later.orders.day) else np.arange(len(later.orders))
    block = codes(rank * _BLOCKS // (rank.max() + 1))
    before, after = (np.bincount(block, seconds_by_order(later, it)) for it in (reference, plan))
    found = estimate(before.astype(float), after.astype(float))
    promised = forecast_saving(search.encoding.objective, reference, plan)
    # Both the held-out period and the coming one are samples, hence the root of 2.
    margin = 0 if found.low is None else math.sqrt(2) * (found.saving - found.low)
    return Trial(days, promised - found.saving, margin)


def forecast_saving(objective: Objective, reference: Slotting, plan: Slotting) -> float:
    return share_saved(objective.work_ticks(reference), objective.work_ticks(plan))


def realised_share(trial: Trial, forecast: float) -> float:
    """The part of a forecast saving that is expected to come true. A forecast loss all does."""
    return 1 - _CAUTION - max(trial.optimism, 0) / forecast if forecast > 0 else 1.0


def expectation(trial: Trial, forecast: float) -> Expectation:
    """Of a plan that saves `forecast`. The interval's upper end is without the caution."""
    realised = realised_share(trial, forecast)
    saving, margin = realised * forecast, trial.margin * bool(forecast)
    high = saving + _CAUTION * max(forecast, 0) + margin
    return Expectation(saving, saving - margin, min(high, 1.0), realised, trial.days)
