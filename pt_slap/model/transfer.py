"""Carries a plan over to another problem in the same warehouse, such as next month's."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Ints
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY, Slotting


def on_floor_of(problem: Problem, plan: Slotting) -> Slotting:
    """Another problem's plan, with this one's nodes, sequence and volumes for its slots."""
    if not (problem.warehouse.by_distances or problem.warehouse.restock) and plan.node is None:
        return plan
    return in_places_of(problem, plan)


def in_places_of(problem: Problem, plan: Slotting, lenient: bool = False) -> Slotting:
    """Like `on_floor_of`, but each row is made from one of the problem's, so that it can join them.
    If `lenient`, a slot of an unknown place or volume is dropped."""
    today = problem.today
    rows = _matching_rows(today, plan)
    if lenient:
        known = set(today.container) if problem.warehouse.restock else set(plan.container)
        named = set(today.name)
        sized = [
            kind in known or name in named
            for kind, name in zip(plan.container, plan.name, strict=True)
        ]
        kept = np.flatnonzero((rows != EMPTY) & sized)
        plan, rows = plan.take(kept), rows[kept]
    if EMPTY in rows:
        name = plan.name[rows.argmin()]
        raise InputError(f"the plan has slot {name!r}, which is not on this problem's floor")
    placed = replace(today.take(rows), name=plan.name, reserve=plan.reserve, sku=plan.sku)
    if not problem.warehouse.restock:
        return placed
    # Only the plan knows the volume of a refitted slot, or of one place in a shared bin.
    uses, row_with = Counter(today.name), dict(zip(today.container, range(len(today)), strict=True))
    for row in (row for row, name in enumerate(plan.name) if uses[name] != 1):
        if plan.container[row] in row_with:
            rows[row] = row_with[plan.container[row]]
        elif not uses[plan.name[row]]:
            raise InputError(f"the plan has refitted slot {plan.name[row]!r}, of an unknown volume")
    return placed.with_containers(today, rows)


def _matching_rows(today: Slotting, plan: Slotting) -> Ints:
    """For each row of the plan: today's of that name, or else one at that address, or `EMPTY`.

    A refitted slot has a new name, so it goes by the parts of the address that both have. The two
    may differ in sequence or nodes, so the last parts are dropped while the rest tells a place.
    """
    pairs = zip(_address(today), _address(plan), strict=True)
    shared = [(ours, theirs) for ours, theirs in pairs if ours is not None and theirs is not None]
    fewest = 4 if all(each.has_aisles and each.has_bays for each in (today, plan)) else 3
    addresses = [shared[:end] for end in reversed(range(fewest, len(shared) + 1))]
    rows = np.full(len(plan), EMPTY)
    for keys in [[(today.name, plan.name)], *addresses]:
        ours, theirs = (zip(*columns, strict=True) for columns in zip(*keys, strict=True))
        row_of = dict(zip(ours, range(len(today)), strict=True))
        rows = np.where(rows == EMPTY, [row_of.get(key, EMPTY) for key in theirs], rows)
    return rows


def _address(slotting: Slotting) -> list[Any]:
    """Side, level, aisle, bay, node and sequence: a column each, or `None` if it is not given."""
    aisle = np.array(slotting.aisle_names, object)[slotting.aisle] if slotting.has_aisles else None
    bay = slotting.bay if slotting.has_bays else None
    return [slotting.side, slotting.level, aisle, bay, slotting.node, slotting.sequence]


def completed(plan: Slotting, others: Slotting, n_skus: int) -> Slotting:
    """For pricing: the SKUs that a plan has no slot for stay where `others` has them, even if the
    plan gives that slot to another. The rows of `others` also make the floor whole."""
    missing = np.append(plan.slot_of(n_skus) == EMPTY, False)
    return plan.joined(others.holding(np.where(missing[others.sku], others.sku, EMPTY)))
