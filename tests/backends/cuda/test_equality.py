"""Every replica, cost and count of accepted swaps on the GPU equals the CPU's."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from pt_slap.backends.cpu import Cpu
from pt_slap.backends.encoding import encode
from pt_slap.backends.tables import ENTRY
from pt_slap.model.orders import Orders
from pt_slap.model.plant import plant
from pt_slap.model.routing import KERNEL_ROUTINGS
from pt_slap.model.specimen import specimen
from pt_slap.model.warehouse import PASSES, Seconds, Warehouse
from tests.cases import random_problem, random_warehouse
from tests.emulator.run import call
from tests.gpu import OneRound, WholeSearch, assert_equal_to_cpu, gpu_outcomes, on_gpu
from tests.rules import EACH, under_rules
from tests.searching import BY_DISTANCES, routed

pytestmark = pytest.mark.slow


def check(jobs, gpus=1):
    assert_equal_to_cpu(jobs, on_gpu(gpu_outcomes, jobs, gpus=gpus))


def problem_for(seed, routing="return", passes="single", shelves="movable", **shape):
    warehouse = Warehouse("return", passes, shelves, Seconds(cross=1.5 * (seed % 3)))
    return routed(random_problem(seed, warehouse, rules=seed % 2 == 0, **shape), routing, seed)


def grouped(seed=4, routing="return", passes="single"):
    long = {"bays": 20, "per_shelf": 1} if routing in BY_DISTANCES else {"bays": 2, "per_shelf": 2}
    problem = problem_for(seed, routing, passes, aisles=50, levels=3, **long)
    assert encode(problem).tables.groups > 2
    return problem


@pytest.mark.parametrize("routing", KERNEL_ROUTINGS)
def test_each_routing(routing):
    jobs = [OneRound(specimen(routing))]
    for seed, (passes, shelves) in enumerate(product(PASSES, ("movable", "fixed"))):
        problem = problem_for(seed, routing, passes, shelves)
        assert not encode(problem).precision.wide
        jobs.append(OneRound(problem, {"replicas": 2, "iterations": 3}))
    jobs += [OneRound(grouped(seed, routing, passes)) for seed, passes in enumerate(PASSES)]
    check([*jobs, WholeSearch(problem_for(2, routing), {"steps": 2000})])


@pytest.mark.parametrize("routing", KERNEL_ROUTINGS)
def test_each_routing_with_wide_costs(routing):
    shape = {"aisles": 3, "bays": 260, "levels": 1, "per_shelf": 1, "orders": 40}
    deep = routed(random_problem(1, random_warehouse(0, 3), **shape), routing)
    assert encode(deep).precision.wide or not encode(deep).floor.separable
    check([OneRound(problem, wide=True) for problem in (specimen(routing, fine=True), deep)])


def test_schedules_limits_on_moves_and_weights_of_orders():
    weights = np.random.default_rng(0).random(150) ** 4
    choices = [{"max_moves": 12}, {"move_cost": 40.5}, {"weights": weights}]
    options = {"steps": 4001, "replicas": 2}
    jobs = [WholeSearch(p, options | c) for p, c in product([problem_for(2), grouped()], choices)]
    tempering = {"steps": 6000, "replicas": 4, "schedule": "tempering"}
    check([*jobs, WholeSearch(problem_for(3), tempering)])


def test_a_sites_rules_and_a_budget_of_hours():
    ruled = [under_rules(problem_for(1), *EACH, slack=1.5), under_rules(grouped(5), *EACH, slack=9)]
    budget = WholeSearch(problem_for(2), {"steps": 4001, "replicas": 2, "hours": 2})
    check([*(OneRound(each, {"replicas": 2, "iterations": 4}) for each in ruled), budget])


def test_no_tuning_changes_the_result():
    problem, options = problem_for(2, orders=700), {"replicas": 3, "iterations": 3}
    tunings = [
        {"swap_threads": 64, "most_blocks": 1, "most_workspaces": 1, "most_warp_lines": 0},
        {"swap_threads": 96, "most_workspaces": 2, "poll_seconds": 0, "most_warp_lines": 10**6},
        {},
    ]
    check(
        [
            OneRound(problem, options, tuning | {"use_shared_memory": shared})
            for tuning, shared in product(tunings, (True, False))
        ]
    )


@pytest.mark.parametrize("machine", [{"seed": 1}, {"seed": 2, "sms": 9}, {"capability": 75}])
def test_neither_the_order_of_blocks_nor_the_card_changes_the_result(machine):
    jobs = [OneRound(specimen("return")), OneRound(grouped(), {"max_moves": 30})]
    assert_equal_to_cpu(jobs, call(gpu_outcomes, jobs, **machine))


def test_long_tours_and_busy_skus():
    busy = problem_for(1, aisles=2, bays=3, orders=5000, lines=6)
    long = problem_for(5, aisles=6, bays=8, orders=20, lines=2000)
    assert encode(busy).tables.item["demand"].max() > 1024
    assert np.diff(encode(long).tables.tour_start).max() > 256
    check([OneRound(busy), OneRound(long)])


def test_more_aisles_than_shared_memory_holds_at_once():
    """Some draws of its split are not made ahead, either."""
    problem = problem_for(1, aisles=1500, bays=1, levels=1, per_shelf=1, sizes=1, orders=60)
    check([OneRound(problem, {}, {"swap_threads": 64})])


def test_the_smallest_problem():
    problem = random_problem(0, aisles=1, bays=2, levels=1, per_shelf=1, sizes=1)
    one_order = Orders.from_lines(np.array([0]), np.array([0]), None)
    check([OneRound(replace(problem, orders=one_order), {"iterations": 6, "replicas": 2})])


def test_the_plant():
    check([WholeSearch(plant(), {"steps": 10_000})])


@pytest.mark.parametrize(("replicas", "gpus"), [(5, 1), (5, 2), (131, 1)])
def test_replicas_are_exchanged_and_the_dual_price_is_steered_on_the_card(replicas, gpus):
    """131 rungs are more than the threads of the block that exchanges them."""
    problem = random_problem(0, aisles=2, bays=3, levels=2, per_shelf=2, orders=30)
    job = OneRound(problem, {"replicas": replicas, "iterations": 3, "max_moves": 8, "scan": 1})
    log = np.frombuffer(job.outcome(Cpu(1)).log, ENTRY).reshape(-1, replicas)
    assert (log["replica"][-1] != log["replica"][0]).any()
    assert log["dual_price"][0, 0] != log["dual_price"][1, 0]
    check([job], gpus=gpus)


def test_two_gpus_share_the_replicas():
    jobs = [WholeSearch(grouped(), {"steps": 2001 * n, "replicas": n}) for n in (1, 2)]
    check([*jobs, WholeSearch(problem_for(3), {"steps": 12_000, "replicas": 9})], gpus=2)
