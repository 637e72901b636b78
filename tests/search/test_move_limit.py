from dataclasses import replace

import numpy as np
import pytest

from pt_slap.backends.tables import ITERATION, records
from pt_slap.search.move_limit import dual_price
from pt_slap.search.parameters import Parameters
from pt_slap.search.rounds import device_round
from tests.cases import random_problem
from tests.searching import ended_scans, finished_search, new_search


def price_ratio(moved, limit, scans=1, after=0):
    """By how much the dual price changes over some scans, in which `moved` SKUs are away."""
    options = {"steps": 100, "max_moves": limit, "replicas": 2}
    search = new_search(random_problem(0), **options)
    state, plan = (
        replace(search.state(), scans=after, move_price=search.state().hot),
        records(ITERATION, scans),
    )
    rest = np.ones((scans, 2)), np.zeros(2, np.uint64)
    work = device_round(search.encoding, Parameters(**options), state, plan, *rest)
    work.log["account"]["moved"] = moved
    return dual_price(ended_scans(work), search.encoding) / state.move_price


@pytest.mark.parametrize("limit", [1, 2, 3, 200])
def test_the_price_of_a_move_falls_while_none_is_made_and_rises_at_the_limit(limit):
    assert price_ratio(0, limit) < 1 < price_ratio(limit, limit)


def test_the_price_follows_the_mean_of_the_replicas():
    assert price_ratio([16, 20], 20) < 1 < price_ratio([17, 20], 20)


def test_the_price_can_rise_a_hundredfold_in_the_first_scans_and_then_steadies():
    assert price_ratio(20, 20, scans=7) > 100
    assert price_ratio(20, 20, after=50) == pytest.approx(1.1, rel=1e-3)
    assert price_ratio(0, 20, after=50) == pytest.approx(1 / 1.1, rel=1e-3)


def test_the_price_stays_within_its_bounds():
    assert price_ratio(20, 20, scans=500) == pytest.approx(1000, rel=1e-3)
    assert price_ratio(0, 20, scans=400) == price_ratio(0, 20, scans=500) > 0


def test_a_few_skus_in_a_nearly_empty_warehouse_find_the_best_slots():
    problem = random_problem(0, aisles=30, fill=0.01, sizes=1, orders=300)
    free = finished_search(problem, steps=3000).best_seconds
    assert finished_search(problem, steps=3000, move_cost=1).best_seconds < 1.02 * free
