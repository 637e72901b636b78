"""Interrupted runs end as unbroken ones do, and finished ones only get better."""

import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

import pt_slap
from pt_slap.backends.cpu import Cpu
from pt_slap.backends.encoding import Encoding, encode
from pt_slap.evaluation.backtest.half_life import Choice
from pt_slap.model.checker import check_plan
from pt_slap.model.routing import KERNEL_ROUTINGS
from pt_slap.model.warehouse import PASSES, SHELVES, Seconds
from pt_slap.run import driver, runner
from pt_slap.run.checkpoint.content import Checkpoint
from pt_slap.run.checkpoint.store import Store
from pt_slap.run.request import request_of
from pt_slap.search.loop import _POLISH_ITERATIONS
from tests.cases import random_problem, random_warehouse, write_case
from tests.emulator.run import run_python
from tests.running import Recorder, interrupted, ruled_problem, snapshot, summary_in
from tests.searching import routed

KINDS = [
    {},
    {"replicas": 5, "max_moves": 20},
    {"schedule": "tempering", "replicas": 4},
    {"schedule": "paper"},
    {"half_life": 20, "move_cost": 15},
    {"half_life": "auto"},
]


def without_clock(summary):
    return {
        key: value for key, value in summary.items() if key not in ("search_seconds", "threads")
    }


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_a_run_stopped_many_times_ends_with_the_unbroken_plan(tmp_path, kind):
    problem, options = ruled_problem(aisles=17, bays=2), {"steps": 100_001, "seed": 3, **kind}
    unbroken = pt_slap.solve(problem, **options)
    interrupted(problem, tmp_path, rounds=2, **options)
    resumes = 0
    while not summary_in(tmp_path)["finished"]:
        resumes += 1
        with suppress(KeyboardInterrupt):
            driver.resume(tmp_path, Recorder(4 * resumes), threads=1 + resumes % 3)
    resumed = pt_slap.resume(tmp_path)
    assert resumes > 2
    assert resumed.plan.columns == unbroken.plan.columns
    assert without_clock(resumed.summary) == without_clock(unbroken.summary)


def test_the_choice_of_a_half_life_counts_and_is_made_once(tmp_path, monkeypatch):
    calls = []

    def choose(*_):
        calls.append(1)
        if len(calls) == 1:
            raise KeyboardInterrupt
        return Choice(14.0, 3000, "Fourteen days.")

    monkeypatch.setattr(runner, "choose_half_life", choose)
    interrupted(ruled_problem(), tmp_path, steps=10_000, half_life="auto")
    assert summary_in(tmp_path)["steps"] == 0
    with pytest.raises(KeyboardInterrupt):
        driver.resume(tmp_path, watcher := Recorder(3))
    summary = pt_slap.resume(tmp_path).summary
    assert (len(calls), watcher.notices) == (2, ["Fourteen days."])
    assert (summary["half_life_days"], summary["half_life_note"]) == (14, "Fourteen days.")
    assert summary["steps"] == 10_000
    state = Store(tmp_path).load(print).run.state
    searched = -(-7000 // len(encode(ruled_problem()).movers))
    assert state.iterations == searched + _POLISH_ITERATIONS


def test_an_interrupted_run_has_a_valid_plan_that_its_summary_prices(tmp_path):
    problem = ruled_problem()
    orders, _, warehouse = write_case(problem, tmp_path)
    summary = summary_in(folder := interrupted(problem, tmp_path / "run", 14, steps=50_000))
    planned = pt_slap.load(orders, folder / "plan.csv", warehouse=warehouse)
    assert not summary["finished"]
    assert pt_slap.score(planned).total_seconds == summary["after_seconds"]
    assert summary["after_seconds"] < summary["before_seconds"]


def test_under_time_it_uses_what_is_left(clock, tmp_path):
    store = Store(interrupted(ruled_problem(), tmp_path, 1, time=100))
    problem, run = vars(store.load(print)).values()
    store.save(Checkpoint(problem, replace(run, state=replace(run.state, seconds=99.8))))
    summary = pt_slap.resume(tmp_path).summary
    assert summary["finished"]
    assert summary["search_seconds"] > 99.9


def test_a_new_budget_counts_from_now(clock, tmp_path):
    steps = summary_in(interrupted(ruled_problem(), tmp_path, steps=1e7))["steps"]
    assert pt_slap.resume(tmp_path, steps=5000).summary["steps"] == steps + 5000
    first = pt_slap.resume(tmp_path, steps=1e3).summary
    assert first["steps"] == steps + 6000
    assert pt_slap.resume(tmp_path, time=0.2).summary["search_seconds"] > (
        first["search_seconds"] + 0.15
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_an_extended_run_never_gets_worse(tmp_path, seed):
    """Finalising improves a short search a good deal, so a better search can end worse."""
    problem = ruled_problem(seed)
    costs = [pt_slap.solve(problem, steps=300, out=tmp_path).after.total_seconds]
    for steps in (100, 100, 200, 500, 30_000):
        with pytest.raises(KeyboardInterrupt):
            driver.resume(tmp_path, Recorder(1 + steps // 3000), steps=steps)
        assert summary_in(tmp_path)["after_seconds"] <= costs[-1]
        costs.append(pt_slap.resume(tmp_path).after.total_seconds)
    assert (np.diff(costs) <= 0).all()
    assert costs[-1] < costs[0]
    check_plan(problem, Store(tmp_path).load(print).run.final.plan)


def test_a_finished_run_changes_only_what_is_missing(tmp_path):
    result = pt_slap.solve(ruled_problem(), steps=5000, out=tmp_path, xlsx=True)
    before = snapshot(tmp_path)
    assert pt_slap.resume(tmp_path, threads=7).summary == result.summary
    assert snapshot(tmp_path) == before

    for name in ("moves.xlsx", "report.html", "plan.csv"):
        (tmp_path / name).unlink()
        pt_slap.resume(tmp_path)
        after = snapshot(tmp_path)
        assert [path.name for path in before if before[path] != after[path]] == [name]
        assert after[tmp_path / name][0] == before[tmp_path / name][0]
        before = after


def test_a_search_is_not_lost_to_a_fault_after_it(tmp_path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(runner, "revert_zero_gain", lambda *_: 1 / 0)
        pt_slap.solve(ruled_problem(), steps=5000, out=tmp_path)
    assert Store(tmp_path).load(print).run.state.steps == 5000
    assert pt_slap.resume(tmp_path).plan == pt_slap.solve(ruled_problem(), steps=5000).plan


def test_kernels_that_disagree_with_the_scorer_give_no_plan(tmp_path, monkeypatch):
    honest = Encoding.in_ticks
    monkeypatch.setattr(Encoding, "in_ticks", lambda it, cost: honest(it, cost) - 1)
    with pytest.raises(pt_slap.PtSlapError, match="the search priced it at"):
        pt_slap.solve(ruled_problem(), steps=5000, out=tmp_path)
    assert not (tmp_path / "plan.csv").exists()


def odd_problem(seed):
    """Any model, with reserve slots, held aisles, new SKUs, broken rules and times of 0."""
    rng = random.Random(seed)
    shape = {"aisles": rng.choice([1, 2, 9]), "bays": rng.choice([1, 3]), "per_shelf": 2}
    settings = random_warehouse(
        seed,
        shape["aisles"],
        passes=rng.choice(PASSES),
        shelves=rng.choice(SHELVES),
    )
    if rng.random() < 0.15:
        settings = replace(settings, seconds=Seconds(0, 0, 0, 0, 0, (0,)))
    problem = random_problem(
        seed, settings, rules=rng.random() < 0.5, fill=0.6, orders=rng.choice([1, 150]), **shape
    )
    problem = routed(problem, KERNEL_ROUTINGS[seed % len(KERNEL_ROUTINGS)], seed // 2)
    today, held = problem.today, problem.today.aisle == rng.choice([0, -1, -1])
    free = ~held & ~today.locked
    full, empty = np.flatnonzero(free & (today.sku >= 0)), np.flatnonzero(free & (today.sku < 0))
    if len(full) > 1 and len(empty) > 1:
        today.sku[empty[0]], today.reserve[empty[0]] = today.sku[full[0]], True
        today.sku[empty[1]] = rng.choice([today.sku[full[1]], -1])
        today.sku[full[1]] = -1
    return replace(problem, held=held)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_no_checkpoint_of_a_valid_run_is_refused(clock, tmp_path, seed):
    kind = [*KINDS, {"max_moves": 2}, {"replicas": 40}][seed % 8]
    budget = [{"steps": 3000}, {"time": 0.02}, {"time": 1e-4, "steps": 100}][seed % 3]
    with suppress(KeyboardInterrupt):
        driver.start(odd_problem(seed), request_of(**kind, **budget), Cpu(2), Recorder(2), tmp_path)
    for more in ({}, {"steps": 1}, {"time": 0.01}):
        driver.resume(tmp_path, watcher := Recorder(), **more)
        assert not watcher.warnings
    assert Store(tmp_path).load(pytest.fail).run.finished


@pytest.mark.slow
def test_a_run_goes_on_with_another_device(tmp_path):
    options = {"steps": 4000, "replicas": 2}
    interrupted(ruled_problem(), tmp_path, rounds=1, **options)
    done = run_python(["-m", "pt_slap", "resume", tmp_path, "--device", "cuda"])
    assert done.returncode == 0, done.stderr
    result = pt_slap.resume(tmp_path)
    assert result.summary["device"] == "cuda"
    assert result.plan == pt_slap.solve(ruled_problem(), **options).plan
