"""The checker and the repair under a site's rules, against brute force."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from pt_slap.errors import InputError, PtSlapError
from pt_slap.model.checker import broken_rules, check_plan
from pt_slap.model.objective import count_moved
from pt_slap.model.placement import valid_start
from pt_slap.model.rule_checker import split_families
from pt_slap.model.slotting import EMPTY
from pt_slap.model.warehouse import Rules
from tests.cases import random_problem, texts
from tests.relocation.plans import small_problem
from tests.rules import breaches, under_rules

HARD = ("max_aisle_share", "apart", "bottom_first")


def keeps(problem, slot_of):
    over, together, inverted = breaches(problem, dict(enumerate(slot_of)))
    return not (over.any() or together or inverted)


def two_aisles(rules, lines=(1, 1, 1, 1), **columns):
    """SKUs 0 and 1 are in bays 1 and 2 of the first aisle, and 2 and 3 in bay 2 of the second."""
    shelves = {(0, 1, 1): [0], (0, 2, 1): [1], (1, 1, 1): [EMPTY], (1, 2, 1): [2, 3]}
    orders = [[sku] for sku, count in enumerate(lines) for _ in range(count)]
    problem = small_problem(
        {at: ("bin", held) for at, held in shelves.items()}, orders, rules=rules
    )
    return replace(problem, skus=replace(problem.skus, **columns))


def test_each_breach_is_named():
    rules = Rules(0.6, "alike", "stack", "family")
    columns = {
        "apart": texts(["", "", "a", "a"]),
        "bottom_first": np.array([2, 1, np.nan, 2]),
        "together": texts(["f", "", "f", ""]),
    }
    problem = two_aisles(rules, (4, 3, 2, 1), **columns)
    assert broken_rules(problem, problem.today) == [
        "aisle 1 has 7 of the 10 order lines (70.0%), but max_aisle_share is 0.6",
        "SKU 'P2' in 'S3' shares its bay with 'P3', but SKUs with 'a' must be apart",
        "SKU 'P3' in 'S4' shares its bay with 'P2', but SKUs with 'a' must be apart",
        "SKU 'P1' in 'S1' has 1 for bottom_first, but is picked after 'P0', which has 2",
    ]
    assert split_families(problem, problem.today) == {"f": 2}
    assert broken_rules(problem, valid_start(problem)) == []


def test_a_share_that_is_met_exactly_is_kept():
    problem = two_aisles(Rules(max_aisle_share=0.57), (28, 29, 21, 22))
    assert 0.57 * 100 < 57
    assert broken_rules(problem, problem.today) == []
    assert valid_start(problem) is problem.today


def test_a_phased_plan_may_keep_a_breach_but_add_none():
    problem = two_aisles(Rules(apart="alike"), apart=texts(["a", "", "a", "a"]))
    check_plan(problem, problem.today, phased=True)
    with pytest.raises(PtSlapError, match="must be apart"):
        check_plan(problem, problem.today)
    with pytest.raises(PtSlapError, match="'P0' in 'S3' shares its bay"):
        check_plan(problem, problem.today.holding(np.array([2, 1, EMPTY, 0, 3])), phased=True)


@pytest.mark.parametrize(
    ("rules", "lines", "columns", "locked", "words"),
    [
        (Rules(0.4), (1, 1, 1, 1), {}, [], "max_aisle_share = 0.4 cannot hold: some aisle of 2"),
        (Rules(0.6), (7, 1, 1, 1), {}, [], "0.6 cannot hold: SKU 'P0' alone has 70.0%"),
        (Rules(0.6), (4, 4, 1, 1), {}, [0, 1], "the SKUs of aisle 1 that are locked"),
        (Rules(0.5), (3, 3, 3, 1), {}, [], "found no slotting that keeps max_aisle_share = 0.5"),
        (
            Rules(apart="x"),
            (1,),
            {"apart": texts("abcc")},
            [3, 4],
            "'x' cannot hold: SKUs with 'c'",
        ),
        (
            *(Rules(bottom_first="y"), (1,), {"bottom_first": np.array([2.0, 1, 3, 3])}, [0, 1]),
            "bottom_first = 'y' cannot hold",
        ),
    ],
)
def test_rules_that_cannot_hold_are_refused_by_name(rules, lines, columns, locked, words):
    problem = two_aisles(rules, lines, **columns)
    today = replace(problem.today, locked=np.isin(np.arange(5), locked))
    with pytest.raises(InputError, match=words):
        valid_start(replace(problem, today=today))


def test_a_tiny_problem_is_refused_only_if_no_slotting_keeps_its_rules():
    outcomes = set()
    for seed in range(30):
        shape = {"aisles": 2, "bays": 2, "levels": 1, "per_shelf": 2, "orders": 8, "lines": 2}
        names = [name for k, name in enumerate(HARD) if (seed % 7 + 1) >> k & 1]
        problem = under_rules(random_problem(seed, **shape), *names, seed=seed, layered=0.9)
        today, skus = problem.today, problem.skus
        ways = permutations(range(len(today)), len(skus))
        suited = (list(way) for way in ways if (today.size[list(way)] == skus.size).all())
        possible = any(keeps(problem, way) for way in suited)
        outcomes.add(possible)
        if possible:
            assert keeps(problem, valid_start(problem).slot_of(len(skus)))
        else:
            with pytest.raises(InputError, match="|".join(names)):
                valid_start(problem)
    assert outcomes == {True, False}


@pytest.mark.parametrize("name", HARD)
def test_the_checker_agrees_with_brute_force(name):
    problem = under_rules(random_problem(1, sizes=1), name, slack=1.03, layered=0.1)
    start, verdicts = valid_start(problem), []
    for pair in np.random.default_rng(0).integers(len(start), size=(150, 2)):
        sku = start.sku.copy()
        sku[pair] = sku[pair[::-1]]
        plan = start.holding(sku)
        verdicts.append(keeps(problem, plan.slot_of(len(problem.skus))))
        assert verdicts[-1] == (not broken_rules(problem, plan))
    assert 0 < sum(verdicts) < len(verdicts)


def test_one_sku_out_of_sequence_is_one_move():
    shelves = {(0, bay + 1, 1): ("bin", [bay, EMPTY]) for bay in range(30)}
    problem = small_problem(shelves, [[0]], rules=Rules(bottom_first="stack"))
    numbers = np.append(20.5, np.arange(1, 30))
    problem = replace(problem, skus=replace(problem.skus, bottom_first=numbers))
    assert count_moved(problem, valid_start(problem)) == 1
