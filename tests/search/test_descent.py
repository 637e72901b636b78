"""Small limits on moves, against the greedy choice of the best swap."""

from itertools import combinations, count

import pytest

from pt_slap.model.slotting import EMPTY
from pt_slap.model.warehouse import TICKS_PER_SECOND
from tests.cases import random_problem
from tests.searching import fingerprint, finished_search, new_search, routed, ticks_of


def greedy_costs(problem, swaps):
    """In seconds, after each of the best swaps of two SKUs."""
    slot_of, size = problem.today.slot_of(len(problem.skus)), problem.skus.size
    assert EMPTY not in slot_of

    def swapped(a, b):
        changed = slot_of.copy()
        changed[[a, b]] = slot_of[[b, a]]
        return changed

    for _ in range(swaps):
        pairs = (pair for pair in combinations(range(len(size)), 2) if len({*size[[*pair]]}) == 1)
        slot_of = min((swapped(*pair) for pair in pairs), key=lambda it: ticks_of(problem, it))
        yield ticks_of(problem, slot_of) / TICKS_PER_SECOND


@pytest.mark.parametrize("routing", ["return", "s-shape", "sequence"])
def test_a_very_short_search_does_as_well_at_every_limit(routing):
    problem = routed(random_problem(5, aisles=3, bays=3, levels=3, per_shelf=2), routing)
    for swaps, greedy in enumerate(greedy_costs(problem, 3), 1):
        assert finished_search(problem, steps=50, max_moves=2 * swaps).best_seconds <= greedy + 1e-6


def test_a_stop_between_the_polish_and_the_descents_leaves_no_trace():
    search = new_search(random_problem(0, aisles=20, bays=8, orders=3000), steps=6e4, max_moves=60)
    while search.progress < 1:
        search.advance()
    before, asked = fingerprint(search), count()
    search.advance(lambda: next(asked) >= 4)  # The polish asks four times.
    assert not search.finished and fingerprint(search) == before
