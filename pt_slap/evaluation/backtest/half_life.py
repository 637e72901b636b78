"""`--half-life auto`: forecasts name a half-life, and two short searches put it to the test."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pt_slap.backends.protocol import Device
from pt_slap.batching.pricing import score
from pt_slap.demand.ages import ages, span_days
from pt_slap.demand.drift import Drift, find_drift
from pt_slap.evaluation.backtest.holdout import hold_out, searched, whole_budget
from pt_slap.model.arrays import Floats
from pt_slap.model.problem import Problem
from pt_slap.search.parameters import Parameters

_FEWEST_DAYS, _FEWEST_ORDERS = 28, 100
_TRIAL_SHARE = 0.07
"""Of the run's budget, for each of the two searches."""

_STEPS_PER_SKU = (30, 500)
_SECONDS_PER_SKU, _SECONDS_PER_LINE = 5e-5, 1e-6
"""A trial with less than the least of these would show only noise, and is left out."""

_NOISE = 0.01
"""Two short searches differ by about this share of the cost through luck alone."""


@dataclass(frozen=True)
class Choice:
    half_life: float | None
    steps: int
    """Spent on choosing."""
    note: str
    """One sentence with the evidence."""


def choose_half_life(
    problem: Problem, parameters: Parameters, device: Device, stop: Callable[[], bool]
) -> Choice:
    """Choose by backtest, in under a fifth of the budget. `parameters.half_life` is not looked at.

    If `stop` says yes, the forecasts decide alone.
    """
    alike, age = "All orders count alike: ", ages(problem.orders)
    if span_days(age) < _FEWEST_DAYS or len(age) < _FEWEST_ORDERS:
        need = f"{_FEWEST_ORDERS} orders over {_FEWEST_DAYS} days"
        return Choice(
            None, 0, f"{alike}the history is too short to test a half-life, which takes {need}."
        )
    drift = find_drift(problem.orders, len(problem.skus), age, parameters.time)
    if drift is None:
        return Choice(
            None, 0, f"{alike}no half-life made a clearly better forecast of later orders."
        )

    named = f"half-life of {drift.half_life:g} days"
    saving, steps = _trial(problem, age, drift, parameters, device, stop)
    forecast = f"A {named} made later pairs of picks {drift.gain:.0%} likelier than equal weights"
    if saving is None:
        return Choice(drift.half_life, steps, f"{forecast} did.")
    trial = (
        f"in a short trial its plan took {abs(saving):.1%} {'less' if saving >= 0 else 'more'} "
        f"time on the last {drift.days} days, which the trial had not seen"
    )
    if saving < -_NOISE:
        return Choice(None, steps, f"{alike}a {named} made a better forecast, but {trial}.")
    return Choice(drift.half_life, steps, f"{forecast} did, and {trial}.")


def _trial(
    problem: Problem,
    age: Floats,
    drift: Drift,
    parameters: Parameters,
    device: Device,
    stop: Callable[[], bool],
) -> tuple[float | None, int]:
    """What the half-life saves on the newest orders, if that can be told, and the steps spent."""
    short, cut = _trial_parameters(problem, parameters), drift.days
    if short is None or stop():
        return None, 0
    holdout = hold_out(problem, np.greater_equal(age, cut), np.less(age, cut))
    seconds, spent = [], 0
    for half_life in (None, drift.half_life):
        search = searched(holdout.earlier, replace(short, half_life=half_life), device, stop)
        spent += search.steps
        if stop():
            return None, spent
        seconds.append(score(holdout.later, search.best_plan()).total_seconds)
    return (1 - seconds[1] / seconds[0] if seconds[0] else None), spent


def _trial_parameters(problem: Problem, parameters: Parameters) -> Parameters | None:
    """The run's seed and limits with a small budget, or None if there is too little to share."""
    skus, (fewest, most) = len(problem.skus), _STEPS_PER_SKU
    time, steps = whole_budget(problem, parameters)
    time, steps = time and _TRIAL_SHARE * time, steps and int(_TRIAL_SHARE * steps)
    least_time = _SECONDS_PER_SKU * skus + _SECONDS_PER_LINE * len(problem.orders.sku)
    if (steps is not None and steps < fewest * skus) or (time and time < least_time):
        return None
    steps = min(steps or most * skus, most * skus)
    return replace(parameters, time=time, steps=steps, schedule="cooling", replicas=1)
