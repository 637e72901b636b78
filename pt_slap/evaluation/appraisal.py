"""From a plan to the decision on it: what it saves, how to carry it out, and the payback."""

from dataclasses import replace
from functools import partial

import numpy as np

from pt_slap.batching.pricing import itemised_score
from pt_slap.evaluation.advice import advised_slotting
from pt_slap.evaluation.baselines import reference_slotting
from pt_slap.evaluation.outcome import Expectation, Outcome
from pt_slap.evaluation.payback import (
    check_terms,
    payback,
    weeks_covered,
    with_restocking,
)
from pt_slap.host.progress import phase
from pt_slap.model.assumed_times import given_times
from pt_slap.model.checker import broken_rules, check_plan
from pt_slap.model.labour import labour_of
from pt_slap.model.objective import count_moved
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.relocation.move import MoveList
from pt_slap.relocation.moves.groups import list_moves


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
    the moves that `advice.advise` gave with the plan.
    """
    labour = labour_of(problem.warehouse, minutes_per_move)
    check_terms(labour.rates.minutes, weeks)
    check_plan(problem, plan, phased=listed is not None)
    reference, reference_name = reference_slotting(problem)
    if listed is None:
        with phase("Listing the moves"):
            listed = list_moves(problem, plan, reference, labour)[1]
    before, orders_before = itemised_score(problem, reference)
    given = bool(given_times(problem))
    weigh = partial(
        payback,
        minutes_per_move=labour.rates.minutes,
        period_weeks=weeks or weeks_covered(problem.orders),
        needed_to=_needed_to(problem, plan),
        realised=expected.realised if expected else None,
        times_given=given,
    )

    def outcome_of(end: Slotting, part: MoveList, expectation: Expectation | None) -> Outcome:
        after, orders_after = itemised_score(problem, end)
        return Outcome(
            problem=problem,
            plan=end,
            reference=reference,
            reference_name=reference_name,
            before=before,
            after=after,
            order_seconds=(orders_before, orders_after),
            moved=count_moved(problem, end),
            moves=part.moves,
            payback=weigh(part),
            exact_savings=part.exact,
            group_minutes=tuple(part.minutes[1:].tolist()) if problem.warehouse.moves else (),
            expected=expectation,
        )

    whole = outcome_of(plan, listed, expected)
    worth, groups, advised = whole.payback, whole.payback.groups_worth_doing, None
    if given and groups and (end := advised_slotting(listed, groups)):
        part = listed.first(groups)
        share = float(part.worth[-1] / (listed.worth[-1] or 1))
        advised = outcome_of(end, part, expected and expected.scaled(share))
    if problem.warehouse.restock:
        told = (advised or whole).after if given else None
        worth = with_restocking(worth, before, whole.after, told)
    if advised:
        advised = replace(advised, payback=replace(advised.payback, verdict=worth.verdict))
    return replace(whole, payback=worth, advised=advised)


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
