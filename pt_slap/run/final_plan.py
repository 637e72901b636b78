"""From the best arrangement of a search to the plan that a run gives."""

import math
from dataclasses import replace

from pt_slap.backends.shelving import shelving
from pt_slap.demand.demand import weighted
from pt_slap.evaluation.advice import (
    advise,
    best_on_own_carts,
    judged_by_own_carts,
    with_advised_stop,
)
from pt_slap.evaluation.baselines import reference_slotting
from pt_slap.evaluation.expectation import Trial, expectation, forecast_saving, realised_share
from pt_slap.host.progress import phase
from pt_slap.model.checker import breaches_left, check_plan
from pt_slap.model.objective import Objective, count_moved
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.relocation.zero_gain import revert_zero_gain
from pt_slap.run.checkpoint.content import FinalPlan, Run


def finalise(
    problem: Problem, objective: Objective, plan: Slotting, run: Run, trial: Trial | None = None
) -> FinalPlan:
    """As much of `plan` as is advised, unless the run had one as good before it was extended."""
    check_plan(problem, plan)
    parameters, request, old = run.parameters, run.request, run.final
    trial = trial or (old.trial if old else None)
    if judged_by_own_carts(problem, parameters):
        if old and not old.listed:
            plan, old = best_on_own_carts(problem, parameters, old.plan, plan), None
        else:
            plan = best_on_own_carts(problem, parameters, plan)

    def forecast(of: Slotting) -> float:
        return forecast_saving(objective, reference_slotting(problem)[0], of)

    labour = request.labour(problem.warehouse)
    whole, promised = plan, forecast(plan) if trial else 0
    realised = realised_share(trial, promised) if trial else 1
    plan, listed = advise(problem, plan, objective, parameters, labour, request.weeks, realised)
    final = FinalPlan(plan, objective.seconds(plan), listed, trial=trial)
    if old:
        old = replace(old, cost=objective.seconds(old.plan), trial=trial)
        final = min(old, final, key=lambda it: (len(breaches_left(problem, it.plan)), it.cost))
    if trial and not final.expected:
        moves = count_moved(problem, final.plan) / max(count_moved(problem, whole), 1)
        saving = forecast(final.plan)
        part = trial.of_part(moves, saving / (promised or 1))
        final = replace(final, expected=expectation(part, saving))
    if final.listed:
        listed = with_advised_stop(final.listed, problem, request.weeks, final.expected)
        final = replace(final, listed=listed)
    return final


def best_so_far(problem: Problem, run: Run) -> FinalPlan:
    """The plan of a run, finished or not."""
    if run.finished and run.final:
        return run.final
    searched, weights = weighted(problem, run.parameters.half_life)
    with phase("Reverting moves that save nothing"):
        plan = revert_zero_gain(searched, shelving(problem).plan(run.state.best), weights)
    return finalise(problem, Objective(searched, weights, run.parameters.move_cost), plan, run)


def best_in_haste(problem: Problem, run: Run) -> Slotting:
    """Like `best_so_far` without a pass over the orders, so moves that save nothing stay in."""
    costs = run.state.history.best
    if run.final and (run.finished or costs.min(initial=math.inf) >= run.final.cost):
        return run.final.plan
    # Only finalising tells what fits in the hours, and whether an earlier plan is beaten.
    if run.final or run.parameters.hours is not None:
        return best_so_far(problem, run).plan
    plan = shelving(problem).plan(run.state.best)
    check_plan(problem, plan)
    return plan
