"""The slottings that a plan is compared with. All keep every rule, on today's shelves."""

import numpy as np

from pt_slap.model.placement import (
    emptied,
    fill,
    fill_by_frequency,
    least_travel,
    spreadsheet_fills,
)
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting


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
