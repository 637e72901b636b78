"""Whole runs on floors beyond one block, as a user makes them."""

import csv
import json
import runpy
import shutil
from dataclasses import replace

import numpy as np
import pytest

import pt_slap
from pt_slap.evaluation.appraisal import appraise
from pt_slap.model.routing import ON_ANY_FLOOR
from pt_slap.model.warehouse import PASSES
from pt_slap.run.checkpoint.image import Damaged, from_image, to_image
from tests import plain_score
from tests.cases import ROOT, public_data, random_problem, random_warehouse, write_case
from tests.floors import KINDS, on_floor
from tests.relocation.replay import Worker, replay
from tests.running import finished_command, interrupted, summary_in
from tests.searching import finished_search

EXAMPLES = ROOT / "docs/examples"


def problem_on(kind, routing, **shape):
    seed = KINDS.index(kind)
    shelves = "movable" if seed % 3 else "fixed"
    warehouse = random_warehouse(seed, passes=PASSES[seed % 2], shelves=shelves)
    shape = {"levels": 3, "per_shelf": 2, "orders": 60, "lines": 6, "rules": True} | shape
    return on_floor(random_problem(seed, warehouse, **shape), kind, routing, seed)


@pytest.mark.slow
@pytest.mark.parametrize("routing", ON_ANY_FLOOR)
@pytest.mark.parametrize("kind", KINDS)
def test_a_resumed_plan_costs_what_it_says_and_its_moves_lead_there(kind, routing, tmp_path):
    orders, slots, warehouse = write_case(problem_on(kind, routing), tmp_path)
    problem = pt_slap.load(orders, slots, warehouse=warehouse, skus=tmp_path / "skus.csv")
    run = interrupted(problem, tmp_path / "run", 3, steps=20_000)
    (tmp_path / "paths.csv").touch()
    (tmp_path / "paths.csv").rename(tmp_path / "away.csv")
    result = pt_slap.resume(run, device="cpu")
    (tmp_path / "away.csv").rename(tmp_path / "paths.csv")

    assert result.plan.columns == pt_slap.solve(problem, steps=20_000, device="cpu").plan.columns
    after = pytest.approx(result.after.total_seconds, rel=1e-12)
    assert plain_score.total_seconds(orders, run / "plan.csv", warehouse) == after
    again = pt_slap.load(orders, run / "plan.csv", warehouse=warehouse)
    assert pt_slap.score(again).total_seconds == after
    assert pt_slap.score(problem, result.plan).total_seconds == after
    assert result.summary["saving"] > 0.05
    assert result.summary["move_savings"] == "exact"
    replay(result._findings.outcome)


@pytest.mark.slow
def test_estimated_savings_are_close_and_end_exactly(monkeypatch):
    problem = problem_on("one-way", "optimal", aisles=4, bays=12, lines=30, rules=False)
    plan = finished_search(problem, steps=30_000).best_plan()
    monkeypatch.setattr("pt_slap.relocation.moves.savings._PRICING_SECONDS", 0.02)
    outcome = appraise(problem, plan)
    assert not outcome.exact_savings
    worker, errors = Worker(outcome), []
    saved = outcome.before.total_seconds - outcome.after.total_seconds
    for move in outcome.moves:
        getattr(worker, move.action)(move)
        if move.saved_seconds is not None:
            errors.append(outcome.before.total_seconds - worker.seconds() - move.saved_seconds)
    assert errors[-1] == pytest.approx(0, abs=1e-6)
    assert 0 < np.abs(errors).max() < 0.05 * saved


def test_a_plan_is_priced_with_the_sequence_of_the_problem_that_it_is_scored_on():
    sorted_, free = (problem_on("graph", routing) for routing in ON_ANY_FLOOR)
    plan = pt_slap.solve(free, steps=1, max_moves=0, device="cpu").plan
    assert "sequence" not in plan.columns
    assert pt_slap.score(sorted_, plan) == pt_slap.score(sorted_) != pt_slap.score(free)


def test_refitted_slots_are_priced_at_their_own_nodes():
    paths = {"from": ["D", "A"], "to": ["A", "B"], "seconds": [1, 100]}
    warehouse = {
        "routing": "optimal",
        "shelves": "movable",
        "floor": {"paths": paths, "start": "D"},
    }
    slots = {"slot": list("123"), "node": list("ABB"), "bay": [2] * 3, "level": [1] * 3}
    slots |= {"sku": ["", "a", "b"], "size": list("SLL")}
    problem = pt_slap.load([["a"]], slots, warehouse=warehouse)
    result = pt_slap.solve(problem, steps=2000, device="cpu")
    assert pt_slap.score(problem, result.plan).walking_seconds == result.after.walking_seconds == 2


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"start": 99}, "does not add up"),
        ({"target": np.array([0])}, "does not add up"),
        ({"x": np.zeros(3)}, "does not add up"),
        ({"name": None}, "unknown node"),
        ({"one_way": None}, "cannot be"),
    ],
)
def test_a_checkpoints_graph_is_checked(change, reason, tmp_path):
    problem = problem_on("flow line", "sequence")
    pt_slap.solve(problem, steps=1, out=tmp_path, device="cpu")
    checkpoint = from_image((tmp_path / "checkpoint.h5").read_bytes(), "it")
    graph = problem.warehouse.graph
    if "name" in change:
        change = {"name": graph.name + "?"}
    if "one_way" in change:
        change = {"start": graph.end, "one_way": np.ones_like(graph.one_way)}
    warehouse = replace(problem.warehouse, graph=replace(graph, **change))
    image = to_image(replace(checkpoint, problem=replace(problem, warehouse=warehouse)))
    with pytest.raises(Damaged, match=reason):
        from_image(bytes(image), "it")


@pytest.mark.slow
def test_sweeps_and_backtests_take_a_graph(tmp_path):
    orders, slots, warehouse = write_case(problem_on("graph", "sequence"), tmp_path / "case")
    start = problem_on("graph", "sequence").warehouse.graph.name[-2]
    (tmp_path / "all.toml").write_text(
        'orders = "case/orders.csv"\nslots = "case/slots.csv"\nsteps = 5000\n'
        '[[scenario]]\nname = "file"\nwarehouse = "case/warehouse.toml"\n'
        '[[scenario]]\nname = "inline"\n[scenario.warehouse]\nrouting = "optimal"\n'
        f'floor = {{ paths = "case/paths.csv", start = "{start}" }}\n'
    )
    status, _, err = finished_command("sweep", tmp_path / "all.toml", "--out", tmp_path / "out")
    assert status == 0, err
    with (tmp_path / "out/comparison.csv").open() as file:
        assert len(list(csv.DictReader(file))) == 2
    (summary,) = (tmp_path / "out/file").rglob("summary.json")
    plain = plain_score.total_seconds(orders, slots, warehouse)
    assert json.loads(summary.read_text())["before_seconds"] == pytest.approx(plain)

    options = "--warehouse", warehouse, "--steps", 5000, "--half-life", "auto", "--json"
    status, out, err = finished_command("backtest", orders, slots, *options)
    assert status == 0, err
    assert json.loads(out)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["l-shaped", "mezzanine"])
def test_the_manuals_drawings_are_what_check_draws(name, tmp_path):
    line = "check orders.csv slots.csv --warehouse warehouse.toml --draw"
    status, _, err = finished_command(*line.split(), tmp_path / "it.svg", cwd=EXAMPLES / name)
    assert status == 0, err
    assert (tmp_path / "it.svg").read_text() == (EXAMPLES / name / "floor.svg").read_text()


@pytest.mark.slow
def test_the_manuals_real_coordinates_give_its_figures(tmp_path, monkeypatch):
    shutil.copy(public_data("picking_route/df_lines.csv"), tmp_path)
    shutil.copy(EXAMPLES / "df-lines/warehouse.toml", tmp_path)
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(EXAMPLES / "df-lines/make_floor.py"))
    problem = pt_slap.load("df_lines.csv", "slots.csv", warehouse="warehouse.toml")
    result = pt_slap.solve(problem, steps=3e6, out="run", device="cpu")
    (walking,) = (line for line in str(result).splitlines() if line.startswith("Walking"))
    assert walking in (ROOT / "docs/floors.md").read_text()
    assert summary_in(tmp_path / "run")["input"]["floor"]["kind"] == "graph"
