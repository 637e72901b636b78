"""How a plan stands with the rules, for the summary."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pt_slap.evaluation.outcome import Outcome
from pt_slap.model.checker import breaches_left
from pt_slap.model.problem import Problem
from pt_slap.model.rule_checker import split_families
from pt_slap.model.slotting import Slotting


def rule_facts(outcome: Outcome, costs: Mapping[str, float]) -> dict[str, Any]:
    problem, plan = outcome.problem, outcome.plan
    left = breaches_left(problem, plan)
    both = {"before": outcome.reference, "after": plan}
    together = problem.warehouse.rules and problem.warehouse.rules.together
    split = {when: len(split_families(problem, each)) for when, each in both.items()}
    return {
        "rules_left": len({sku for breach in left for sku in breach.skus}),
        "breaches_left": [breach.sentence for breach in left],
        "rule_cost_seconds": dict(costs),
        "busiest_aisle_share": {when: _busiest(problem, each) for when, each in both.items()},
        "split_families": split if together else None,
    }


def _busiest(problem: Problem, slotting: Slotting) -> float:
    """The largest share of the order lines that one aisle has."""
    lines, slot = problem.lines, slotting.slot_of(len(problem.skus))
    load = np.bincount(slotting.aisle[slot], lines)
    return float(load.max() / max(lines.sum(), 1))
