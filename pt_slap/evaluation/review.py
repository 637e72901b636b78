"""Whether a plan's promise came true: the same later lines, before and after."""

from dataclasses import replace
from typing import Any

import numpy as np

from pt_slap.batching.pricing import seconds_by_order
from pt_slap.errors import InputError
from pt_slap.evaluation.backtest.interval import Saving, estimate
from pt_slap.model.arrays import Bools, Floats, codes
from pt_slap.model.assumed_times import time_facts
from pt_slap.model.problem import Problem
from pt_slap.model.restocking import units_held
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.model.transfer import completed

_FEWEST_DAYS = 5
"""Orders of one day are alike, so days are the samples of the interval, given N or more."""


def review(
    later: Problem, before: Slotting, plan: Slotting, actual: Slotting | None
) -> dict[str, Any]:
    """`later` is the run's problem with the later orders, and `actual` has the SKUs' slots now.

    An SKU that has no slot on one of the sides is left out on all of them.
    """
    n_skus, orders, new = len(later.skus), later.orders, later.audit.unslotted
    lines = orders.picks(n_skus)
    priced = _can_be_priced(later, before) & _can_be_priced(later, plan)
    priced &= True if actual is None else _can_be_priced(later, actual)
    if not lines[priced].any():
        raise InputError("no SKU of these orders has a slot both in the run and in SLOTS")
    same = replace(later, orders=orders.renumbered(np.where(priced, np.arange(n_skus), EMPTY)))
    old, planned = (seconds_by_order(same, slotting) for slotting in (before, plan))
    now = planned if actual is None else seconds_by_order(same, completed(actual, before, n_skus))
    found, whole = (_saving(same, old, after) for after in (now, planned))
    days = same.orders.day
    return {
        "actual_saving": found.saving,
        "actual_saving_interval": _interval(found),
        "plan_saving": whole.saving,
        "plan_saving_interval": _interval(whole),
        "before_seconds": float(old.sum()),
        "after_seconds": float(now.sum()),
        "priced": "plan" if actual is None else "slots",
        "orders": len(same.orders),
        "lines": len(same.orders.sku),
        "dates": None if days is None else [str(days.min()), str(days.max())],
        "new_skus": len(new),
        "new_sku_lines": sum(new.values()),
        "unpriced_skus": int(np.count_nonzero(lines[~priced])),
        "unpriced_lines": int(lines[~priced].sum()),
        "carried_out": None if actual is None else _carried_out(later, plan, actual),
        **time_facts(later),
    }


def _can_be_priced(problem: Problem, slotting: Slotting) -> Bools:
    skus = np.arange(len(problem.skus))
    slot = slotting.slot_of(len(skus))
    fits = units_held(problem, skus, slotting, slot) > 0 if problem.warehouse.restock else True
    found: Bools = (slot != EMPTY) & fits
    return found


def _saving(problem: Problem, before: Floats, after: Floats) -> Saving:
    day = problem.orders.day
    if day is not None and (sample := codes(day)).max() + 1 >= _FEWEST_DAYS:
        before, after = (np.bincount(sample, each).astype(float) for each in (before, after))
    return estimate(before, after)


def _interval(found: Saving) -> list[float | None] | None:
    return None if found.low is None else [found.low, found.high]


def _carried_out(problem: Problem, plan: Slotting, actual: Slotting) -> dict[str, Any]:
    """By SKU. A site may give a refitted slot a name of its own, so any on its shelf counts."""
    n_skus, today = len(problem.skus), problem.today
    old, goal, now = (np.append(it.name, "")[it.slot_of(n_skus)] for it in (today, plan, actual))
    shelf, known = plan.joined(actual).shelf, set(today.name.tolist())
    on_shelf = shelf[plan.slot_of(n_skus)] == shelf[len(plan) + actual.slot_of(n_skus)]
    refitted = np.array([name not in known for name in goal.tolist()])
    listed, gone = goal != old, (now == "") & (old != "")
    done = listed & ~gone & ((now == goal) | (refitted & on_shelf & (now != old)))
    stayed = listed & ~gone & (now == old)
    return {
        "share": float(done.sum() / listed.sum()) if listed.any() else 1.0,
        "listed": int(listed.sum()),
        "done": int(done.sum()),
        "not_moved": int(stayed.sum()),
        "elsewhere": int((listed & ~gone & ~done & ~stayed).sum()),
        "gone": int((listed & gone).sum()),
        "moved_unlisted": int((~listed & ~gone & (now != old)).sum()),
    }
