from dataclasses import replace

import numpy as np
import pytest

from pt_slap.evaluation.baselines import by_frequency
from pt_slap.model.checker import broken_rules, check_plan
from pt_slap.model.cost import slotting_costs
from pt_slap.model.objective import count_moved
from pt_slap.model.refit import rearranged
from pt_slap.model.slotting import EMPTY
from pt_slap.relocation import zero_gain
from pt_slap.relocation.zero_gain import revert_zero_gain
from tests.cases import random_problem
from tests.relocation.plans import CASES, hard_problem, random_plan, small_problem


def cost(problem, slotting):
    return slotting_costs(problem, slotting).total.sum()


def good_plan(problem, seed):
    """A valid plan far from today's, that costs less."""
    shuffled = random_plan(problem, seed)
    pinned = np.isin(shuffled.name, problem.today.name[problem.pinned])
    return by_frequency(replace(problem, today=shuffled, held=pinned))


def swaps_back(problem, plan):
    """Each valid plan that one moved SKU makes by swapping back into its slot of today."""
    today, n_skus = problem.today, len(problem.skus)
    broken = len(broken_rules(problem, plan))
    for home, slot in zip(today.slot_of(n_skus), plan.slot_of(n_skus), strict=True):
        rows = np.flatnonzero(plan.name == today.name[home])
        if home != EMPTY and len(rows) == 1 and rows[0] != slot:
            sku = plan.sku.copy()
            sku[[slot, rows[0]]] = sku[[rows[0], slot]]
            if len(broken_rules(problem, plan.holding(sku))) == broken:
                yield plan.holding(sku)


@pytest.mark.parametrize("seed", [0, *(pytest.param(k, marks=pytest.mark.slow) for k in (1, 2))])
@pytest.mark.parametrize("case", CASES)
def test_no_move_is_left_that_is_free_to_undo(case, seed):
    problem = hard_problem(case, seed)
    plan = good_plan(problem, seed)
    reverted = revert_zero_gain(problem, plan)
    check_plan(problem, reverted)
    least = cost(problem, reverted)
    assert least <= cost(problem, plan)
    assert count_moved(problem, reverted) <= count_moved(problem, plan)
    assert all(cost(problem, swapped) > least for swapped in swaps_back(problem, reverted))
    assert np.array_equal(revert_zero_gain(problem, plan).sku, reverted.sku)
    assert revert_zero_gain(problem, reverted) is reverted


@pytest.mark.parametrize("case", ["full", "rules", "all at once"])
def test_swaps_beyond_the_budget_of_lines_are_still_reverted(case, monkeypatch):
    monkeypatch.setattr(zero_gain, "_FEW_LINES", 0)
    problem = hard_problem(case, 0)
    plan = good_plan(problem, 0)
    reverted = revert_zero_gain(problem, plan)
    check_plan(problem, reverted)
    least = cost(problem, reverted)
    assert least <= cost(problem, plan)
    assert all(cost(problem, swapped) > least for swapped in swaps_back(problem, reverted))


def test_a_plan_that_saves_nothing_becomes_today():
    problem = random_problem(0)
    problem = replace(problem, today=by_frequency(problem))
    assert revert_zero_gain(problem, random_plan(problem, 0)) is problem.today


def reverted_skus(shelves, orders, plan, weights=None):
    problem = small_problem(shelves, orders)
    return revert_zero_gain(problem, problem.today.holding(np.array(plan)), weights).sku.tolist()


def test_only_the_slot_that_is_needed_is_given_up():
    shelves = {(0, 1, 1): ("bin", [0, 1, 2]), (0, 2, 1): ("bin", [3, 4, EMPTY])}
    result = reverted_skus(shelves, [[4]], [EMPTY, 3, 4, 1, 2, 0])
    assert result.index(4) < 3
    assert sum(result[sku] != sku for sku in range(5)) == 2


def test_an_sku_steps_to_an_empty_slot_beside_it_so_that_another_can_stay():
    shelves = {(0, 1, 1): ("bin", [0]), (0, 1, 2): ("bin", [EMPTY]), (0, 2, 1): ("bin", [1])}
    assert reverted_skus(shelves, [[1]], [1, EMPTY, 0]) == [0, 1, EMPTY]


def test_a_cycle_of_equally_good_slots_is_unwound():
    shelves = {(aisle, 1, 1): ("bin", [2 * aisle, 2 * aisle + 1]) for aisle in range(3)}
    shelves |= {(0, 2, 1): ("bin", [EMPTY]), (0, 3, 1): ("bin", [6])}
    result = reverted_skus(shelves, [[0, 1], [2, 3], [4, 5], [6]], [5, 4, 1, 0, 3, 2, 6, EMPTY])
    assert result == [0, 1, 2, 3, 4, 5, 6, EMPTY]


def test_aisles_that_only_traded_places_trade_back():
    today = [0, 1, 2, 3, 4, 5]
    shelves = {(sku // 3, sku % 3 + 1, 1): ("bin", [sku]) for sku in today}
    orders = [[0, 1, 2], [3, 4, 5], [0], [3], [3], [2], [2], [2]]
    assert reverted_skus(shelves, orders, [3, 4, 5, 2, 1, 0]) == [2, 1, 0, 3, 4, 5]


def test_weights_decide_what_saves_nothing():
    shelves = {(0, 1, 1): ("bin", [0]), (0, 2, 1): ("bin", [1])}
    assert reverted_skus(shelves, [[0], [1]], [1, 0]) == [0, 1]
    assert reverted_skus(shelves, [[0], [1]], [1, 0], np.array([0.25, 1])) == [1, 0]


def test_only_refits_that_save_something_stay():
    shelves = {
        (0, 1, 1): ("big", [0]),
        (0, 2, 1): ("small", [1, 2]),
        (0, 3, 1): ("big", [3]),
        (0, 3, 2): ("small", [4, 5]),
    }
    problem = small_problem(shelves, [[1], [3], [4]], shelves="movable")
    plan = rearranged(problem.today, problem.today.sku, np.array([1, 0, 3, 2]))
    reverted = revert_zero_gain(problem, plan)
    assert reverted.name.tolist() == ["A1-01-1-R1", "A1-01-1-R2", "A1-02-1-R1", "S3", "S4", "S5"]
    assert reverted.sku.tolist() == [1, 2, 0, 3, 4, 5]
