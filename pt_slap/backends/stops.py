"""The tables of a floor that is priced by distances: `Stops` of `kernels/tables.h`."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from pt_slap.backends.matrix import Matrix
from pt_slap.backends.precision import Precision
from pt_slap.backends.tables import Stops
from pt_slap.host.machine import in_parallel
from pt_slap.model.arrays import Ints
from pt_slap.model.distances import Distances, Metric
from pt_slap.model.floor import SECTION, Floor
from pt_slap.model.graph import NO_WAY

_GROUP_SECTIONS = (6, 4, 2)
"""The widest whose detours fit `_MOST_DETOUR_BYTES` is taken. From 4 to 8 do equally well. With 32,
an item's partners are so far away that plans are 2% worse."""
_MOST_DETOUR_BYTES = 2**30
_SHORT_NO_WAY = 3 << 14
"""A walk has 14 bits. So with this in it, a detour has over 15, and still fits 16."""
_BRANCHES, _FEWEST_BRANCHES = 200_000, 100
"""In all tours of an iteration, which is a millisecond's work; and the fewest that help a tour.
So a small problem is searched under its exact cost."""
_CELLS_AT_ONCE = 1 << 18

_Short = NDArray[np.uint16]
_latest: WeakKeyDictionary[Distances, tuple[tuple[int, bytes], _Short, _Short]] = (
    WeakKeyDictionary()
)


def group_sections(floor: Floor, matrix: Matrix) -> int:
    """The most sections in a group. A tour keeps a row of detours for each group that it visits."""
    lines, column_bytes = np.diff(matrix.tour_start), 4 if floor.approximate else 2
    for sections in _GROUP_SECTIONS:
        rows = int(np.minimum(lines, -(-len(floor.aisles.length) // sections)).sum())
        if rows * floor.passes * sections * SECTION * column_bytes <= _MOST_DETOUR_BYTES:
            break
    return sections


def stop_tables(floor: Floor, precision: Precision, matrix: Matrix) -> Stops:
    if floor.stops is None:
        nothing = np.zeros(1, np.int64)
        narrow, short = nothing.view(np.int32), nothing.view(np.uint16)
        metric = Metric(narrow, nothing, nothing, nothing, nothing, nothing, 0, 0, 0)
        return Stops(metric, short, short, narrow, short, 0, 0, 0, 0)
    distances, count = floor.stops.distances, len(floor.aisles.length) * SECTION
    padded = np.minimum(np.arange(count), len(floor.stops.node) - 1)
    ends = [distances.start, *[distances.end] * (SECTION - 1)]
    node = np.append(floor.stops.node[padded], ends).astype(np.int32)
    branches = _BRANCHES // len(matrix.tour_weight)
    return Stops(
        distances.metric,
        *_short_walks(distances, node, precision.unit * precision.rounding),
        node=node,
        aisle=floor.stops.aisle[padded].astype(np.uint16),
        count=count,
        unit=distances.unit // precision.unit,
        rounding=precision.rounding,
        branches=branches * (branches >= _FEWEST_BRANCHES),
    )


def _short_walks(distances: Distances, node: Ints, unit: int) -> tuple[_Short, _Short]:
    """From each node, and into it. The search and the planning of moves ask for the same."""
    key = unit, node.tobytes()
    if distances not in _latest or _latest[distances][0] != key:
        _latest.pop(distances, None)
        from_ = _rounded_up(distances, node, unit, backwards=False)
        into = from_ if distances.metric.symmetric else _rounded_up(distances, node, unit, True)
        _latest[distances] = key, from_, into
    return _latest[distances][1:]


def _rounded_up(distances: Distances, node: Ints, unit: int, backwards: bool) -> _Short:
    matrix = distances.matrix
    short = np.empty((len(matrix), len(node)), np.uint16)

    def fill(first: int, end: int) -> None:
        part = matrix[node, first:end].T if backwards else matrix[first:end].take(node, axis=1)
        rounded = (part * np.int64(distances.unit) + (unit - 1)) // unit
        short[first:end] = np.where(part == NO_WAY, _SHORT_NO_WAY, rounded)

    in_parallel(fill, [*range(0, len(matrix), _CELLS_AT_ONCE // len(node) + 1), len(matrix)])
    return short
