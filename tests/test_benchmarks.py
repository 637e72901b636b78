"""The benchmark's rivals minimise our cost, and its sections print the manual's tables."""

from importlib import import_module
from itertools import count

import numpy as np
import pytest

from pt_slap.backends.encoding import encode
from pt_slap.model.cost import score
from pt_slap.model.plant import plant
from pt_slap.model.refit import rearranged
from tests.cases import ROOT, random_problem


@pytest.fixture(autouse=True)
def scripts_on_path(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")


@pytest.fixture
def bench(scripts_on_path, tmp_path):
    from benchmarks.bench import Bench

    return Bench(tmp_path, None, None, 1, 1, tmp_path / "plot.svg")


@pytest.mark.slow
def test_the_baseline_starts_from_our_cost_and_lowers_it(bench):
    from benchmarks import baseline

    today = score(plant()).total_seconds
    assert baseline.run(bench, "plant", (0, 700, 10, 0.08)).cost == today
    assert baseline.run(bench, "plant", (5e4, 700, 10, 0.08)).cost < 0.9 * today


def test_the_running_cost_of_the_simanneal_rival_is_true():
    from benchmarks.rival import _Slotter

    problem = plant()
    slotter = _Slotter(problem, seed=1)
    slotter.steps, slotter.Tmax, slotter.Tmin = 1500, 700, 10
    state, cost = slotter.anneal()
    plan = rearranged(problem.today, *np.split(np.array(state), [len(problem.today)]))
    assert cost == score(problem, plan).total_seconds < 3_850_000


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["one-way", "mezzanine"])
def test_the_exact_annealer_lowers_the_cost_on_the_benchmarks_floors(kind, monkeypatch):
    from benchmarks.floor_cases import on_floor
    from benchmarks.floors import anneal

    problem = on_floor(random_problem(0, bays=6, sizes=1), kind, "sequence")
    monkeypatch.setattr("benchmarks.floors.perf_counter", count(step=0.025).__next__)
    cost, steps = anneal(problem, 0.5, 0.6)
    assert steps > 0 and cost < 0.95 * score(problem).total_seconds


@pytest.mark.slow
def test_the_roofline_counts_the_bytes_of_each_line_and_its_strip(bench):
    from benchmarks import roofline
    from benchmarks.bench import LeftOut

    try:
        *_, size = roofline.measure(bench, "plant")
    except LeftOut as reason:
        pytest.skip(str(reason))
    assert size == (4 + 1 + 16) * encode(plant()).tables.padded_lines


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "section", "count"), [("moves", "with_each_limit", 3), ("rules", "each_alone", 5)]
)
def test_a_section_prints_its_pages_table(bench, monkeypatch, capsys, page, section, count):
    module, problem = import_module(f"benchmarks.{page}"), random_problem(0, aisles=12, bays=2)
    monkeypatch.setattr(module, "_STEPS", 5000)
    monkeypatch.setattr(type(bench), "case", lambda *_: problem)
    getattr(module, section)(bench)
    header, rule, *rows = capsys.readouterr().out.splitlines()
    assert f"{header}\n{rule}\n" in (ROOT / f"docs/{page}.md").read_text(encoding="utf-8")
    assert [row.count("|") for row in rows] == [header.count("|")] * count
