"""From a plan to the decision on it: what it saves, how to carry it out, and the payback."""

from dataclasses import replace

import numpy as np

from pt_slap.batching.pricing import score
from pt_slap.errors import InputError
from pt_slap.evaluation.baselines import by_spreadsheet
from pt_slap.evaluation.outcome import Outcome
from pt_slap.evaluation.payback import (
    MINUTES_PER_MOVE,
    check_terms,
    payback,
    weeks_covered,
    with_restocking,
)
from pt_slap.model.checker import broken_rules, check_plan
from pt_slap.model.objective import count_moved
from pt_slap.model.placement import valid_start
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.relocation.moves.groups import list_moves
from pt_slap.search.parameters import Parameters


def appraise(
    problem: Problem,
    plan: Slotting,
    *,
    minutes_per_move: float = MINUTES_PER_MOVE,
    weeks: float | None = None,
) -> Outcome:
    """Check a plan, and weigh it against today's slotting.

    `weeks` is the time that the orders cover. By default it comes from their dates.
    """
    check_terms(minutes_per_move, weeks)
    check_plan(problem, plan)
    reference, reference_name = reference_slotting(problem)
    moves, needed, exact = list_moves(problem, plan, reference)
    period = weeks_covered(problem.orders) if weeks is None else weeks
    before, after = score(problem, reference), score(problem, plan)
    worth = payback(moves, minutes_per_move, period, _needed_to(problem, plan), needed)
    return Outcome(
        problem=problem,
        plan=plan,
        reference=reference,
        reference_name=reference_name,
        before=before,
        after=after,
        moved=count_moved(problem, plan),
        moves=moves,
        payback=with_restocking(worth, before, after) if problem.warehouse.restock else worth,
        exact_savings=exact,
    )


def best_on_own_carts(problem: Problem, parameters: Parameters, *plans: Slotting) -> Slotting:
    """Of today's slotting, if it is valid, and some plans: the first that costs least, with the
    cost of its moves, on the history's own carts. The search did not see those."""

    def cost(plan: Slotting) -> float:
        relocation = parameters.move_cost * count_moved(problem, plan)
        return score(problem, plan).total_seconds + relocation

    return min([problem.today] * (valid_start(problem) is problem.today) + [*plans], key=cost)


def judged_by_own_carts(problem: Problem, parameters: Parameters) -> bool:
    """A plan for the orders to come is not judged by past ones."""
    return bool(problem.warehouse.carts and not parameters.half_life and problem.skus.like is None)


def reference_slotting(problem: Problem) -> tuple[Slotting, str]:
    """What a plan is compared with, and its name."""
    today = problem.today
    placed = today.slot_of(len(problem.skus)) != EMPTY
    if placed.all():
        return today, "today's slotting"
    if not placed.any():
        name = "by volume and frequency" if problem.warehouse.restock else "by frequency"
        return by_spreadsheet(problem), f"slotting {name}"
    try:
        only_free_slots = replace(problem, held=problem.held | (today.sku != EMPTY))
        return valid_start(only_free_slots), "today's slotting, with the new SKUs in free slots"
    except InputError:
        return valid_start(problem), "today's slotting, with room made for the new SKUs"


def _needed_to(problem: Problem, plan: Slotting) -> str:
    """Why today's slotting cannot stay, if it cannot."""
    reasons = []
    if new := np.count_nonzero(problem.today.slot_of(len(problem.skus)) == EMPTY):
        reasons.append(f"put away {new:,} new SKU{'s' * int(new > 1)}")
    if mended := len(broken_rules(problem, problem.today)) - len(broken_rules(problem, plan)):
        reasons.append(f"repair {mended:,} broken rule{'s' * (mended > 1)}")
    return " and ".join(reasons)
