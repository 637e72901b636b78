"""Searches against the plain scorer and the checker, on seeded random problems."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pytest

from pt_slap.backends.cpu import Cpu
from pt_slap.backends.encoding import encode
from pt_slap.errors import PtSlapError
from pt_slap.host.library import supported_paths
from pt_slap.model.checker import check_plan
from pt_slap.model.cost import score
from pt_slap.model.objective import count_moved
from pt_slap.model.warehouse import Seconds, Warehouse
from pt_slap.search.parameters import SCHEDULES
from pt_slap.search.schedules import SCHEDULE
from tests.cases import random_problem
from tests.searching import (
    BY_DISTANCES,
    MODELS,
    fingerprint,
    finished_search,
    new_search,
    routed,
    ruled_problem,
)


def assert_running_cost_is_true(problem, **options):
    """After each round, the cheapest replica's cost is its price, and all keep the rules.
    While a surrogate objective is searched, that says which replica is the cheapest."""
    search = new_search(problem, **{"steps": 72 * len(problem.skus), "replicas": 2} | options)
    shelving, sampled = search.encoding.shelving, 0
    while search.progress < 1:
        hot = search.progress < SCHEDULE["cooling"].surrogate_until
        searched = (search.encoding.surrogate if hot else search.encoding).floor.routing
        search.advance()
        state = search.state()
        plans = [shelving.plan(state.replicas.take([k])) for k in range(len(state.replicas))]
        for plan in plans:
            check_plan(problem, plan)
        if state.history.steps[-1] == state.steps:
            judge = problem
            if searched != search.encoding.floor.routing:
                judge = replace(problem, warehouse=replace(problem.warehouse, routing=searched))
            leader = min(plans, key=lambda plan, judge=judge: score(judge, plan).total_seconds)
            cheapest = score(problem, leader).total_seconds
            assert state.history.cost[-1] == pytest.approx(cheapest, rel=1e-13)
            sampled += 1
    assert sampled >= 3
    assert state.history.accepted.sum() > 20
    search.advance()
    assert search.best_seconds == pytest.approx(score(problem, search.best_plan()).total_seconds)


@pytest.mark.parametrize("path", supported_paths())
@pytest.mark.parametrize(("routing", "passes"), MODELS)
def test_running_cost_equals_a_fresh_price(routing, passes, path, monkeypatch):
    monkeypatch.setenv("PT_SLAP_VECTOR", path)
    for seed in range(2):
        assert_running_cost_is_true(ruled_problem(seed, routing, passes))
    assert_running_cost_is_true(ruled_problem(3, routing, passes, 35, bays=2), schedule="tempering")


@pytest.mark.parametrize("routing", ["return", "traverse", "optimal"])
def test_a_rounded_table_leaves_the_cost_exact(routing):
    problem = random_problem(
        1, Warehouse(routing, seconds=Seconds(1, 1e5, 1e5, 1e5 + 0.001)), orders=900
    )
    problem = replace(problem, orders=problem.orders.take(np.tile(np.arange(900), 60)))
    assert encode(problem).precision.rounding > 1
    assert_running_cost_is_true(problem)


@pytest.mark.parametrize("routing", ["return", "traverse"])
def test_the_wide_kernels_search_as_truly(routing):
    problem = random_problem(1, Warehouse(routing), aisles=2, bays=300, levels=3, per_shelf=1)
    assert encode(problem).precision.wide
    assert_running_cost_is_true(problem)


def test_an_order_repeated_more_often_than_a_weight_counts():
    problem = random_problem(2)
    often = np.repeat(np.arange(4), [1000, 64, 65, 1])
    assert_running_cost_is_true(replace(problem, orders=problem.orders.take(often)))


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize(("routing", "passes"), MODELS)
def test_the_final_cost_is_confirmed_with_weights(routing, passes, schedule):
    problem = ruled_problem(1, routing, passes)
    weights = np.random.default_rng(0).random(len(problem.orders)) ** 3
    search = finished_search(problem, weights=weights, steps=20_000, schedule=schedule, move_cost=2)
    search.confirm()
    assert search._population.best_account["moved"] == count_moved(problem, search.best_plan()) > 0
    # Its tours are short and few, so even the kernels' quick routes are the shortest.
    search._population.best_account["cost"] -= 1
    with pytest.raises(PtSlapError, match="failed its final check"):
        search.confirm()


@pytest.mark.parametrize("options", [{"replicas": 3}, {"max_moves": 50}], ids=str)
@pytest.mark.parametrize(("routing", "passes"), MODELS)
def test_plans_do_not_depend_on_threads_or_vector_path(routing, passes, options, monkeypatch):
    monkeypatch.setattr("pt_slap.backends.cpu._WORK_FOR_A_THREAD", 1)
    warehouse = Warehouse("return", passes, "movable", Seconds(cross=3))
    shape = {"bays": 12, "per_shelf": 1} if routing in BY_DISTANCES else {"bays": 2}
    problem = routed(random_problem(3, warehouse, aisles=33, rules=True, **shape), routing)
    results = []
    for path, threads in [
        *((path, 1) for path in supported_paths()),
        ("portable", 2),
        ("portable", 3),
    ]:
        monkeypatch.setenv("PT_SLAP_VECTOR", path)
        results.append(fingerprint(finished_search(problem, Cpu(threads), steps=30_001, **options)))
    assert all(result == results[0] for result in results)
    assert results[0][-1] == 30_001
    assert results[0] != fingerprint(finished_search(problem, steps=30_001, seed=1, **options))


def deep_aisles_outcome():
    problem = random_problem(3, aisles=5, bays=31, levels=2, orders=400)
    problem = replace(problem, orders=problem.orders.take(np.tile(np.arange(400), 64)))
    return fingerprint(finished_search(problem, steps=30_000))


@pytest.mark.skipif("avx512" not in supported_paths(), reason="it takes AVX-512")
def test_avx512_gives_the_same_plan_without_vnni(monkeypatch):
    monkeypatch.setenv("PT_SLAP_NO_VNNI", "1")  # The kernels read it as they are loaded.
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        without = fresh.submit(deep_aisles_outcome).result()
    monkeypatch.setenv("PT_SLAP_VECTOR", "portable")
    assert without == deep_aisles_outcome()
