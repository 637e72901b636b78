"""The floor as seen from above, in its own units, with y rising to the rear."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pt_slap.model.arrays import Bools, distinct
from pt_slap.model.drawn_paths import DrawnPaths, drawn_paths
from pt_slap.model.embedding import Points, embed
from pt_slap.model.graph import Graph
from pt_slap.model.network import Network, aisle_coordinates, depths, network_of
from pt_slap.model.slotting import Slotting
from pt_slap.model.storeys import side_by_side
from pt_slap.model.walks import network_for
from pt_slap.model.warehouse import TICKS_PER_SECOND, Warehouse

_FLATTEST, _TALLEST = 0.4, 0.9
"""The depth of schematic blocks, as a share of their width, so that they suit a page."""
_NAMED_NODES = 40
"""The names of more would hide the floor."""
_ODD_PACE = 2
"""A path this many times slower or faster than it looks is no plain walk: stairs, or a lift."""
_PACE_TOLERANCE = 0.25
"""Coordinates that agree this well with the metres of the paths are metres too."""


class Name(NamedTuple):
    at: complex
    text: str
    side: complex
    """Where the text stands: 1 is to the right, and 1j to the rear."""


@dataclass(frozen=True, eq=False)
class FloorPlan:
    locate: Callable[[Network], Points]
    """The nodes of any network of this floor."""
    lines: Points
    """By path: its two ends."""
    one_way: Bools
    """By path."""
    out_of_scale: Bools
    """By path: its time does not fit its length on the plan, as with stairs."""
    thinned: bool
    """Only the paths between neighbours are drawn."""
    unstacked: bool
    """A storey was moved aside."""
    start: complex
    end: complex
    slots: Callable[[Slotting], Points]
    """Where the picker stands for each slot."""
    cell: complex
    """The width and depth of a bay with its racks and its aisle. 0 in a graph."""
    names: list[Name]
    """Of aisles or nodes."""
    bays: list[Name]
    unit: str | None
    """Of a plan that is to scale: `"m"`, or `""` if it is not known."""


def floor_plan(slotting: Slotting, warehouse: Warehouse) -> FloorPlan:
    if warehouse.graph:
        return _of_graph(slotting, warehouse, warehouse.graph)
    return _of_blocks(slotting, warehouse)


def _of_blocks(slotting: Slotting, warehouse: Warehouse) -> FloorPlan:
    layout, walk = warehouse.layout, warehouse.walk
    aisle_x = np.array(aisle_coordinates(slotting, warehouse), float)
    column_x = np.unique([*aisle_x, layout.depot, layout.end_point[0]])
    pitch = float(np.median(gaps)) if len(gaps := np.diff(np.unique(aisle_x))) else 1.0
    depth = depths(slotting, warehouse)
    rear, width = int(depth.max()) + 1, float(np.ptp(column_x)) + pitch
    if walk and walk.aisle and walk.bay:
        unit, across, along = "m", walk.aisle, walk.bay
    else:
        natural = rear * pitch / 2
        unit, across, along = None, 1, min(max(natural, _FLATTEST * width), _TALLEST * width) / rear

    def locate(network: Network) -> Points:
        assert network.grid is not None
        return np.asarray(column_x[network.grid.column] * across + 1j * along * network.grid.depth)

    network = network_for(np.zeros(0, np.int64), slotting, warehouse)
    graph, at, paths = network.graph, locate(network), drawn_paths(network.graph)
    bays, first = np.unique(slotting.bay, return_index=True)
    names = (aisle_x * across + 1j * along * rear).tolist()
    left = (aisle_x.min() - pitch / 2) * across + 1j * along * depth[first]
    return FloorPlan(
        locate=locate,
        lines=at[np.column_stack([paths.source, paths.target])],
        one_way=paths.one_way,
        out_of_scale=np.zeros_like(paths.one_way),
        thinned=False,
        unstacked=False,
        start=at[graph.start],
        end=at[graph.end],
        slots=lambda each: aisle_x[each.aisle] * across + 1j * along * depths(each, warehouse),
        cell=complex(pitch * across, along),
        names=[Name(*each, 1j) for each in zip(names, slotting.aisle_names, strict=True)],
        bays=[Name(at, str(bay), -1) for at, bay in zip(left.tolist(), bays, strict=True)],
        unit=unit,
    )


def _of_graph(slotting: Slotting, warehouse: Warehouse, graph: Graph) -> FloorPlan:
    paths, node = drawn_paths(graph), network_of(slotting, warehouse).node
    odd, unit, unstacked = np.zeros_like(paths.one_way), None, False
    if graph.x is None or graph.y is None or not (np.ptp(graph.x) or np.ptp(graph.y)):
        at = embed(graph, paths.source, paths.target, paths.ticks, node)
    else:
        at = graph.x + 1j * graph.y
        odd, unit = _pace(paths, at, warehouse)
        if odd.any():
            at = side_by_side(at, paths.source[~odd], paths.target[~odd])
            unstacked = bool((at.real != graph.x).any())
    if slotting.has_aisles:
        names = _aisle_names(slotting, at[node])
    else:
        named = distinct(node) if len(at) > _NAMED_NODES else np.arange(len(at))
        names = [Name(at[k], graph.name[k], 1) for k in named if len(named) <= _NAMED_NODES]
    return FloorPlan(
        locate=lambda _: at,
        lines=at[np.column_stack([paths.source, paths.target])],
        one_way=paths.one_way,
        out_of_scale=odd,
        thinned=paths.thinned,
        unstacked=unstacked,
        start=at[graph.start],
        end=at[graph.end],
        slots=lambda each: at[network_of(each, warehouse).node],
        cell=0,
        names=names,
        bays=[],
        unit=unit,
    )


def _pace(paths: DrawnPaths, at: Points, warehouse: Warehouse) -> tuple[Bools, str]:
    """The paths whose time does not fit their length on the plan, and the plan's unit."""
    length, seconds = abs(at[paths.source] - at[paths.target]), paths.ticks / TICKS_PER_SECOND
    timed = seconds > 0
    speed = float(np.median(length[timed] / seconds[timed])) if timed.any() else 0
    odd = (length > _ODD_PACE * speed * seconds) | (speed * seconds > _ODD_PACE * length)
    metres = warehouse.walk and abs(speed / warehouse.walk.speed - 1) < _PACE_TOLERANCE
    return odd & (not paths.thinned), "m" if metres else ""


def _aisle_names(slotting: Slotting, at: Points) -> list[Name]:
    """At the rear end of each aisle or, if it runs across the plan, at the right one."""
    in_turn = np.argsort(slotting.aisle, kind="stable")
    by_aisle = np.split(at[in_turn], np.cumsum(np.bincount(slotting.aisle))[:-1])
    names = []
    for places, text in zip(by_aisle, slotting.aisle_names, strict=True):
        side = 1 if np.ptp(places.real) > np.ptp(places.imag) else 1j
        names.append(Name(places[(places / side).real.argmax()], text, side))
    return names
