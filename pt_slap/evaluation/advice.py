"""How much of a search's plan to carry out."""

from dataclasses import replace

from pt_slap.batching.pricing import score
from pt_slap.evaluation.baselines import reference_slotting
from pt_slap.evaluation.outcome import Expectation
from pt_slap.evaluation.payback import groups_worth_doing, weeks_covered
from pt_slap.host.progress import phase
from pt_slap.model.arrays import Floats
from pt_slap.model.checker import breaches_left, check_plan
from pt_slap.model.labour import Labour
from pt_slap.model.objective import Objective, count_moved
from pt_slap.model.placement import valid_start
from pt_slap.model.problem import Problem
from pt_slap.model.rule_checker import split_families
from pt_slap.model.slotting import Slotting
from pt_slap.relocation.move import MoveList
from pt_slap.relocation.moves.groups import list_moves
from pt_slap.search.move_limit import binding_limits
from pt_slap.search.parameters import Parameters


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

    Unless the `work_counts`, the plan stays whole, and the verdict says where to stop. With no
    budget and no forecast, its moves are left to `appraise`.
    `realised` is the share of the forecast's saving that is expected to come true.
    """
    forecast = objective if has_forecast(problem, parameters) else None
    if labour.budget is None and not forecast:
        return plan, None
    period = weeks or weeks_covered(problem.orders)
    cut = forecast and work_counts(problem, parameters, labour)

    def advice(minutes: Floats, saved: Floats, needed: int) -> int:
        """A list that is not worth beginning is kept, so that the verdict can say why."""
        return groups_worth_doing(minutes, saved, needed, period, realised) or len(saved) - 1

    def toward(goal: Slotting) -> tuple[Slotting, MoveList]:
        with phase("Listing the moves"):
            return list_moves(problem, goal, reference, labour, forecast, advice if cut else None)

    reference = reference_slotting(problem)[0]
    plan, listed = toward(plan)
    if labour.budget is not None and breaches_left(problem, plan):
        # The way to the search's plan spends some of the hours on savings. A bare repair does not.
        options = (plan, listed), toward(valid_start(problem))
        plan, listed = min(options, key=lambda each: len(breaches_left(problem, each[0])))
    check_plan(problem, plan, phased=labour.budget is not None)
    return plan, listed


def work_counts(problem: Problem, parameters: Parameters, labour: Labour) -> bool:
    """Whether the site has limited the moves, or said how long one takes. If not, it has asked for
    the best slotting, and an assumed time is no reason to withhold that."""
    return labour.given or binding_limits(problem, parameters) != (None, None)


def advised_slotting(listed: MoveList, groups: int | None) -> Slotting | None:
    """The slotting after the groups worth doing, unless those are none or all."""
    if not groups or groups == len(listed.group_end) - 1:
        return None
    return listed.slotting_after(groups) if listed.slotting_after else listed.advised


def with_advised_stop(
    listed: MoveList, problem: Problem, weeks: float | None, expected: Expectation | None
) -> MoveList:
    """A list that `advise` did not cut by a forecast, in the form that can be saved: with the one
    slotting that `appraise` will ask of it, given the same terms."""
    if not listed.slotting_after:
        return listed
    period, realised = weeks or weeks_covered(problem.orders), expected.realised if expected else 1
    groups = groups_worth_doing(listed.minutes, listed.worth, listed.needed, period, realised)
    return replace(listed, slotting_after=None, advised=advised_slotting(listed, groups))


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
