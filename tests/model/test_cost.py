import csv
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from pt_slap.errors import InputError
from pt_slap.model import cost
from pt_slap.model.cost import score, slotting_costs
from pt_slap.model.floor_checks import check_floor
from pt_slap.model.geometry import Geometry, measure
from pt_slap.model.routing import IN_ONE_BLOCK, ROUTINGS
from pt_slap.model.visits import Visits
from pt_slap.model.warehouse import PASSES, Layout
from tests import plain_score
from tests.cases import public_data, random_problem, random_warehouse, with_settings, write_case

HEURISTICS = [name for name in ROUTINGS if name != "optimal"]


@pytest.mark.parametrize("passes", PASSES)
@pytest.mark.parametrize("routing", HEURISTICS)
def test_scores_equal_the_definition(routing, passes, tmp_path):
    for seed in range(6):
        warehouse = random_warehouse(seed, routing=routing, passes=passes)
        problem = random_problem(seed, warehouse, bays=4 + seed)
        expected = plain_score.total_seconds(*write_case(problem, tmp_path))
        assert score(problem).total_seconds == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("routing", HEURISTICS)
def test_long_orders_in_long_aisles_cost_as_defined(routing, tmp_path):
    warehouse = random_warehouse(1, routing=routing)
    problem = random_problem(1, warehouse, bays=300, orders=12, lines=3000)
    assert problem.orders.sizes.max() > 1000
    expected = plain_score.total_seconds(*write_case(problem, tmp_path))
    assert score(problem).total_seconds == pytest.approx(expected, abs=1e-5)


def test_batches_do_not_change_the_score(monkeypatch):
    problem = random_problem(0, random_warehouse(0, passes="per-level"))
    whole = score(problem)
    monkeypatch.setattr(cost, "_LINES_AT_ONCE", 5)
    assert score(problem) == whole


@pytest.mark.parametrize("seed", range(8))
def test_no_policy_is_shorter_than_optimal(seed):
    problem = random_problem(seed, random_warehouse(seed, aisles=6), aisles=6, lines=12)
    best = slotting_costs(with_settings(problem, routing="optimal"), problem.today).total
    for routing in ("return", "s-shape", "midpoint", "largest-gap"):
        other = slotting_costs(with_settings(problem, routing=routing), problem.today).total
        assert (best <= other).all()
        assert (best < other).any()


@pytest.mark.parametrize("seed", range(40))
def test_optimal_equals_the_best_sequence_of_picks(seed):
    problem = random_problem(seed, random_warehouse(seed))
    geometry = measure(problem.today, problem.warehouse)
    rng = np.random.default_rng(seed)
    aisle, bay = rng.integers(0, 4, 1 + seed % 6), rng.integers(1, 6, 1 + seed % 6)

    def distance(p, q):
        if p[2] == q[2]:
            return geometry.bay * abs(p[1] - q[1])
        bays = min(p[1] + q[1], 2 * geometry.through - p[1] - q[1])
        return abs(p[0] - q[0]) + geometry.bay * bays

    depot = (0, 0, -1)
    tours = permutations(zip(geometry.offset[aisle], bay, aisle, strict=True))
    expected = min(sum(map(distance, (depot, *tour), (*tour, depot))) for tour in tours)
    assert IN_ONE_BLOCK["optimal"](Visits.gather(0 * bay, aisle, bay), geometry) == [expected]


def test_optimal_gives_the_published_lengths():
    with (public_data("picker_routes") / "tours.csv").open() as file:
        tours = list(csv.DictReader(file))
    assert len(tours) == 2400
    for tour in tours:
        aisle, bay = np.array([pick.split(":") for pick in tour["picks"].split()], int).T
        offset = 3 * (np.arange(1, int(tour["aisles"]) + 1) - int(tour["depot_aisle"]))
        geometry = Geometry(1, np.array([int(tour["bays"])]), offset, *[np.zeros(0, int)] * 3, None)
        length = IN_ONE_BLOCK["optimal"](Visits.gather(0 * bay, aisle - 1, bay), geometry)
        assert length == [int(tour["optimal_length"])], tour["instance"]


def test_a_block_routing_needs_rising_positions():
    problem = random_problem(0)
    warehouse = replace(problem.warehouse, layout=Layout(aisle_positions={"3": 1}))
    check_floor(problem.today, warehouse)
    with pytest.raises(InputError, match="aisle 2 is at 1 and aisle 3 at 1"):
        check_floor(problem.today, replace(warehouse, routing="s-shape"))
