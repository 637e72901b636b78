"""The slottings that a plan is compared with, on today's shelves. Only today's may break rules."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.placement import (
    emptied,
    fill,
    fill_by_frequency,
    fitted_start,
    least_travel,
    spreadsheet_fills,
)
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY, Slotting

_references: WeakKeyDictionary[Problem, tuple[Slotting, str]] = WeakKeyDictionary()


def by_frequency(problem: Problem) -> Slotting:
    """The busiest SKUs in the best slots, by the ranking of slots that suits the orders best."""
    return fill_by_frequency(problem, emptied(problem))


def by_spreadsheet(problem: Problem) -> Slotting:
    """What a site would do instead. Under restocking, the SKUs with the most volume picked get the
    largest slots, and each size is slotted by frequency."""
    return least_travel(problem, spreadsheet_fills(problem))


def at_random(problem: Problem, seed: int) -> Slotting:
    """Each SKU in a random slot that suits it."""
    rng = np.random.default_rng(seed)
    skus, slots = rng.permutation(len(problem.skus)), rng.permutation(len(problem.today))
    return fill(problem, emptied(problem), skus, slots)


def reference_slotting(problem: Problem) -> tuple[Slotting, str]:
    """What a plan is compared with, and its name. It is kept, as a run asks many times."""
    if problem not in _references:
        _references[problem] = _reference(problem)
    return _references[problem]


def present_slotting(problem: Problem) -> Slotting:
    """What `score` prices by default: today's slotting, completed as the reference is if an
    ordered SKU has no slot."""
    count = len(problem.skus)
    unslotted = problem.today.slot_of(count) == EMPTY
    lacking = problem.orders.picks(count)[unslotted].any()
    return reference_slotting(problem)[0] if lacking else problem.today


def _reference(problem: Problem) -> tuple[Slotting, str]:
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
