from dataclasses import replace

import numpy as np
import pytest

from pt_slap.evaluation.payback import groups_worth_doing, payback, weeks_covered
from pt_slap.relocation.move import MoveList
from tests.cases import random_problem


def weighed(hours_so_far, minutes, weeks, needed_to="", needed=0, forecast=None):
    """Groups of ten rows: an hour's work at six minutes a move."""
    ends, texts = 10 * np.arange(len(hours_so_far) + 1), [np.zeros(0, object)] * 4
    saved, expected = (3600 * np.array([0, *each]) for each in (hours_so_far, forecast or ()))
    listed = MoveList(*texts, ends, saved, minutes * ends, forecast and expected, needed, True)
    return payback(listed, minutes, weeks, needed_to)


def test_a_forecast_decides_how_far_to_go():
    assert weighed((3, 3.1), 6, 52, forecast=(3, 6)).groups_worth_doing == 2
    assert weighed((3, 6), 6, 52, forecast=(3, 3.1)).groups_worth_doing == 1
    assert "saves 6 hours by the forecast" in weighed((-1,), 6, None, forecast=(6,)).verdict


def test_a_smaller_share_that_comes_true_stops_the_list_sooner():
    """Each group takes an hour, and they save 8, 3 and 1.5 hours a year."""
    minutes, saved = 60.0 * np.arange(4), 3600 * np.array([0, 8, 11, 12.5])
    stops = [groups_worth_doing(minutes, saved, 0, 52, share) for share in (1, 0.4, 0.2, 0.1)]
    assert stops == [3, 2, 1, 0]


def test_every_row_is_paid_back_by_the_weekly_saving():
    result = weighed([3, 5], 6, 10)
    assert (result.work_hours, result.hours_saved_per_week, result.weeks) == (2, 0.5, 4)
    assert result.groups_worth_doing == 2
    assert result.verdict == (
        "Moving is worth it: 2 hours of moving saves 30 minutes a week on the search's own "
        "orders, and is paid back in 4 weeks."
    )


@pytest.mark.parametrize(
    ("hours", "words", "worth_doing"),
    [
        ((), "No moves are needed", 0),
        ((0.5, 0.9), "not worth it", 0),
        ((0,), "not worth it: 1 hour of moving saves nothing", 0),
        ((-2,), "not worth it: 1 hour of moving adds 2 hours", 0),
        ((3, 3.1), "Only the first group is worth it, up to step 10", 1),
        ((3, 5, 5.1, 5.2, 5.2, 5.2), "Only the first 2 groups are worth it, up to step 20", 2),
        ((0.1, 9), "Moving is worth it", 2),
    ],
)
def test_the_verdict_says_how_far_to_go(hours, words, worth_doing):
    result = weighed(hours, 6, 52)
    assert words in result.verdict
    assert result.groups_worth_doing == worth_doing


def test_without_dates_the_payback_is_in_orders():
    result = weighed([4], 6, None)
    assert (result.hours_saved_per_week, result.weeks) == (None, None)
    assert "0.25 times as many orders" in result.verdict


def test_repairs_are_needed_whatever_they_save():
    result = weighed([1, -1], 6, 52, "repair 2 broken rules", 2)
    assert result.verdict.startswith("The moves are needed to repair 2 broken rules")
    assert (result.weeks, result.groups_worth_doing) == (None, 2)


@pytest.mark.parametrize(
    ("hours", "weeks", "words", "worth_doing"),
    [
        ((-1, 3, 5), 52, "The rest is worth it: 2 hours of moving saves 6.9 minutes a week", 3),
        ((9, 9.1, 9.2), 52, "The rest is not worth it: 2 hours of moving", 1),
        ((0, 3, 3.1), 52, "Only the next group is worth it, up to step 20: 1 hour of moving", 2),
        ((1, 5), None, "paid back after 0.25 times as many orders", None),
    ],
)
def test_what_is_not_needed_must_pay_for_itself(hours, weeks, words, worth_doing):
    result = weighed(hours, 6, weeks, "put away 3 new SKUs", 1)
    assert result.verdict.startswith("The first 10 steps are needed to put away 3 new SKUs. ")
    assert words in result.verdict
    assert result.groups_worth_doing == worth_doing


def test_one_absurd_date_does_not_stretch_the_period():
    orders = random_problem(0, orders=15).orders
    days = np.datetime64("2025-03-01") + np.arange(15)
    days[-1] = "9999-12-31"
    assert weeks_covered(replace(orders, day=days)) == pytest.approx(2)


def test_moves_that_take_no_time_are_paid_back_at_once():
    assert weighed([1], 0, 1).weeks == 0


def test_the_period_includes_its_first_and_last_day():
    orders = random_problem(0, orders=3).orders
    days = np.array(["2025-03-14", "NaT", "2025-03-01"], "datetime64[D]")
    assert weeks_covered(replace(orders, day=days)) == pytest.approx(2)
    assert weeks_covered(replace(orders, day=None)) is None
