"""Whole runs under a site's rules."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import pt_slap
from pt_slap.model.objective import Objective
from pt_slap.model.rule_checker import split_families
from pt_slap.model.slotting import EMPTY
from pt_slap.model.warehouse import Warehouse
from pt_slap.run.wording import describe
from tests.cases import random_problem
from tests.floors import on_floor
from tests.relocation.plans import hard_problem
from tests.relocation.replay import replay
from tests.rules import EACH, breaches, follow, under_rules
from tests.searching import fingerprint, finished_search


def solved(problem, **options):
    return pt_slap.solve(problem, **{"steps": 6000, "device": "cpu"} | options)


@pytest.mark.parametrize("names", [*([name] for name in EACH), list(EACH)], ids="+".join)
@pytest.mark.parametrize("case", ["fixed", "full", "movable", "shared and reserve"])
def test_the_plan_keeps_the_rules_and_no_group_adds_a_breach(case, names):
    problem = under_rules(hard_problem(case, 1), *names, slack=1.5)
    result = solved(problem)
    replay(result._findings.outcome)
    assert not follow(result._findings.outcome)
    assert result.summary["rules_left"] == 0
    assert list(result.summary["rule_cost_seconds"]) == names


@pytest.mark.parametrize("options", [{"schedule": "paper"}, {"half_life": 15}, {"replicas": 3}])
def test_every_kind_of_search_keeps_them(options):
    problem = under_rules(hard_problem("movable", 2), *EACH, slack=1.5)
    assert not follow(solved(problem, **options)._findings.outcome)


def test_bottom_first_follows_the_numbers_of_the_slots():
    problem = random_problem(3, Warehouse(routing="sequence"))
    numbers = np.random.default_rng(0).permutation(len(problem.today)).astype(float)
    problem = replace(problem, today=replace(problem.today, sequence=numbers))
    assert not follow(solved(under_rules(problem, "bottom_first"))._findings.outcome)


def test_the_rules_hold_on_a_floor_with_cross_aisles():
    problem = on_floor(random_problem(2, bays=9), "blocks", "sequence", 0)
    assert not follow(solved(under_rules(problem, *EACH, slack=1.5))._findings.outcome)


def test_threads_do_not_change_the_plan(monkeypatch):
    monkeypatch.setattr("pt_slap.backends.cpu._WORK_FOR_A_THREAD", 100)
    problem = under_rules(random_problem(0, aisles=20, bays=3), *EACH, slack=3)
    one, three = (finished_search(problem, pt_slap.backends.cpu.Cpu(n), steps=9000) for n in (1, 3))
    assert fingerprint(one) == fingerprint(three)


@pytest.mark.parametrize("seed", range(4))
def test_a_tiny_problem_gets_the_best_plan_that_keeps_them(seed):
    shape = {"aisles": 2, "bays": 2, "levels": 1, "per_shelf": 2, "sizes": 1, "lines": 2}
    problem = random_problem(seed, **shape, orders=20, fill=0.6)
    problem = under_rules(problem, *EACH, seed=seed, slack=1.5, layered=0.6)
    objective, costs = Objective(problem), []
    for way in permutations(range(len(problem.today)), len(problem.skus)):
        over, together, inverted = breaches(problem, dict(enumerate(way)))
        if not (over.any() or together or inverted):
            sku = np.full(len(problem.today), EMPTY)
            sku[list(way)] = range(len(way))
            costs.append(objective.seconds(problem.today.holding(sku)))
    assert objective.seconds(solved(problem)._findings.plan) == pytest.approx(min(costs))


def test_families_come_together_and_the_totals_leave_their_weight_out():
    plain = random_problem(0)
    problem = under_rules(plain, "together")
    result, free = solved(problem, steps=40_000), solved(plain, steps=40_000)
    apart, split = (len(split_families(problem, each._findings.plan)) for each in (free, result))
    assert split < apart / 4
    assert result.summary["split_families"]["after"] == split
    assert result.summary["after_seconds"] == pt_slap.score(plain, result.plan).total_seconds


def test_a_rule_that_binds_is_said_to_cost_about_what_it_does():
    plain = random_problem(0, orders=600)
    capped = under_rules(plain, "max_aisle_share", slack=1.05)
    free, ruled = (solved(each, steps=200_000).summary for each in (plain, capped))
    assert ruled["busiest_aisle_share"]["after"] <= 0.263 < free["busiest_aisle_share"]["after"]
    cost = ruled["after_seconds"] - free["after_seconds"]
    assert ruled["rule_cost_seconds"]["max_aisle_share"] == pytest.approx(cost, rel=0.3)
    assert "What each rule costs" in describe(ruled)
