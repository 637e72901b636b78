"""One split: every slotting is made from the earlier orders, and then priced on the later."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from pt_slap.backends.protocol import Device
from pt_slap.batching.pricing import score, seconds_by_order
from pt_slap.demand.demand import weighted
from pt_slap.demand.new_products import sampled
from pt_slap.evaluation.advice import advise, best_on_own_carts, judged_by_own_carts, work_counts
from pt_slap.evaluation.backtest.half_life import Choice, choose_half_life
from pt_slap.evaluation.backtest.holdout import Holdout, searched
from pt_slap.evaluation.backtest.periods import Period
from pt_slap.evaluation.baselines import at_random, by_frequency, by_spreadsheet, reference_slotting
from pt_slap.host.progress import advance
from pt_slap.model.arrays import Days, Floats
from pt_slap.model.checker import breaches_left, check_plan
from pt_slap.model.labour import labour_of
from pt_slap.model.objective import count_moved
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.relocation.moves.groups import list_moves
from pt_slap.relocation.zero_gain import revert_zero_gain
from pt_slap.search.budget import hasty
from pt_slap.search.loop import Search
from pt_slap.search.parameters import Parameters

_SEARCH_ENDS, _LEAST_SEARCH = 0.85, 0.5
"""Shares of a split's time. The end is for finalising the plan and pricing it. The search gets its
least even if that overruns the time, as a split without one would pass for a saving of nothing."""


@dataclass(frozen=True, eq=False)
class Split:
    """The mappings hold `today` (unless no SKU has a slot), `random`, `frequency`,
    `spreadsheet` (under restocking), `recent_frequency` (under a half-life) and `plan`.
    In a rolling backtest they hold only `today` and `plan`."""

    period: Period
    slottings: Mapping[str, Slotting]
    earlier_seconds: Mapping[str, float]
    later_seconds: Mapping[str, Floats]
    """By later order."""
    later_day: Days
    lines_left_out: int
    half_life: float | None
    half_life_note: str | None
    moves: int
    put_aways: int
    work_hours: float | None
    """None if nothing asked for the list of moves."""
    rules_left: int
    """The SKUs that still break a rule, as their repair did not fit in the hours."""
    steps: int
    hasty: bool
    """The search was too short to show what a plan can save."""


def run_split(
    holdout: Holdout,
    period: Period,
    parameters: Parameters,
    auto_half_life: bool,
    device: Device,
    minutes_per_move: float | None = None,
    unchanged: Slotting | None = None,
) -> Split:
    """`parameters` has this split's budget. Until the plan is made, only the past is read.

    A rolling backtest gives the `unchanged` slotting, which is then the only baseline.
    """
    past, started = holdout.earlier, perf_counter()
    choice = Choice(parameters.half_life, 0, "")
    if auto_half_life:
        choice = choose_half_life(past, parameters, device, lambda: False)
    slottings = _baselines(past, parameters.seed) if unchanged is None else {"today": unchanged}
    if unchanged is None and (auto_half_life or parameters.half_life):
        forecast, weights = weighted(past, choice.half_life)
        slottings["recent_frequency"] = (
            slottings.get("spreadsheet", slottings["frequency"])
            if weights is None or not choice.half_life
            else _by_weight(forecast, weights)
        )
    time, spent = parameters.time, perf_counter() - started
    rest = replace(
        parameters,
        half_life=choice.half_life,
        time=time and max(_SEARCH_ENDS * time - spent, _LEAST_SEARCH * time),
        steps=parameters.steps and max(parameters.steps - choice.steps, parameters.replicas or 1),
    )
    search = searched(past, rest, device, lambda: False, advance)
    labour = labour_of(past.warehouse, minutes_per_move, parameters.hours)
    plan, listed = _finalised(past, search, rest), None
    # Listing the moves of a whole re-slotting takes as long as a split's search. So it is done only
    # where the work counts.
    if unchanged is not None or labour.budget is not None or work_counts(past, rest, labour):
        plan, listed = advise(past, plan, search.encoding.objective, rest, labour)
        listed = listed or list_moves(past, plan, reference_slotting(past)[0], labour)[1]
    slottings["plan"] = plan
    breaches = () if labour.budget is None else breaches_left(past, plan)

    future = holdout.later
    assert future.orders.day is not None
    return Split(
        period=period,
        slottings=slottings,
        earlier_seconds={name: score(past, each).total_seconds for name, each in slottings.items()},
        later_seconds={name: seconds_by_order(future, each) for name, each in slottings.items()},
        later_day=future.orders.day,
        lines_left_out=holdout.lines_left_out,
        half_life=choice.half_life,
        half_life_note=choice.note or None,
        moves=count_moved(past, plan),
        put_aways=int(np.count_nonzero(past.today.slot_of(len(past.skus)) == EMPTY)),
        work_hours=None if listed is None else float(listed.minutes[-1] / 60),
        rules_left=len({sku for breach in breaches for sku in breach.skus}),
        steps=choice.steps + search.steps,
        hasty=hasty(past, parameters, search.steps),
    )


def _finalised(past: Problem, search: Search, parameters: Parameters) -> Slotting:
    """The plan that `solve` would go on to list the moves of."""
    objective = search.encoding.objective
    best = search.best_plan()
    plan = revert_zero_gain(objective.problem, best, objective.weights, search.encoding)
    if judged_by_own_carts(past, parameters):
        plan = best_on_own_carts(past, parameters, plan)
    check_plan(past, plan)
    return plan


def _baselines(past: Problem, seed: int) -> dict[str, Slotting]:
    stocked = (past.today.slot_of(len(past.skus)) != EMPTY).any()
    today = {"today": reference_slotting(past)[0]} if stocked else {}
    spreadsheet = {"spreadsheet": by_spreadsheet(past)} if past.warehouse.restock else {}
    return today | {"random": at_random(past, seed), "frequency": by_frequency(past)} | spreadsheet


def _by_weight(forecast: Problem, weights: Floats) -> Slotting:
    """A spreadsheet's slotting, from as many orders drawn in proportion to their weights."""
    drawn = forecast.orders.take(sampled(weights / np.mean(weights)))
    return by_spreadsheet(replace(forecast, orders=drawn))
