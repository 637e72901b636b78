"""Whole runs with carts and restocking, as a user makes them."""

import json
from dataclasses import replace

import numpy as np
import pytest

import pt_slap
from pt_slap.cli import main
from pt_slap.model.warehouse import Carts
from tests import plain_score
from tests.cases import with_settings
from tests.readers.sites import random_site
from tests.relocation.replay import replay
from tests.report.test_page import words
from tests.running import interrupted, ruled_problem, summary_in
from tests.sites import with_carts, with_restocking


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_a_resumed_plan_costs_what_it_says_and_its_moves_lead_there(seed, tmp_path):
    files = random_site(seed, tmp_path)
    if seed % 2:
        files["warehouse"].write_text('shelves = "movable"\n' + files["warehouse"].read_text())
    problem, options = (
        pt_slap.load(**files),
        {"steps": 20_000, "half_life": (None, None, 2)[seed % 3]},
    )
    run = interrupted(problem, tmp_path / "run", 3, **options)
    result = pt_slap.resume(run, device="cpu")
    assert result.plan.columns == pt_slap.solve(problem, device="cpu", **options).plan.columns

    after, plan = pytest.approx(result.after.total_seconds, rel=1e-8), run / "plan.csv"
    others = files["warehouse"], files["skus"]
    assert plain_score.total_seconds(files["orders"], plan, *others) == after
    assert pt_slap.score(pt_slap.load(**files | {"slots": plan})).total_seconds == after
    assert pt_slap.score(pt_slap.load(**files), result.plan).total_seconds == after
    assert result.summary["saving"] > 0.05
    replay(result._findings.outcome)


@pytest.mark.slow
def test_every_output_shows_the_restocking(tmp_path):
    problem = with_restocking(with_carts(ruled_problem(2, orders=350), orders=3))
    result = pt_slap.solve(problem, steps=30_000, device="cpu", out=tmp_path)
    summary, plan = summary_in(tmp_path), result._findings.plan
    facts, hours, weeks = summary["restocking"], summary["hours"], 10
    for when, price in ("before", result.before), ("after", result.after):
        assert sum(hours[when].values()) == pytest.approx(2 * hours[when]["total"])
        assert facts["refills_per_week"][when] == pytest.approx(
            price.restock_seconds / 77.7 / weeks
        )
        assert summary["tours"][when] == 140
    saved = (hours["before"]["restock"] - hours["after"]["restock"]) / weeks
    assert summary["payback"]["restock_hours_saved_per_week"] == pytest.approx(saved)
    assert "and restocking" in summary["payback"]["verdict"]

    old, new = (each.take(each.slot_of(len(problem.skus))) for each in (problem.today, plan))
    changed = problem.skus.name[(old.litres != new.litres) | (old.size != new.size)]
    assert sorted(sku for each in facts["kind_changes"] for sku in each["skus"]) == sorted(changed)
    first, text = facts["kind_changes"][0], " ".join(str(result).split())
    assert f"Refills a week: {facts['refills_per_week']['before']:.0f} before" in text
    assert f"{len(first['skus'])} from {first['from']} to {first['to']}" in text

    page = (tmp_path / "report.html").read_text()
    assert "Restocking" in words(page, "decision") and "140 tours" in words(page, "decision")
    assert "Refills a week" in words(page, "restocking")
    assert first["skus"][0] in words(page, "restocking")
    assert "The tour picks a cart of" in words(page, "floor")
    assert "A cart takes 3 orders" in words(page, "input")


@pytest.mark.slow
def test_under_proximity_each_slotting_is_batched_afresh():
    arrival = with_restocking(with_carts(ruled_problem(2, orders=100, lines=3), orders=3))
    problem = with_settings(arrival, carts=Carts(orders=3, batching="proximity"))
    result = pt_slap.solve(problem, steps=20_000, device="cpu")
    assert result.before == pt_slap.score(problem)
    assert result.after == pt_slap.score(replace(problem, today=result._findings.plan))
    assert result.before.total_seconds < pt_slap.score(arrival).total_seconds
    assert result.after.total_seconds < pt_slap.score(arrival, result.plan).total_seconds
    saved = result.before.total_seconds - result.after.total_seconds
    assert result.moves[-1].saved_seconds == pytest.approx(saved, abs=1e-5) and saved > 0
    assert result.summary["move_savings"] == "estimated"


def test_a_plan_in_which_an_sku_does_not_fit_is_not_priced():
    plain = ruled_problem(2)
    plan = pt_slap.solve(with_settings(plain, shelves="fixed"), steps=5000, device="cpu").plan
    with pytest.raises(pt_slap.InputError, match="do not fit their slots, such as 'P"):
        pt_slap.score(with_restocking(plain), plan)


@pytest.mark.slow
@pytest.mark.parametrize("batching", ["arrival", "proximity", "recorded"])
def test_a_backtest_has_the_spreadsheet_and_counts_the_restocking(batching):
    problem = with_restocking(with_carts(ruled_problem(3, orders=300), orders=3, batching=batching))
    found = pt_slap.backtest(problem, steps=40_000, splits=2, horizon=7, half_life=30, device="cpu")
    last = replace(problem, orders=problem.orders.take(np.arange(230, 300)))
    later = found.summary["later_seconds"]
    assert later["today"] == pytest.approx(pt_slap.score(last).total_seconds)
    assert later["plan"] < later["spreadsheet"] < later["frequency"]
    assert later["plan"] < later["recent_frequency"] < later["frequency"]
    assert "By spreadsheet" in str(found)


@pytest.mark.slow
def test_the_shop_of_the_demo_is_what_its_files_say(clock, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["demo", "--case", "shop", "--time", "0.5"]) == 0
    assert "a new spreadsheet slotting" in capsys.readouterr().out
    monkeypatch.chdir("pt-slap-shop")
    main(
        [
            "score",
            "orders.csv",
            "slots.csv",
            "--skus",
            "skus.csv",
            "--warehouse",
            "warehouse.toml",
            "--json",
        ]
    )
    summary = summary_in(tmp_path / "pt-slap-shop")
    assert json.loads(capsys.readouterr().out)["total_seconds"] == summary["before_seconds"]
    assert summary["saving"] > 0.1
