import json
from dataclasses import replace

import numpy as np
import pytest

import pt_slap
from pt_slap.cli import main
from pt_slap.evaluation.backtest.periods import choose_periods
from pt_slap.run import backtest as driver
from tests.cases import with_settings, write_case
from tests.histories import history, shifting, steady
from tests.rules import under_rules
from tests.run.test_backtest import unslotted, with_other_later_orders


def rolled(problem, **options):
    usual = {"steps": 30_000, "splits": 3, "threads": 1, "roll": True}
    return pt_slap.backtest(problem, **usual | options)


@pytest.fixture
def splits(monkeypatch):
    """The problem that each period was planned for, with its slottings."""
    seen, run_split = [], driver.run_split

    def watched(holdout, *arguments):
        split = run_split(holdout, *arguments)
        seen.append((holdout.earlier, split.slottings))
        return split

    monkeypatch.setattr(driver, "run_split", watched)
    return seen


def stock(problem, slotting):
    slots = slotting.name[slotting.slot_of(len(problem.skus))]
    return dict(zip(problem.skus.name, slots, strict=True))


@pytest.mark.parametrize("options", [{"hours": 2, "half_life": 20}, {"max_moves": 15}])
def test_each_period_is_a_solve_from_the_last_plan(tmp_path, options):
    orders, today, _ = write_case(history(steady), tmp_path)
    options = options | {"minutes_per_move": 2}
    summary, slots = rolled(pt_slap.load(orders, today), **options).summary, today
    for split in summary["splits"]:
        first, last = split["first_day"], split["last_day"]
        earlier = pt_slap.load(orders, slots, until=str(np.datetime64(first) - 1))
        result = pt_slap.solve(earlier, steps=10_000, threads=1, **options)
        later, slots = pt_slap.load(orders, today, since=first, until=last), result.plan.columns
        before, after = pt_slap.score(later), pt_slap.score(later, result.plan)
        saved = (before.total_seconds - after.total_seconds) / 3600
        work = result.summary["payback"]["work_hours"]
        assert (split["saved_hours"], split["work_hours"]) == pytest.approx((saved, work))
        assert split["net_hours"] == pytest.approx(saved - work)
    net = summary["saved_hours"] - summary["work_hours"]
    assert split["running_net_hours"] == summary["net_hours"] == pytest.approx(net)
    assert summary["last_saved_hours_per_week"] == pytest.approx(saved)


def test_pinned_slots_stay_through_refits(splits):
    problem = with_settings(history(shifting, sizes=2, rules=True), shelves="movable")
    problem = replace(problem, held=problem.today.aisle == 2)
    rolled(problem, half_life=5, minutes_per_move=0.01)
    assert set(splits[1][0].today.name) != set(problem.today.name)
    pinned = set(
        zip(problem.today.name[problem.pinned], problem.today.sku[problem.pinned], strict=True)
    )
    for past, slottings in splits:
        plan = slottings["plan"]
        assert (past.held == (past.today.aisle == 2)).all()
        assert pinned <= set(zip(plan.name, plan.sku, strict=True))
        assert stock(past, slottings["today"]) == stock(problem, problem.today)


def test_new_skus_are_put_away_once_and_later_orders_change_no_plan(splits):
    problem = unslotted(history(lambda rng, day, _: day + rng.integers(3, size=3)), range(100, 130))
    found = rolled(problem, hours=3)
    assert "put-aways of new SKUs (15)" in found.summary["notes"][-2]
    first, second, third = (stock(past, each["today"]) for past, each in splits)
    assert first.items() < second.items() < third.items()
    later = choose_periods(problem.orders, 3, 7)[0][-1].later
    rolled(with_other_later_orders(problem, later), hours=3)
    plans = [stock(past, each["plan"]) for past, each in splits]
    assert plans[:3] == plans[3:]
    with pytest.raises(pt_slap.InputError, match=r"period 2 of 3, from 2025-04-17: .* put away"):
        rolled(problem, hours=0.25)


def test_repairs_go_on_from_period_to_period():
    found = rolled(under_rules(history(steady), "apart"), hours=[0, 0.1])
    none, some = ([it["rules_left"] for it in each["splits"]] for each in found.summary["budgets"])
    assert none[0] == none[2] > some[0] > some[1] > some[2]
    assert found.summary["budget_hours"] == 0.1
    assert "SKUs in breach" in str(found)


def test_the_command_compares_budgets(tmp_path, capsys):
    orders, slots, _ = write_case(history(steady), tmp_path)
    options = "--roll --hours 0,1 --minutes-per-move 2 --steps 24000 --threads 1 --json"
    assert main(["backtest", str(orders), str(slots), *options.split()]) == 0
    summary = json.loads(capsys.readouterr().out)
    none, one = summary["budgets"]
    assert none["work_hours"] == none["saved_hours"] == 0 < one["work_hours"] <= 8
    assert summary["net_hours"] == max(0, one["net_hours"])
    days = np.array([split["first_day"] for split in one["splits"]], "datetime64[D]")
    assert np.diff(days).astype(int).tolist() == [7] * 7
    options = {"hours": 1, "minutes_per_move": 2, "steps": 24_000, "splits": None}
    assert rolled(pt_slap.load(orders, slots), **options).summary["splits"] == one["splits"]
    assert str(pt_slap.Backtest(summary)).endswith("There is no verdict, as the times are assumed.")
    text = " ".join(str(pt_slap.Backtest(summary | {"times": "given"})).split())
    assert "Saved a week at the end" in text and "after 2025-04-30 are not counted" in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hours": [2, 4], "roll": False}, "give --roll"),
        ({"hours": []}, "hours must be"),
        ({"hours": [2, -1]}, "hours must be"),
        ({"hours": "2,4"}, "hours must be"),
        ({"roll": "often"}, "roll must be"),
        ({}, "no SKU has a slot"),
    ],
)
def test_bad_budgets_and_an_empty_warehouse_are_refused(options, message):
    with pytest.raises(pt_slap.InputError, match=message):
        rolled(unslotted(history(steady), range(1000)), **options)
