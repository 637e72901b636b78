"""What a plan changes for those who refill the slots."""

from collections import defaultdict
from typing import Any

from pt_slap.evaluation.outcome import Outcome
from pt_slap.model.slotting import EMPTY


def restocking_facts(outcome: Outcome) -> dict[str, Any] | None:
    """For `summary.json`, unless restocking is not priced."""
    if not outcome.problem.warehouse.restock:
        return None
    refills = {"before": outcome.before.refills, "after": outcome.after.refills}
    weeks = outcome.payback.period_weeks
    return {
        "refills": refills,
        "refills_per_week": weeks and {when: count / weeks for when, count in refills.items()},
        "kind_changes": _kind_changes(outcome),
    }


def _kind_changes(outcome: Outcome) -> list[dict[str, Any]]:
    """The SKUs that end in a slot of another size or volume. The commonest change comes first, and
    in each the SKU with the most units picked."""
    problem, plan = outcome.problem, outcome.plan
    today, count = problem.today, len(problem.skus)
    home, goal = today.slot_of(count), plan.slot_of(count)
    changes = defaultdict(list)
    for sku in (-problem.orders.units(count)).argsort(kind="stable").tolist():
        old, new = today.container[home[sku]], plan.container[goal[sku]]
        if home[sku] != EMPTY and old != new:
            changes[old, new].append(problem.skus.name[sku])
    ranked = sorted(changes.items(), key=lambda change: (-len(change[1]), change[0]))
    return [{"from": old, "to": new, "skus": skus} for (old, new), skus in ranked]
