import json
from dataclasses import replace

import numpy as np
import pytest

import pt_slap
from pt_slap.backends.cpu import Cpu
from pt_slap.cli import main
from pt_slap.evaluation.backtest.holdout import hold_out
from pt_slap.evaluation.backtest.periods import choose_periods
from pt_slap.evaluation.backtest.splits import run_split
from pt_slap.model.orders import Orders
from pt_slap.model.slotting import EMPTY
from pt_slap.search.parameters import Parameters
from tests.cases import random_problem, with_settings, write_case
from tests.histories import FIRST_DAY, history, redated, shifting, steady, with_days


def backtest(problem, **options):
    return pt_slap.backtest(problem, **{"steps": 80_000, "threads": 1} | options)


def unslotted(problem, skus):
    sku = problem.today.sku
    return replace(problem, today=problem.today.holding(np.where(np.isin(sku, skus), EMPTY, sku)))


def with_other_later_orders(problem, later):
    """Fewer of them, and of other SKUs."""
    orders, rng = problem.orders, np.random.default_rng(1)
    order = orders.order_of_line()
    sku = np.where(later[order], rng.integers(len(problem.skus), size=len(order)), orders.sku)
    kept = ~later[order] | (order % 3 > 0)
    return replace(problem, orders=Orders.from_lines(order[kept], sku[kept], orders.day))


@pytest.mark.parametrize("new", [[], range(90, 150), range(1000)], ids=["none", "some", "all"])
@pytest.mark.parametrize("half_life", [None, 10, "auto"])
def test_later_orders_change_no_slotting(new, half_life):
    def last_split(problem):
        period = choose_periods(problem.orders, 1, 20)[0][0]
        auto = half_life == "auto"
        options = Parameters(
            steps=600_000 if auto else 50_000, half_life=None if auto else half_life
        )
        holdout = hold_out(problem, period.earlier, period.later)
        split = run_split(holdout, period, options, auto, Cpu(1))
        names = np.append(holdout.earlier.skus.name, "")
        return split, {name: names[each.sku].tolist() for name, each in split.slottings.items()}

    problem = unslotted(history(shifting, rules=not len(new)), list(new))
    split, slottings = last_split(problem)
    other, same = last_split(with_other_later_orders(problem, split.period.later))
    assert slottings == same
    assert (split.half_life, split.half_life_note) == (other.half_life, other.half_life_note)
    assert bool(split.half_life) == bool(half_life)
    assert split.later_seconds["plan"].sum() != other.later_seconds["plan"].sum()
    assert bool(other.lines_left_out) == bool(len(new))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"half_life": 10},
        {"max_moves": 12},
        {"move_cost": 900},
        {"hours": 1, "minutes_per_move": 3},
    ],
)
def test_each_split_is_a_solve_on_the_earlier_orders(tmp_path, options):
    *files, warehouse = write_case(with_settings(history(shifting), shelves="movable"), tmp_path)
    found = backtest(pt_slap.load(*files, warehouse=warehouse), splits=2, seed=3, **options)
    for split in found.summary["splits"]:
        first, last = split["first_day"], split["last_day"]
        earlier = pt_slap.load(*files, warehouse=warehouse, until=str(np.datetime64(first) - 1))
        later = pt_slap.load(*files, warehouse=warehouse, since=first, until=last)
        result = pt_slap.solve(earlier, steps=40_000, seed=3, threads=1, **options)
        assert split["later_seconds"]["plan"] == pt_slap.score(later, result.plan).total_seconds
        assert split["later_seconds"]["today"] == pt_slap.score(later).total_seconds
        assert split["in_sample_saving"]["today"] == pytest.approx(result.summary["saving"])
        assert (split["moves"], split["steps"]) == (result.summary["moves"], 40_000)


def test_a_saving_that_does_not_last_is_shown_as_such():
    def weekly(rng, day, n_skus):
        return np.random.default_rng(0).permutation(n_skus)[
            day // 14 * 12 + rng.integers(12, size=4)
        ]

    summary = backtest(history(weekly, days=112)).summary
    later = summary["later_saving"]["today"]
    assert later["low"] < 0 < 0.2 < summary["in_sample_saving"]["today"]


def test_a_saving_that_lasts_has_an_interval_above_zero():
    found = backtest(history(steady))
    later, seconds = found.summary["later_saving"]["today"], found.summary["later_seconds"]
    assert 0 < later["low"] < later["saving"] < later["high"]
    assert later["saving"] == pytest.approx(1 - seconds["plan"] / seconds["today"])
    text = " ".join(str(found).split())
    assert f"assumed times, the plan saved {later['saving']:.1%} against today's slotting." in text
    assert "over 4 splits" in text


@pytest.mark.parametrize(("horizon", "unit"), [(7, "7 days"), (1, "60 orders")])
def test_one_split_has_an_interval_too(horizon, unit):
    summary = backtest(history(steady, per_day=60), splits=1, horizon=horizon).summary
    assert summary["interval"].endswith(unit)
    assert summary["later_saving"]["random"]["low"] > 0


@pytest.mark.parametrize(("steps", "warned"), [(4000, True), (400_000, False)])
def test_searches_that_are_too_short_get_a_note(steps, warned):
    assert ("too short" in str(backtest(history(steady), steps=steps))) == warned


def test_a_new_warehouse_is_compared_with_frequency():
    found = backtest(unslotted(history(steady), np.arange(1000)))
    assert list(found.summary["later_seconds"]) == ["random", "frequency", "plan"]
    assert "against slotting by frequency" in str(found)


def test_later_orders_of_unknown_skus_alone_leave_nothing_to_price():
    problem = unslotted(history(lambda rng, day, _: [day]), np.arange(1000))
    with pytest.raises(pt_slap.InputError, match="nothing to price"):
        backtest(problem)


def test_periods_follow_each_other_and_skip_strays_and_gaps():
    problem = redated(history(steady), 5, "2099-01-01")
    day = problem.orders.day
    problem = redated(problem, (day >= FIRST_DAY + 92) & (day < FIRST_DAY + 106), "2025-01-01")
    periods, notes = choose_periods(problem.orders, None, None)
    assert [(str(p.first_day), str(p.last_day)) for p in periods] == [
        ("2025-03-06", "2025-03-19"),
        ("2025-03-20", "2025-04-02"),
        ("2025-04-17", "2025-04-30"),
    ]
    assert not any(p.earlier[5] or p.later[5] or (p.earlier & p.later).any() for p in periods)
    assert "no order from 2025-04-03" in notes[0]
    assert "2099-01-01" in notes[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"splits": 0}, "splits must be"),
        ({"horizon": 1.5}, "horizon must be"),
        ({"horizon": 90}, "too little history.* takes 180 days .* has 120 days"),
        ({"splits": 5, "horizon": 30}, "too little history"),
        ({"steps": 3}, "too few for 4 splits"),
        ({"half_life": "soon"}, "half_life must be"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(pt_slap.InputError, match=message):
        backtest(random_problem(0), **options)


def test_the_command_prints_one_json_object(tmp_path, capsys):
    orders, slots, _ = write_case(history(shifting), tmp_path)
    arguments = ["--steps", "80000", "--splits", "2", "--half-life", "auto", "--json"]
    assert main(["backtest", str(orders), str(slots), *arguments]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert list(summary["later_saving"]) == ["today", "random", "frequency", "recent_frequency"]
    assert summary["later_seconds"]["recent_frequency"] < summary["later_seconds"]["frequency"]
    assert "may itself have been made with the later orders" in summary["notes"][0]


@pytest.mark.parametrize(
    ("day", "message"), [(None, "no date column"), (np.full(150, FIRST_DAY), "too little history")]
)
def test_the_command_refuses_a_history_that_cannot_be_cut(tmp_path, capsys, day, message):
    orders, slots, _ = write_case(with_days(random_problem(0), day), tmp_path)
    assert main(["backtest", str(orders), str(slots)]) == 2
    assert message in capsys.readouterr().err
