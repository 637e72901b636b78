"""Whole runs under a budget of labour, and the advice of a forecast."""

import re
from dataclasses import replace

import numpy as np
import pytest

import pt_slap
from pt_slap.errors import InputError
from pt_slap.model.slotting import EMPTY
from pt_slap.model.warehouse import Moves
from pt_slap.run.wording import describe
from tests.cases import random_problem, with_given_times, with_settings
from tests.relocation.plans import CASES, hard_problem, small_problem
from tests.relocation.replay import replay
from tests.rules import follow, under_rules


def solved(problem, **options):
    return pt_slap.solve(problem, **{"steps": 8000, "device": "cpu"} | options)


@pytest.mark.parametrize("hours", [1, 2.5])
@pytest.mark.parametrize("case", [case for case in CASES if case != "new warehouse"])
def test_all_rows_fit_and_few_are_left_unused(case, hours):
    hours += 2 * (case == "all at once")
    result = solved(hard_problem(case, 0), hours=hours)
    replay(result._findings.outcome)
    assert 12 * hours - 4 <= len(result.moves) <= 12 * hours
    assert result.summary["payback"]["work_hours"] == pytest.approx(len(result.moves) / 12)


def test_no_hours_move_nothing():
    assert solved(random_problem(0), hours=0).moves == ()


def test_a_move_takes_the_minutes_of_its_slower_slot_and_a_refit_its_own():
    problem = hard_problem("movable", 1)
    slow = problem.today.size[0]
    problem = with_settings(problem, moves=Moves(2, {slow: 7}, 11))
    result = solved(problem, hours=6, steps=40_000)
    size = dict(zip(problem.today.name, problem.today.size, strict=True))
    minutes = 0
    for move in result.moves:
        size |= re.findall(r"(\S+) \((.+?)\)", move.target)
        ends = size.get(move.source), size.get(move.target)
        minutes += 11 if move.action == "refit" else 7 if slow in ends else 2
    assert any(move.action == "refit" for move in result.moves)
    assert 5 * 60 < minutes <= 6 * 60
    assert result.summary["payback"]["work_hours"] == pytest.approx(minutes / 60)
    assert len(solved(problem, hours=1, minutes_per_move=30).moves) <= 60 / 7


@pytest.mark.parametrize("case", ["fixed", "full", "movable"])
def test_it_saves_what_a_limit_on_moves_does_with_the_same_rows(case):
    problem = hard_problem(case, 2)
    by_moves = solved(problem, max_moves=20, steps=100_000)
    by_hours = solved(problem, hours=len(by_moves.moves) / 12, steps=100_000)
    assert by_hours.summary["saving"] >= 0.99 * by_moves.summary["saving"]


def test_the_worst_breaches_are_repaired_first_and_the_rest_are_listed(tmp_path):
    held = [0, 1, 2, 3, *[EMPTY] * 4]
    problem = small_problem({(0, k + 1, 1): ("bin", [sku]) for k, sku in enumerate(held)}, [[0]])
    today = replace(problem.today, max_weight=np.repeat([10.0, 99.0], 4))
    skus = replace(problem.skus, weight=np.array([11.0, 40, 12, 30]))
    result = solved(replace(problem, today=today, skus=skus), hours=0.2, out=tmp_path)
    summary = result.summary
    assert {move.sku for move in result.moves} == {"P1", "P3"}
    assert summary["rules_left"] == 2
    assert [sentence[:8] for sentence in summary["breaches_left"]] == ["SKU 'P0'", "SKU 'P2'"]
    assert "2 SKUs will still break a rule" in " ".join(describe(summary).split())
    assert "2 SKUs will still break" in (tmp_path / "report.html").read_text().replace("\xa0", " ")
    (tmp_path / "summary.json").unlink()
    assert pt_slap.resume(tmp_path).moves == result.moves
    assert pt_slap.resume(tmp_path, steps=100).summary["rules_left"] == 2


@pytest.mark.parametrize("name", ["max_aisle_share", "apart", "bottom_first"])
def test_a_new_rule_is_phased_in_week_by_week(name):
    problem, weeks = under_rules(random_problem(1, bays=3, per_shelf=5), name, slack=1.02), 0
    while weeks < 40:
        result, weeks = solved(problem, hours=0.34, steps=2000), weeks + 1
        assert len(result.moves) <= 4
        assert follow(result._findings.outcome, phased=True) == (result.summary["rules_left"] > 0)
        if not result.summary["rules_left"]:
            break
        problem = replace(problem, today=result._findings.plan)
    assert 1 < weeks < 40


def test_new_skus_take_free_slots_while_the_repairs_wait():
    problem = under_rules(random_problem(1), "bottom_first", layered=0.9)
    new = np.isin(problem.today.sku, np.flatnonzero(np.isnan(problem.skus.bottom_first))[:6])
    problem = replace(problem, today=problem.today.holding(np.where(new, EMPTY, problem.today.sku)))
    result = solved(problem, hours=0.5)
    assert [move.source for move in result.moves] == [""] * 6
    assert follow(result._findings.outcome, phased=True)


def test_put_aways_cannot_wait():
    with pytest.raises(InputError, match=r"hours is 0.25, but it takes at least 0.\d+ to put away"):
        solved(hard_problem("new SKUs", 0), hours=0.25)


@pytest.mark.parametrize("options", [{"hours": 1e4}, {"max_moves": 10_000}])
def test_a_limit_that_cannot_bind_changes_nothing(options):
    problem = hard_problem("movable", 0)
    assert dict(solved(problem, **options).plan) == dict(solved(problem).plan)


def test_the_plan_of_a_forecast_ends_where_the_advice_does():
    problem = with_given_times(random_problem(0, orders=400))
    cheap, dear = (solved(problem, half_life=10, minutes_per_move=m) for m in (0.01, 12))
    assert 0 < len(dear.moves) < len(cheap.moves)
    for result in cheap, dear:
        replay(result._findings.outcome)
        assert result.summary["payback"]["groups_worth_doing"] == result.moves[-1].group
        assert result.summary["payback"]["verdict"].startswith("Moving is worth it")


def test_assumed_minutes_cut_a_plan_only_under_a_limit():
    problem = with_given_times(random_problem(0, orders=400))
    whole, unbound, limited = (
        solved(problem, half_life=10, weeks=26, **limit)
        for limit in ({}, {"max_moves": 10**6}, {"max_moves": 100})
    )
    assert dict(whole.plan) == dict(unbound.plan)
    assert whole.summary["payback"]["verdict"].startswith("Only the first")
    assert 0 < whole.summary["advised"]["move_rows"] < len(whole.moves)
    assert limited.summary["payback"]["groups_worth_doing"] == limited.moves[-1].group
    assert 0 < len(limited.moves) < 100
