"""The walk of one tour, node by node, for drawing. `routing.py` gives only its length."""

from dataclasses import dataclass, replace

import numpy as np

from pt_slap.model.aisle_walks import waypoints
from pt_slap.model.arrays import Ints, distinct, offsets
from pt_slap.model.distances import distances_between, distances_of
from pt_slap.model.geometry import measure, round_trip_bound
from pt_slap.model.graph import Graph
from pt_slap.model.network import Network, network_of
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import TICKS_PER_SECOND, Warehouse

_LONGEST = 1 << 29
"""What the longest leg is scaled to: a quarter of the range of a distance."""


@dataclass(frozen=True, eq=False)
class Pass:
    """From the start to the end. A path leads from each of `nodes` to the next."""

    network: Network
    nodes: Ints
    stops: list[tuple[int, Ints]]
    """In turn: a node, and the slots that are picked there."""


def network_for(slots: Ints, slotting: Slotting, warehouse: Warehouse) -> Network:
    """The whole floor, with the nodes of these slots. Blocks have none at other bays, so the
    graph stays small. The slot of the last bay is added, since the rear cross aisle follows it."""
    network = network_of(slotting.take(np.append(slots, slotting.bay.argmax())), warehouse)
    return replace(network, node=network.node[:-1])


def walk_of(slots: Ints, slotting: Slotting, warehouse: Warehouse) -> list[Pass]:
    """The passes of the tour that picks from these slots."""
    geometry, network = measure(slotting, warehouse), network_for(slots, slotting, warehouse)
    if warehouse.graph:
        distances = distances_of(network_of(slotting, warehouse))
        longest = float(distances.longest * distances.unit)
    else:
        longest = round_trip_bound(slotting, warehouse) * TICKS_PER_SECOND
    scaled = _scaled(network, _LONGEST / max(longest, 1))
    graph, passes = scaled.graph, []
    for number in distinct(geometry.pass_[slots]):
        mine = geometry.pass_[slots] == number
        picked, node = slots[mine], network.node[mine]
        if geometry.stops and warehouse.routing == "sequence":
            turn = geometry.stops.of_slot[picked]
            walked = _trace(graph, node[np.argsort(turn)])
        else:
            if warehouse.routing == "optimal":
                nodes = distinct(node)
                via = nodes[distances_between(scaled, nodes).route(np.arange(len(nodes)))]
            else:
                via = waypoints(network, slotting.aisle[picked], node, warehouse.routing)
            walked = _trace(graph, via)
            turn = (node[:, None] == walked).argmax(axis=1)  # when the walk first comes by
        in_turn = np.argsort(turn, kind="stable")
        groups = np.split(in_turn, 1 + np.flatnonzero(np.diff(node[in_turn])))
        stops = [(int(node[group[0]]), picked[group]) for group in groups]
        passes.append(Pass(network, walked, stops))
    return passes


def _scaled(network: Network, factor: float) -> Network:
    """The same floor with lengths that cannot overflow. Each step is 1 longer, so that none is
    free, and of two equal walks the one with fewer steps is the shorter."""

    def scale(ticks: Ints) -> Ints:
        return np.asarray(np.ceil(np.minimum(ticks * factor, 2 * _LONGEST)) + 1, np.int64)

    graph, grid = network.graph, network.grid
    if grid is None:
        return replace(network, graph=replace(graph, ticks=scale(graph.ticks)))
    across, bay = offsets(scale(np.diff(grid.column_ticks))), scale(np.array([grid.bay_ticks]))[0]
    return network.retimed(across - across[grid.column[graph.start]], int(bay))


def _trace(graph: Graph, via: Ints) -> Ints:
    """A shortest walk from the start through `via` to the end. No path may have length 0."""
    via, walked = np.array([graph.start, *via, graph.end]), [graph.start]
    tail, head, ticks = graph.arcs
    by_head = np.argsort(head, kind="stable")
    first = offsets(np.bincount(head, minlength=len(graph.name))).tolist()
    tail, ticks = tail[by_head], ticks[by_head]
    sources, row = np.unique(via[:-1], return_inverse=True)
    rows = graph.distances(sources, np.arange(len(graph.name)), 1)
    for k, node in enumerate(via[1:].tolist()):
        distance, leg = rows[row[k]], []
        while distance[node]:
            leg.append(node)
            into = slice(first[node], first[node + 1])
            node = int(tail[into][(distance[tail[into]] + ticks[into]).argmin()])
        walked += reversed(leg)
    return np.array(walked)
