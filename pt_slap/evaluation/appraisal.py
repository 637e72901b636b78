"""From a plan to the decision on it: what it saves, how to carry it out, and the payback."""

from dataclasses import replace
from functools import partial

import numpy as np

from pt_slap.batching.pricing import score
from pt_slap.errors import InputError
from pt_slap.evaluation.baselines import by_spreadsheet
from pt_slap.evaluation.outcome import Expectation, Outcome
from pt_slap.evaluation.payback import (
    check_terms,
    groups_worth_doing,
    payback,
    weeks_covered,
    with_restocking,
)
from pt_slap.host.progress import phase
from pt_slap.model.arrays import Floats
from pt_slap.model.assumed_times import given_times
from pt_slap.model.checker import breaches_left, broken_rules, check_plan
from pt_slap.model.labour import Labour, labour_of
from pt_slap.model.objective import Objective, count_moved
from pt_slap.model.placement import fitted_start, valid_start
from pt_slap.model.problem import Problem
from pt_slap.model.rule_checker import split_families
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.relocation.move import MoveList
from pt_slap.relocation.moves.groups import list_moves
from pt_slap.search.parameters import Parameters


def appraise(
    problem: Problem,
    plan: Slotting,
    *,
    minutes_per_move: float | None = None,
    weeks: float | None = None,
    listed: MoveList | None = None,
    expected: Expectation | None = None,
) -> Outcome:
    """Check a plan, and weigh it against today's slotting.

    `weeks` is the time that the orders cover. By default it comes from their dates. `listed` has
    the moves that `advise` gave with the plan.
    """
    labour = labour_of(problem.warehouse, minutes_per_move)
    check_terms(labour.rates.minutes, weeks)
    check_plan(problem, plan, phased=listed is not None)
    reference, reference_name = reference_slotting(problem)
    if listed is None:
        with phase("Listing the moves"):
            listed = list_moves(problem, plan, reference, labour)[1]
    period = weeks_covered(problem.orders) if weeks is None else weeks
    before, given = score(problem, reference), bool(given_times(problem))
    weigh = partial(
        payback,
        minutes_per_move=labour.rates.minutes,
        period_weeks=period,
        needed_to=_needed_to(problem, plan),
        realised=expected.realised if expected else None,
        times_given=given,
    )

    def outcome_of(end: Slotting, part: MoveList, hope: Expectation | None) -> Outcome:
        return Outcome(
            problem=problem,
            plan=end,
            reference=reference,
            reference_name=reference_name,
            before=before,
            after=score(problem, end),
            moved=count_moved(problem, end),
            moves=part.moves,
            payback=weigh(part),
            exact_savings=part.exact,
            group_minutes=tuple(part.minutes[1:].tolist()) if problem.warehouse.moves else (),
            expected=hope,
        )

    whole = outcome_of(plan, listed, expected)
    worth, groups, advised = whole.payback, whole.payback.groups_worth_doing, None
    if given and groups and (end := _stopped_early(listed, groups)):
        part = listed.first(groups)
        share = float(part.worth[-1] / (listed.worth[-1] or 1))
        advised = outcome_of(end, part, expected and expected.scaled(share))
    if problem.warehouse.restock:
        told = (advised or whole).after if given else None
        worth = with_restocking(worth, before, whole.after, told)
    if advised:
        advised = replace(advised, payback=replace(advised.payback, verdict=worth.verdict))
    return replace(whole, payback=worth, advised=advised)


def _stopped_early(listed: MoveList, groups: int | None) -> Slotting | None:
    if not groups or groups == len(listed.group_end) - 1:
        return None
    return listed.slotting_after(groups) if listed.slotting_after else listed.advised


def advise(
    problem: Problem,
    plan: Slotting,
    objective: Objective,
    parameters: Parameters,
    labour: Labour,
    weeks: float | None = None,
    realised: float = 1,
) -> tuple[Slotting, MoveList | None]:
    """As much of a search's plan as fits in the budget and, by a forecast, is worth the work.

    With no budget and no forecast, that is the plan itself, and its moves are left to `appraise`.
    `realised` is the share of the forecast's saving that is expected to come true.
    """
    forecast = objective if has_forecast(problem, parameters) else None
    if labour.budget is None and not forecast:
        return plan, None
    period = weeks_covered(problem.orders) if weeks is None else weeks

    def advice(minutes: Floats, saved: Floats, needed: int) -> int:
        """A list that is not worth beginning is kept, so that the verdict can say why."""
        groups = groups_worth_doing(minutes / 60, realised * saved / 3600, period, needed)
        return groups or len(saved) - 1

    def toward(goal: Slotting) -> tuple[Slotting, MoveList]:
        with phase("Listing the moves"):
            return list_moves(
                problem, goal, reference, labour, forecast, advice if forecast else None
            )

    reference = reference_slotting(problem)[0]
    plan, listed = toward(plan)
    if labour.budget is not None and breaches_left(problem, plan):
        # The way to the search's plan spends some of the hours on savings. A bare repair does not.
        options = (plan, listed), toward(valid_start(problem))
        plan, listed = min(options, key=lambda each: len(breaches_left(problem, each[0])))
    check_plan(problem, plan, phased=labour.budget is not None)
    groups = groups_worth_doing(listed.minutes / 60, listed.worth / 3600, period, listed.needed)
    return plan, replace(listed, slotting_after=None, advised=_stopped_early(listed, groups))


def best_on_own_carts(problem: Problem, parameters: Parameters, *plans: Slotting) -> Slotting:
    """Of today's slotting, if it is valid, and some plans: the first that costs least, with the
    cost of its moves and split families, on the history's own carts, which no search saw."""

    def cost(plan: Slotting) -> float:
        relocation = parameters.move_cost * count_moved(problem, plan)
        aisles = sum(count - 1 for count in split_families(problem, plan).values())
        spread = aisles and problem.warehouse.rules and problem.warehouse.rules.together_seconds
        return score(problem, plan).total_seconds + relocation + aisles * (spread or 0)

    return min([problem.today] * (valid_start(problem) is problem.today) + [*plans], key=cost)


def has_forecast(problem: Problem, parameters: Parameters) -> bool:
    """Whether the search is for other orders than those of the past."""
    return bool(parameters.half_life or problem.skus.has_forecast.any())


def judged_by_own_carts(problem: Problem, parameters: Parameters) -> bool:
    """A plan for the orders to come is not judged by past ones."""
    return bool(problem.warehouse.carts) and not has_forecast(problem, parameters)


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
        return fitted_start(only_free_slots), "today's slotting, with the new SKUs in free slots"
    except InputError:
        return fitted_start(problem), "today's slotting, with room made for the new SKUs"


def _needed_to(problem: Problem, plan: Slotting) -> str:
    """Why today's slotting cannot stay, if it cannot."""
    reasons = []
    if new := np.count_nonzero(problem.today.slot_of(len(problem.skus)) == EMPTY):
        reasons.append(f"put away {new:,} new SKU{'s' * int(new > 1)}")
    today, left = (broken_rules(problem, each) for each in (problem.today, plan))
    if (mended := len(today) - len(left)) > 0:
        reasons.append(f"repair {mended:,} broken rule{'s' * (mended > 1)}")
    elif today != left:
        reasons.append("begin the repair of broken rules")
    return " and ".join(reasons)
