"""Prices on floors beyond one block, against the plain definition and exact solvers."""

from itertools import pairwise

import numpy as np
import pytest

from pt_slap.model.arrays import codes
from pt_slap.model.cost import order_costs, score
from pt_slap.model.floor import SECTION, floor_of
from pt_slap.model.geometry import cost_classes, neighbour_keys, proximity_ranks
from pt_slap.model.routing import ON_ANY_FLOOR
from pt_slap.model.warehouse import PASSES
from pt_slap.readers import load
from tests import plain_score
from tests.cases import random_problem, random_warehouse, write_case
from tests.floors import KINDS, on_floor


@pytest.mark.parametrize("routing", ON_ANY_FLOOR)
@pytest.mark.parametrize("kind", KINDS)
def test_prices_are_those_of_the_plain_definition(kind, routing, tmp_path):
    for seed in range(4):
        warehouse = random_warehouse(seed, 1 + seed, passes=PASSES[seed % 2])
        slots = random_problem(seed, warehouse, aisles=1 + seed, bays=7, orders=25, per_shelf=2)
        problem = on_floor(slots, kind, routing, seed)
        orders, slots, warehouse = write_case(problem, tmp_path / str(seed))
        plain = plain_score.total_seconds(orders, slots, warehouse)
        assert score(problem).total_seconds == pytest.approx(plain, rel=1e-12)
        assert score(load(orders, slots, warehouse=warehouse)) == score(problem)


@pytest.mark.parametrize("kind", KINDS)
def test_slots_of_one_cost_class_cost_the_same_and_shelves_have_one_stop(kind):
    for routing in ON_ANY_FLOOR:
        problem = on_floor(random_problem(0, random_warehouse(0)), kind, routing)
        today, warehouse = problem.today, problem.warehouse
        slot, classes = today.slot_of(len(problem.skus)), cost_classes(today, warehouse)
        first = np.unique(classes, return_index=True)[1][classes[slot]]
        assert (first != slot).any()
        here, there = (order_costs(problem.orders, s, today, warehouse) for s in (slot, first))
        assert np.array_equal(here.total, there.total)
        assert codes(today.shelf, classes).max() == today.shelf.max()


def test_neighbours_and_sections_follow_the_floor_and_not_the_names():
    """Two corridors, far apart, whose nodes are named at random."""
    names = np.random.default_rng(0).permutation(40).tolist()
    paths = [
        {"from": a, "to": b, "seconds": 50 if k == 19 else 2}
        for k, (a, b) in enumerate(pairwise(names))
    ]
    slots = [{"slot": node, "node": node, "level": 1, "sku": node} for node in range(40)]
    warehouse = {"routing": "optimal", "floor": {"paths": paths, "start": names[0]}}
    problem = load([[0, 1]], slots, warehouse=warehouse)
    today, warehouse = problem.today, problem.warehouse
    steps = np.diff(neighbour_keys(today, warehouse)[names])
    assert steps.tolist() == [1] * 19 + [2] + [1] * 19
    assert proximity_ranks(today, warehouse)[today.shelf[names]].tolist() == list(range(40))
    sections = floor_of(today, warehouse).places.aisle[today.shelf[names]]
    assert sections.tolist() == [k // SECTION for k in range(40)]
