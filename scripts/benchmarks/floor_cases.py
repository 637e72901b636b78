"""A case's slots on each kind of floor beyond one block. The floors are invented."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

import pt_slap
from pt_slap.model.graph import Graph
from pt_slap.model.warehouse import TICKS_PER_SECOND, Layout, Seconds

_BAY, _AISLE, _STAIRS = 2, 4, 25
"""In seconds."""
_Paths = list[tuple[str, str, float, bool]]


def _halls(aisles: int, bays: int, join: Callable[[int, int], _Paths]) -> _Paths:
    """Two halls with half of the aisles each. `join` gets the aisles beside the wall."""
    half = (aisles + 1) // 2
    paths = [
        (f"{a}-{b}", f"{a}-{b + 1}", float(_BAY), False)
        for a in range(aisles)
        for b in range(bays + 1)
    ]
    for hall in range(half), range(half, aisles):
        for a, other in pairwise(hall):
            paths += [(f"{a}-{b}", f"{other}-{b}", _AISLE, False) for b in (0, bays + 1)]
    return paths + join(half - 1, half)


def _l_shaped(aisles: int, bays: int) -> _Paths:
    """The second hall begins at the rear corner of the first."""
    return _halls(aisles, bays, lambda a, b: [(f"{a}-{bays + 1}", f"{b}-0", _AISLE, False)])


def _mezzanine(aisles: int, bays: int) -> _Paths:
    """The second hall is upstairs. One flight leads up, and another down."""
    last = f"{aisles - 1}-0"
    return _halls(
        aisles,
        bays,
        lambda a, b: [(f"{a}-0", f"{b}-0", _STAIRS, True), (last, "0-0", _STAIRS, True)],
    )


def _table(aisles: int, bays: int) -> _Paths:
    """Straight lines between scattered points, each up to a fifth longer in its own direction."""
    rng, names = (
        np.random.default_rng(0),
        [f"{a}-{b}" for a in range(aisles) for b in range(bays + 1)],
    )
    at = rng.random((len(names), 2)) * 80
    seconds = np.linalg.norm(at[:, None] - at, axis=2) * rng.uniform(1, 1.2, (len(at), len(at)))
    return [
        (a, b, round(seconds[i, j], 1), True)
        for i, a in enumerate(names)
        for j, b in enumerate(names)
    ]


def _blocks(count: int, **keys: Any) -> Callable[[int], Layout]:
    return lambda bays: Layout(
        cross_aisles=tuple(bays * k // count for k in range(1, count)), **keys
    )


_LAYOUTS = {
    "two blocks": _blocks(2),
    "three blocks": _blocks(3, end=4),
    "one-way": _blocks(2, one_way=True),
}
_GRAPHS = {"L-shaped hall": _l_shaped, "mezzanine": _mezzanine, "table": _table}
KINDS = (*_LAYOUTS, *_GRAPHS)


def on_floor(problem: pt_slap.Problem, kind: str, routing: str) -> pt_slap.Problem:
    """Nearly all that a slotting can change is then walking: there is no lift, and entering an
    aisle takes 3 s."""
    today, seconds = problem.today, Seconds(0, 3, _BAY, _AISLE, 0, (8, 6, 10))
    aisles, bays = len(today.aisle_names), int(today.bay.max())
    warehouse = replace(problem.warehouse, routing=routing, seconds=seconds)
    if kind in _LAYOUTS:
        return replace(problem, warehouse=replace(warehouse, layout=_LAYOUTS[kind](bays)))
    sources, targets, times, one_way = map(np.array, zip(*_GRAPHS[kind](aisles, bays), strict=True))
    names, ends = np.unique([sources, targets], return_inverse=True)
    ticks, start = np.rint(times * TICKS_PER_SECOND).astype(np.int64), names.tolist().index("0-0")
    graph = Graph(names.astype(object), None, None, ends[0], ends[1], ticks, one_way, start, start)
    nodes = np.array([f"{a}-{b}" for a, b in zip(today.aisle, today.bay, strict=True)], object)
    return replace(
        problem, today=replace(today, node=nodes), warehouse=replace(warehouse, graph=graph)
    )
