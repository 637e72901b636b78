"""From the best arrangement of a search to the plan that a run gives."""

import math

from pt_slap.backends.shelving import shelving
from pt_slap.demand.demand import weighted
from pt_slap.evaluation.appraisal import best_on_own_carts, judged_by_own_carts
from pt_slap.model.checker import check_plan
from pt_slap.model.objective import Objective
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.relocation.zero_gain import revert_zero_gain
from pt_slap.run.checkpoint.content import FinalPlan, Run


def finalise(problem: Problem, objective: Objective, plan: Slotting, run: Run) -> FinalPlan:
    """`plan`, unless the run had one as good before it was extended."""
    check_plan(problem, plan)
    plans = [run.final.plan, plan] if run.final else [plan]
    if judged_by_own_carts(problem, run.parameters):
        plans = [best_on_own_carts(problem, run.parameters, *plans)]
    return min((FinalPlan(each, objective.seconds(each)) for each in plans), key=lambda it: it.cost)


def best_so_far(problem: Problem, run: Run) -> Slotting:
    """The plan of a run, finished or not."""
    if run.finished and run.final:
        return run.final.plan
    searched, weights = weighted(problem, run.parameters.half_life)
    plan = revert_zero_gain(searched, shelving(problem).plan(run.state.best), weights)
    return finalise(problem, Objective(searched, weights, run.parameters.move_cost), plan, run).plan


def best_in_haste(problem: Problem, run: Run) -> Slotting:
    """Like `best_so_far` without a pass over the orders, so moves that save nothing stay in."""
    costs = run.state.history.best
    if run.final and (run.finished or costs.min(initial=math.inf) >= run.final.cost):
        return run.final.plan
    plan = shelving(problem).plan(run.state.best)
    check_plan(problem, plan)
    return plan
