from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from pt_slap.errors import InputError
from pt_slap.evaluation.baselines import at_random, by_spreadsheet
from pt_slap.model.checker import broken_rules, check_plan
from pt_slap.model.fit import fit_of
from pt_slap.model.objective import count_moved
from pt_slap.model.placement import valid_start
from pt_slap.model.restocking import units_held
from pt_slap.model.slotting import EMPTY
from pt_slap.model.warehouse import Restock
from tests.cases import random_problem, texts, with_settings
from tests.sites import suits, with_alternatives, with_restocking

NAN = (np.nan,) * 3


@pytest.mark.parametrize(
    ("fill", "slot", "sku", "held"),
    [
        (1, (0.3, NAN), (0.1, NAN), 3),
        (0.7, (10, NAN), (0.07, NAN), 100),
        (1, (50, NAN), (50.000001, NAN), 0),
        (1, (48, (60, 40, 20)), (6, (20, 30, 10)), 8),  # only if turned
        (1, (48, (60, 40, 20)), (2.5, (10, 10, 25)), 0),  # only if laid down
        (1, (48, (60, 40, 20)), (3.375, (15, 15, 15)), 8),
        (0.5, (48, (60, 40, 20)), (3.375, (15, 15, 15)), 7),
        (1, (48, (60, 40, 20)), (3.375, NAN), 14),
    ],
)
def test_a_slot_holds_whole_units(fill, slot, sku, held):
    problem = with_settings(random_problem(0), restock=Restock(60, fill))
    today, skus = (
        replace(table, litres=np.array([litres], float), dimensions=np.array([sides], float))
        for table, (litres, sides) in ((problem.today, slot), (problem.skus, sku))
    )
    first = np.zeros(1, int)
    assert units_held(replace(problem, skus=skus), first, today, first).tolist() == [held]


def suited(problem):
    today, skus = problem.today, problem.skus
    litres = today.max_weight if today.litres is None else today.litres
    slots = list(zip(today.size, today.zone, litres, strict=True))
    return np.array([[suits(problem, sku, *slot) for slot in slots] for sku in range(len(skus))])


@pytest.mark.parametrize("widen", [with_alternatives, with_restocking])
@pytest.mark.parametrize("seed", range(4))
def test_the_fit_and_the_checker_follow_the_plain_rule(widen, seed):
    problem = widen(random_problem(seed, sizes=3, rules=True), seed)
    fit, plain, today = fit_of(problem), suited(problem), problem.today
    assert np.array_equal(fit.allows(np.arange(len(plain))[:, None], fit.kind), plain)
    assert not (plain & (fit.sku_class[:, None] != fit.kind_class[fit.kind])).any()

    shuffled = today.holding(np.random.default_rng(seed).permutation(today.sku))
    slot = shuffled.slot_of(len(plain))
    good = plain[np.arange(len(plain)), slot] & (problem.skus.weight <= today.max_weight[slot])
    named = {text.split("'")[1] for text in broken_rules(problem, shuffled)}
    assert named == set(problem.skus.name[~good]) != set()
    check_plan(problem, at_random(problem, seed))
    check_plan(problem, by_spreadsheet(problem))


def test_a_size_with_a_bar_in_its_name_is_one_size():
    problem = random_problem(0)
    names = {"s0": "a|b", "s1": "a"}
    today, skus = (
        replace(table, size=texts(map(names.get, table.size)))
        for table in (problem.today, problem.skus)
    )
    assert not fit_of(replace(problem, today=today, skus=skus)).kinds_matter


def test_a_repair_is_found_if_one_exists_within_a_move_of_the_fewest():
    repaired = refused = 0
    for seed in range(120):
        rng = np.random.default_rng(seed)
        problem = random_problem(seed, aisles=1, bays=7, levels=1, per_shelf=1, sizes=4)
        sizes, count = np.unique(problem.today.size), len(problem.skus)
        size = texts("|".join(rng.choice(sizes, 2)) for _ in range(count))
        today = replace(problem.today, max_weight=rng.choice([5.0, 9.0, 9.0], 7))
        skus = replace(problem.skus, size=size, weight=rng.choice([1.0, 1.0, 8.0], count))
        problem = replace(problem, today=today, skus=skus)
        good = suited(problem) & (skus.weight[:, None] <= today.max_weight)
        plans = np.array(list(permutations(range(7), count)))
        plans = plans[good[np.arange(count), plans].all(axis=1)]
        if len(plans):
            check_plan(problem, start := valid_start(problem))
            fewest = (plans != today.slot_of(count)).sum(axis=1).min()
            assert fewest <= count_moved(problem, start) <= fewest + 1
            repaired += count_moved(problem, start) == fewest > 0
        else:
            with pytest.raises(InputError, match=r"no valid plan.*'P"):
                valid_start(problem)
            refused += 1
    assert repaired > 40 and refused > 10


def test_a_spreadsheet_gives_the_most_volume_the_largest_slots():
    problem = with_restocking(random_problem(1))
    litres = np.full(len(problem.skus), 0.5) + np.arange(len(problem.skus)) % 3
    problem = replace(problem, skus=replace(problem.skus, size=problem.skus.zone, litres=litres))
    plan = by_spreadsheet(problem)
    flow, room = problem.orders.units(len(litres)) * litres, plan.litres[plan.slot_of(len(litres))]
    assert (np.diff(room[np.lexsort([room, flow])]) >= 0).all()
    assert plan.litres[plan.sku == EMPTY].max() <= room.min()


def test_too_many_kinds_of_slot_are_refused():
    problem = with_restocking(random_problem(0, aisles=20))
    today = replace(problem.today, litres=200.0 + np.arange(len(problem.today)))
    with pytest.raises(InputError, match=r"kinds by size, volume and zone.*round"):
        fit_of(replace(problem, today=today))
