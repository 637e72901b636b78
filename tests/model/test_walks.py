"""The walk that is drawn, against the scorer."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from pt_slap.model.cost import order_costs
from pt_slap.model.geometry import measure
from pt_slap.model.routing import IN_ONE_BLOCK, ON_ANY_FLOOR
from pt_slap.model.walks import walk_of
from pt_slap.model.warehouse import PASSES, Seconds, Warehouse
from tests.cases import random_problem, random_warehouse, with_settings
from tests.floors import KINDS, on_floor


def tours(problem):
    today, orders = problem.today, problem.orders
    slot_of = today.slot_of(len(problem.skus))
    for first, end in pairwise(orders.start):
        slots = slot_of[orders.sku[first:end]]
        yield slots, walk_of(slots, today, problem.warehouse)


def length_of(walk):
    """Fails unless it follows paths from the start to the end, past its stops in turn."""
    graph, nodes, arcs = walk.network.graph, walk.nodes.tolist(), {}
    for tail, head, ticks in zip(*graph.arcs, strict=True):
        arcs[tail, head] = min(ticks, arcs.get((tail, head), ticks))
    assert (nodes[0], nodes[-1]) == (graph.start, graph.end)
    at = 0
    for node, _ in walk.stops:
        at = nodes.index(node, at)
    return sum(arcs[step] for step in pairwise(nodes))


def assert_walks_are_as_priced(problem):
    problem = with_settings(problem, seconds=replace(problem.warehouse.seconds, aisle=0))
    today, warehouse = problem.today, problem.warehouse
    priced = order_costs(problem.orders, today.slot_of(len(problem.skus)), today, warehouse).walking
    pass_of = measure(today, warehouse).pass_
    for ticks, (slots, passes) in zip(priced, tours(problem), strict=True):
        assert sum(map(length_of, passes)) == ticks
        assert sorted(s for each in passes for _, at in each.stops for s in at) == sorted(slots)
        assert len(passes) == len(set(pass_of[slots]))


@pytest.mark.parametrize("routing", [each for each in IN_ONE_BLOCK if each != "traverse"])
def test_a_walk_in_one_block_is_as_long_as_priced(routing):
    for seed in range(4):
        warehouse = random_warehouse(seed, 1 + 2 * seed, routing=routing, passes=PASSES[seed % 2])
        assert_walks_are_as_priced(
            random_problem(seed, warehouse, aisles=1 + 2 * seed, bays=8 + seed, orders=25, lines=12)
        )


@pytest.mark.parametrize("routing", ON_ANY_FLOOR)
@pytest.mark.parametrize("kind", KINDS)
def test_a_walk_on_any_floor_is_as_long_as_priced(kind, routing):
    for seed in range(3):
        warehouse = random_warehouse(seed, 2 + seed, passes=PASSES[seed % 2])
        slots = random_problem(seed, warehouse, aisles=2 + seed, bays=7, orders=12, lines=12)
        assert_walks_are_as_priced(on_floor(slots, kind, routing, seed))


@pytest.mark.parametrize("seconds", [Seconds(bay=0), Seconds(bay=1e6, cross=999_999.999)])
@pytest.mark.parametrize("routing", ["return", "optimal"])
def test_times_of_zero_and_enormous_ones_give_sensible_walks(routing, seconds):
    problem = random_problem(0, Warehouse(routing, seconds=seconds), aisles=9, orders=20)
    for slots, (walk,) in tours(problem):
        length_of(walk)
        across = abs(np.diff(walk.network.grid.column[walk.nodes])).sum()
        assert across <= 2 * problem.today.aisle[slots].max() + 2 * (routing == "optimal")


def test_traverse_walks_each_of_its_aisles_whole():
    problem = random_problem(0, Warehouse("traverse"), orders=20)
    for slots, (walk,) in tours(problem):
        length_of(walk)
        grid = walk.network.grid
        for aisle in problem.today.aisle[slots]:
            assert set(np.flatnonzero(grid.column == aisle)) <= set(walk.nodes)
