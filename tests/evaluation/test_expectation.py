"""The expected saving is a cautious forecast of the saving on later orders."""

from dataclasses import replace

import numpy as np
import pytest

import pt_slap
from pt_slap.backends.cpu import Cpu
from pt_slap.run import driver
from pt_slap.run.request import request_of
from pt_slap.run.watcher import Watcher
from tests.cases import with_given_times
from tests.histories import history, steady
from tests.relocation.replay import replay
from tests.running import interrupted

SEARCH = {"steps": 30_000, "half_life": 30, "minutes_per_move": 0.1}


def noise(rng, day, n_skus):
    return rng.integers(n_skus, size=3)


def expected_and_real(picks_of, seed):
    problem = with_given_times(history(picks_of, days=148, seed=seed))
    late = problem.orders.day > problem.orders.day.max() - 28
    past, later = (
        replace(problem, orders=problem.orders.take(np.flatnonzero(it))) for it in (~late, late)
    )
    result = pt_slap.solve(past, **SEARCH)
    before, after = (pt_slap.score(later, plan).total_seconds for plan in (None, result.plan))
    return result.summary, 1 - after / before


@pytest.mark.parametrize("seed", range(3))
def test_steady_demand_gives_at_least_about_what_was_expected(seed):
    summary, real = expected_and_real(steady, seed)
    low, high = summary["expected_saving_interval"]
    assert real / 2 < summary["expected_saving"] < real + 0.02
    assert low < summary["expected_saving"] < high and low < real < high


@pytest.mark.parametrize("seed", range(3))
def test_a_saving_that_is_fitted_to_noise_is_not_expected(seed):
    summary, real = expected_and_real(noise, seed)
    assert abs(summary["expected_saving"] - real) < 0.04 < summary["saving"] - real


def test_the_expected_saving_leads_the_summary_and_gives_the_payback():
    problem = with_given_times(history(steady))
    result = pt_slap.solve(problem, **SEARCH)
    summary, payback = result.summary, result.summary["payback"]
    assert str(result).startswith(
        f"Expected saving on the coming orders: {summary['expected_saving']:.1%}"
    )
    hours = payback["hours_saved_per_week"] * payback["period_weeks"]
    assert hours / summary["before_seconds"] * 3600 == pytest.approx(
        summary["expected_saving"], rel=0.05
    )
    assert "by the expected saving" in payback["verdict"]


def test_the_advised_part_of_a_budget_goes_by_the_expected_saving():
    """`auto` chooses no half-life here, so the list is cut by the budget alone."""
    problem = with_given_times(history(steady))
    request = request_of(steps=30_000, half_life="auto", hours=600, minutes_per_move=30)
    whole = driver.start(problem, request, Cpu(1), Watcher()).outcome
    assert whole.expected.realised < 1
    part = whole.advised
    assert part.moves[-1].group == whole.payback.groups_worth_doing < whole.moves[-1].group
    replay(part)


def test_without_a_half_life_a_line_says_how_to_get_it():
    result = pt_slap.solve(history(steady), steps=4000)
    assert result.summary["expected_saving"] is None
    assert "--half-life auto" in str(result)


def test_a_history_with_nothing_to_hold_out_expects_nothing():
    summary = pt_slap.solve(history(steady, days=1), **SEARCH).summary
    assert summary["expected_saving"] is None
    assert "no orders could be held out" in summary["expected_saving_note"]


def test_a_run_that_was_stopped_expects_the_same(tmp_path):
    problem = history(steady)
    interrupted(problem, tmp_path, rounds=3, **SEARCH)
    ends = pt_slap.solve(problem, **SEARCH), pt_slap.resume(tmp_path), pt_slap.resume(tmp_path)
    assert len({tuple(each.summary["expected_saving_interval"]) for each in ends}) == 1
