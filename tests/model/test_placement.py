from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from pt_slap.errors import InputError
from pt_slap.model.checker import broken_rules, check_plan
from pt_slap.model.placement import valid_start
from pt_slap.model.slotting import EMPTY
from tests.cases import random_problem, texts


def disordered(seed):
    """Up to seven slots with any limits, and SKUs in any of them or in none."""
    rng = np.random.default_rng(seed)
    problem = random_problem(seed, aisles=1, bays=7, levels=1, per_shelf=1, sizes=1, orders=9)
    n_slots, n_skus = len(problem.today), len(problem.skus)
    today = replace(
        problem.today,
        zone=texts(rng.choice(["", "cold"], n_slots, p=[0.9, 0.1]).tolist()),
        max_weight=rng.integers(2, 8, n_slots).astype(float),
        locked=rng.random(n_slots) < 0.08,
    )
    home = today.slot_of(n_skus)
    weight = np.maximum(today.max_weight[home] - rng.integers(0, 3, n_skus), 0)
    weight[rng.integers(n_skus)] = rng.integers(4, 8)
    skus = replace(problem.skus, zone=today.zone[rng.permutation(home)], weight=weight)
    sku = np.where(rng.random(n_slots) < 0.1, EMPTY, today.sku)
    return replace(problem, today=today.holding(sku), skus=skus)


def fewest_moves(problem):
    today, skus = problem.today, problem.skus
    home = today.slot_of(len(skus))
    fits = (skus.zone[:, None] == today.zone) & (skus.weight[:, None] <= today.max_weight)
    fits &= ~today.locked
    for slot in np.flatnonzero(today.locked & (today.sku != EMPTY)):
        fits[today.sku[slot]] = np.arange(len(today)) == slot
    plans = np.array(list(permutations(range(len(today)), len(skus))))
    plans = plans[fits[np.arange(len(skus)), plans].all(axis=1)]
    return (plans != home).sum(axis=1).min() if len(plans) else None


@pytest.mark.slow
def test_a_start_is_found_if_there_is_one_with_the_fewest_moves():
    seen = set()
    for seed in range(400):
        problem = disordered(seed)
        fewest = fewest_moves(problem)
        seen.add(fewest)
        if fewest is None:
            with pytest.raises(InputError, match="no valid plan"):
                valid_start(problem)
            continue
        start, n_skus = valid_start(problem), len(problem.skus)
        check_plan(problem, start)
        assert (start.slot_of(n_skus) != problem.today.slot_of(n_skus)).sum() == fewest
    assert seen >= {None, 0, 1, 2, 3, 4}


def test_a_valid_slotting_is_its_own_start():
    problem = random_problem(1, rules=True)
    assert valid_start(problem) is problem.today


@pytest.mark.parametrize("seed", range(5))
def test_an_empty_warehouse_is_filled_to_the_last_slot(seed):
    problem = random_problem(seed, rules=True, fill=1)
    nothing = np.full(len(problem.today), EMPTY)
    today = replace(problem.today, sku=nothing, locked=nothing != EMPTY)
    problem = replace(problem, today=today)
    start = valid_start(problem)
    check_plan(problem, start)
    assert broken_rules(problem, start) == []


def test_the_busiest_new_sku_gets_the_best_free_slot():
    problem = random_problem(2, aisles=1, bays=9, levels=1, per_shelf=1, sizes=1, fill=1)
    picks = problem.orders.picks(9)
    new = [int(picks.argmax()), int(picks.argmin())]
    sku = np.insert(np.setdiff1d(np.arange(9), new), [1, 6], EMPTY)
    start = valid_start(replace(problem, today=problem.today.holding(sku)))
    assert start.sku[sku == EMPTY].tolist() == new


def test_a_shortage_of_slots_in_a_zone_is_named():
    problem = random_problem(3, sizes=1)
    today, skus = problem.today, problem.skus
    today = replace(today, zone=texts(["frozen"] * 10 + [""] * (len(today) - 10)))
    skus = replace(skus, zone=texts(["frozen"] * 12 + [""] * (len(skus) - 12)))
    with pytest.raises(InputError, match=r"12 SKUs need .* zone 'frozen'.* only 10$"):
        valid_start(replace(problem, today=today, skus=skus))


def test_a_shortage_of_strong_slots_is_named():
    problem = random_problem(3, sizes=1)
    today, skus = problem.today, problem.skus
    today = replace(today, max_weight=np.where(np.arange(len(today)) < 2, 50.0, 20.0))
    skus = replace(skus, weight=np.array([30, 40, 45] + [1.0] * (len(skus) - 3)))
    with pytest.raises(InputError, match=r"3 SKUs need .* weight of 30 or more.* only 2$"):
        valid_start(replace(problem, today=today, skus=skus))
