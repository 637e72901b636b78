"""`optimal` beyond one block, against published lengths and an exact solver."""

import csv
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import pt_slap
from pt_slap.model.cost import slotting_costs
from pt_slap.model.distances import EXACT_STOPS, distances_of
from pt_slap.model.graph import NO_WAY, Graph
from pt_slap.model.network import Network, network_of
from pt_slap.model.warehouse import Seconds
from tests.cases import public_data, random_problem, random_warehouse
from tests.floors import KINDS, on_floor


def solved(distances, stops):
    """The shortest tour's ticks, by an integer programme to which subtours are forbidden as they
    appear (Dantzig, Fulkerson and Johnson). Node 0 is left as the start, and entered as the end."""
    lengths = distances.matrix[np.ix_([distances.start, *stops], [distances.end, *stops])]
    n = len(lengths)
    tail, head = np.nonzero((lengths != NO_WAY) & ~np.eye(n, dtype=bool))
    nodes = np.arange(n)[:, None]
    rules = [LinearConstraint(np.vstack([tail == nodes, head == nodes]), 1, 1)]
    while True:
        options = {"mip_rel_gap": 0}
        found = milp(lengths[tail, head], constraints=rules, integrality=1, options=options)
        used = found.x > 0.5
        count, part = connected_components(coo_array((found.x[used], (tail[used], head[used]))))
        if count == 1:
            return int(lengths[tail[used], head[used]].sum(dtype=np.int64)) * distances.unit
        parts = np.arange(count)[:, None]
        rules.append(LinearConstraint((part[tail] == parts) & (part[head] != parts), 1))


def floor(kind, seed, aisles=8, bays=14):
    warehouse = random_warehouse(seed, aisles)
    warehouse = replace(warehouse, seconds=Seconds(bay=2, cross=1 + seed % 4))
    slots = random_problem(seed, warehouse, aisles=aisles, bays=bays, levels=1, per_shelf=1)
    problem = on_floor(slots, kind, "optimal", seed, whole=True)
    return distances_of(network_of(problem.today, problem.warehouse))


def gaps(kind, sizes):
    """For a random tour of each size, how much longer it is than the solver's, as a share."""
    for seed, size in enumerate(sizes):
        distances = floor(kind, seed)
        stops = np.sort(np.random.default_rng(seed).permutation(distances.start)[:size])
        length = distances.shortest(np.array([0, len(stops)]), stops)[0]
        if not distances.metric.crossings:
            route = distances.route(stops)
            assert sorted(route) == stops.tolist()
            assert distances.in_turn(np.array([0, len(stops)]), route) == [length]
        yield length / solved(distances, stops) - 1


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_optimal_is_exact_for_a_few_stops(kind):
    assert not any(gaps(kind, [*range(1, EXACT_STOPS), *[EXACT_STOPS] * 4]))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["one block", "two blocks"])
def test_optimal_is_exact_in_up_to_two_blocks(kind):
    assert not any(gaps(kind, range(13, 33, 2)))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS[2:])
def test_the_heuristic_is_within_one_per_cent_on_average(kind):
    found = list(gaps(kind, range(13, 43, 2)))
    assert min(found) >= 0
    assert np.mean(found) < 0.01


def test_optimal_is_exact_where_nearly_all_tours_tie():
    """In a star, every order of the stops is as long as any other but for a few shortcuts."""
    rays, chords = np.arange(1, EXACT_STOPS + 1), [[3, 7, 9, 1, 7], [7, 9, 1, 12, 5]]
    source, target = np.append(0 * rays, chords[0]), np.append(rays, chords[1])
    ticks = np.append(1000 + rays, [1990, 1995, 1985, 1999, 1980])
    names = np.full(len(rays) + 1, "", object)
    star = Graph(names, None, None, source, target, ticks, source > 0, 0, 0)
    distances, stops = distances_of(Network(star, rays)), np.arange(EXACT_STOPS)
    assert distances.shortest(np.array([0, EXACT_STOPS]), stops) == [solved(distances, stops)]


@pytest.mark.slow
def test_optimal_gives_the_published_lengths_in_two_blocks():
    floors = defaultdict(list)
    with (public_data("picker_routes") / "two_blocks.csv").open() as file:
        for tour in csv.DictReader(file):
            keys = "aisles", "bays", "depot_aisle", "depot_cross_aisle"
            floors[tuple(int(tour[key]) for key in keys)].append(tour)
    assert sum(map(len, floors.values())) == 2400
    for (aisles, bays, depot, row), tours in floors.items():
        orders = {f"{k:04}": tour["picks"].split() for k, tour in enumerate(tours)}
        corners = [f"{aisle}:{bays}" for aisle in range(1, aisles + 1)]
        names = sorted({*corners, *(pick for picks in orders.values() for pick in picks)})
        aisle, bay = zip(*(name.split(":") for name in names), strict=True)
        slots = {"slot": names, "aisle": aisle, "bay": bay, "level": [1] * len(bay), "sku": names}
        warehouse = {
            "routing": "optimal",
            "seconds": {"aisle": 0, "bay": 1, "cross": 3, "pick": 0},
            "layout": {"cross_aisles": [bays // 2], "depot": depot - 1, "depot_cross_aisle": row},
        }
        problem = pt_slap.load(orders, slots, warehouse=warehouse, first_bay=1)
        lengths = slotting_costs(problem, problem.today).seconds.tolist()
        assert lengths == [int(tour["optimal_length"]) for tour in tours]
