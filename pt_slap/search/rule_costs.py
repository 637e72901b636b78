"""Estimates what each of a site's rules costs, from short searches with and without it."""

from dataclasses import replace

from pt_slap.backends.protocol import Device
from pt_slap.batching.pricing import score
from pt_slap.model.problem import Problem
from pt_slap.search.loop import optimise
from pt_slap.search.parameters import Parameters

RULES = ("max_aisle_share", "apart", "bottom_first", "together")
RULE_COST_SHARE = 0.2
"""Of the budget. The searches share it equally."""
_LEAST_SECONDS = 0.01


def given_rules(problem: Problem) -> list[str]:
    return [name for name in RULES if getattr(problem.warehouse.rules, name, None) is not None]


def rule_costs(
    problem: Problem, parameters: Parameters, device: Device, seconds: float, steps: int
) -> dict[str, float]:
    """By rule: the seconds on the problem's orders that it adds to a plan which keeps the others.

    The main search took `seconds` and `steps`. All these have one seed and budget, so that their
    shortness cancels. A rule that seems to save time costs nothing.
    """
    if not (rules := problem.warehouse.rules) or not (names := given_rules(problem)):
        return {}
    share = RULE_COST_SHARE / (1 + len(names))
    short = replace(
        parameters,
        time=None
        if parameters.steps and not parameters.time
        else max(share * seconds, _LEAST_SECONDS),
        steps=max(round(share * steps), 1) if parameters.steps else None,
        schedule="cooling",
        replicas=1,
    )

    def cost(without: dict[str, None]) -> float:
        warehouse = replace(problem.warehouse, rules=replace(rules, **without))  # type: ignore[arg-type]
        for search in optimise(replace(problem, warehouse=warehouse), short, device):
            if search.progress >= 1:  # A polish would take longer than all before it.
                break
        return score(problem, search.best_plan()).total_seconds

    with_all = cost({})
    return {name: max(with_all - cost({name: None}), 0) for name in names}
