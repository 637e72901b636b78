from dataclasses import replace

import numpy as np
import pytest

from pt_slap.model.floor_plan import floor_plan
from pt_slap.model.graph import Graph
from pt_slap.model.network import network_of
from pt_slap.model.warehouse import Layout, Walk, Warehouse
from tests.cases import random_problem, texts

AISLES, DEPTH = 6, 8


def hall():
    """Aisles 3 m apart, with a node at each metre: the nodes' places, and the ends of each path."""
    node = np.arange(AISLES * DEPTH).reshape(AISLES, DEPTH)
    source = np.append(node[:, :-1], node[:-1, [0, -1]])
    target = np.append(node[:, 1:], node[1:, [0, -1]])
    return (3 * (node // DEPTH) + 1j * (node % DEPTH)).ravel(), source, target


def graph_of(at, source, target, seconds=None):
    seconds = abs(at[source] - at[target]) if seconds is None else seconds
    ticks, one_way = np.rint(seconds * 1e6).astype(int), np.zeros(len(source), bool)
    return Graph(
        texts(map(str, range(len(at)))), at.real, at.imag, source, target, ticks, one_way, 0, 0
    )


def plan_of(graph, speed=1):
    """With where it puts each node. The hall has slots at all nodes but the ends of its aisles."""
    node = texts(str(k) for k in range(AISLES * DEPTH) if 0 < k % DEPTH < DEPTH - 1)
    today = random_problem(0, aisles=1, bays=len(node), levels=1, per_shelf=1).today
    today, warehouse = (
        replace(today, node=node),
        Warehouse("optimal", walk=Walk(speed), graph=graph),
    )
    plan = floor_plan(today, warehouse)
    return plan, plan.locate(network_of(today, warehouse))


def test_blocks_in_metres_are_to_scale():
    today = random_problem(0, aisles=3, bays=4).today
    layout = Layout(cross_aisles=(2,), one_way=True, depot=-1, end=2, end_cross_aisle=2)
    plan = floor_plan(today, Warehouse("sequence", layout=layout, walk=Walk(1, 1.5, 3)))
    assert (plan.unit, plan.start, plan.end) == ("m", -3, 6 + 9j)
    assert np.array_equal(plan.slots(today), 3 * today.aisle + 1.5j * (today.bay + (today.bay > 2)))
    tail, head = plan.lines[plan.one_way].T
    assert np.array_equal(head.imag > tail.imag, tail.real != 3)
    assert set(plan.lines[~plan.one_way].imag.ravel()) == {0, 4.5, 9}


@pytest.mark.parametrize("walk", [None, Walk(1, 0, 3), Walk(1, 1.5, 0)])
def test_other_blocks_are_schematic_and_keep_their_bays_apart(walk):
    today = random_problem(0).today
    plan = floor_plan(today, Warehouse(walk=walk))
    assert plan.unit is None
    assert len(set(plan.slots(today))) == today.stop.max() + 1


def test_coordinates_are_called_metres_only_if_the_paths_agree():
    assert [plan_of(graph_of(*hall()), speed)[0].unit for speed in (1, 100)] == ["m", ""]


@pytest.mark.parametrize(("shift", "stacked"), [(0.5, True), (17, False)])
def test_a_mezzanine_is_moved_aside_and_a_hall_next_door_is_not(shift, stacked):
    at, source, target = hall()
    n, at = len(at), np.append(at, at + shift)
    source, target = np.r_[source, source + n, 0], np.r_[target, target + n, n]
    seconds = np.append(abs(at[source] - at[target])[:-1], 60)
    plan, drawn = plan_of(graph_of(at, source, target, seconds))
    assert (plan.unstacked, plan.out_of_scale.sum()) == (stacked, 1)
    assert drawn[n:].real.min() > drawn[:n].real.max()
    assert np.allclose(drawn[n:] - drawn[n], drawn[:n])


def test_a_table_of_distances_is_drawn_as_the_paths_behind_it():
    at, source, target = hall()
    every = np.arange(len(at))
    seconds = graph_of(at, source, target).distances(every, every, 10**6).ravel()
    table = graph_of(at, *np.indices((len(at), len(at))).reshape(2, -1), seconds)
    plan, _ = plan_of(replace(table, one_way=~table.one_way))
    assert plan.thinned
    assert not plan.one_way.any()
    assert set(map(frozenset, plan.lines)) == set(map(frozenset, np.c_[at[source], at[target]]))


def test_without_coordinates_aisles_are_straight_and_side_by_side():
    graph = replace(graph_of(*hall()), x=None, y=None)
    plan, at = plan_of(graph)
    assert plan.unit is None
    assert np.array_equal(at, plan_of(graph)[1])
    aisles = at.reshape(AISLES, DEPTH)
    assert np.allclose(np.diff(aisles, 2), 0)
    sideways = np.diff(aisles, axis=0) / (aisles[0, -1] - aisles[0, 0])
    assert abs(np.sign(sideways.imag).sum()) == sideways.size
