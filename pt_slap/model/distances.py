"""The distances between a floor's pick nodes, and the shortest tours through them."""

from dataclasses import dataclass, field
from functools import cached_property
from hashlib import blake2b
from itertools import count

import numpy as np
from numpy.typing import NDArray

from pt_slap.host.library import enough_memory, library
from pt_slap.host.machine import in_parallel
from pt_slap.host.structs import address, pack
from pt_slap.model.arrays import Floats, Ints, distinct, run_starts
from pt_slap.model.graph import NO_WAY, TOO_FAR
from pt_slap.model.network import Network

EXACT_STOPS = 12
"""The shortest tour is exact for this many stops on any floor: `kExactStops` of the kernels."""
_MOST_EXACT_CROSS_AISLES = 3
"""Two blocks, which is as far as the kernels' dynamic programme goes."""
_STOPS_AT_ONCE = 5000
"""A thread's task, of some hundredths of a second."""
_BRANCH_SECONDS, _COLUMN_SECONDS, _SEARCH_SECONDS = 2e-8, 3e-7, 3e-6
"""Fitted to one thread of 2025: for the cube of the stops, for each aisle, and for each stop."""
_ROWS_AT_ONCE = 256
"""Of the matrix, so that no temporary array is as large as it is."""
_CACHED_STOPS, _CACHED_CALLS = 1 << 23, 32
"""A run prices the same two slottings several times, so `shortest` keeps its latest results, up to
these totals."""


@dataclass(frozen=True, eq=False)
class Metric:
    """The struct of that name in `kernels/metric.h`, which documents it."""

    distance: NDArray[np.int32]
    column_x: Ints
    is_aisle: Ints
    crossing_y: Ints
    node_column: Ints
    node_y: Ints
    size: int
    symmetric: int
    crossings: int


@dataclass(frozen=True, eq=False)
class Distances:
    """A *pick node* has slots. The matrix has a row and a column for each, then for the start and
    the end. From the start to the end it has 0, since a pass without a pick is not walked."""

    nodes: Ints
    """The pick nodes, rising, as the graph numbers them."""
    unit: int
    """The ticks in one unit of the matrix."""
    longest: int
    """The longest distance other than `NO_WAY`, in units."""
    metric: Metric
    _tours: dict[bytes, Ints] = field(default_factory=dict)

    @property
    def matrix(self) -> NDArray[np.int32]:
        return self.metric.distance

    @property
    def start(self) -> int:
        return len(self.nodes)

    @property
    def end(self) -> int:
        return len(self.nodes) + 1

    @cached_property
    def round_trip(self) -> Ints:
        """By pick node: the ticks of a tour with no other stop."""
        there, back = self.matrix[self.start, : self.start], self.matrix[: self.start, self.end]
        return (there.astype(np.int64) + back) * self.unit

    @cached_property
    def rank(self) -> Ints:
        """By pick node: its turn on a walk from the start, always to the nearest new node."""
        rank, left, here = np.empty(self.start, np.int64), np.arange(self.start), self.start
        for turn in range(self.start):
            nearest = self.matrix[here].take(left).argmin()
            here, left[nearest] = left[nearest], left[-1]
            rank[here], left = turn, left[:-1]
        return rank

    def in_turn(self, first: Ints, stops: Ints) -> Ints:
        """The ticks of each tour, which goes to `stops[first[k]:first[k + 1]]` in that order."""
        previous = np.roll(stops, 1)
        previous[first[:-1]] = self.start
        there = np.add.reduceat(self.matrix[previous, stops], first[:-1], dtype=np.int64)
        ticks: Ints = (there + self.matrix[stops[first[1:] - 1], self.end]) * self.unit
        return ticks

    def shortest(self, first: Ints, stops: Ints) -> Ints:
        """Like `in_turn`, but a tour takes its stops in the best order. They are given rising."""
        key = blake2b(np.append(first, stops).data).digest()
        lengths = self._tours.pop(key, None)
        self._tours[key] = lengths = self._solve(first, stops)[0] if lengths is None else lengths
        while len(self._tours) > min(max(_CACHED_STOPS // len(stops), 1), _CACHED_CALLS):
            del self._tours[next(iter(self._tours))]
        return lengths * self.unit

    def is_exact(self, picks: int) -> bool:
        """Whether `shortest` is exact for every tour with at most this number of picks."""
        return bool(self.metric.crossings) or min(picks, self.start) <= EXACT_STOPS

    def routing_seconds(self, picks: Floats) -> Floats:
        """A rough guess at the time that `shortest` takes for a tour, by its picks."""
        stops = np.minimum(picks, self.start)
        if self.metric.crossings:
            long = np.full(len(stops), _COLUMN_SECONDS * len(self.metric.column_x))
        else:
            long = _SEARCH_SECONDS * stops * (1 + stops / 100)
        return np.where(stops > EXACT_STOPS, long, np.minimum(long, _BRANCH_SECONDS * stops**3))

    def route(self, stops: Ints) -> Ints:
        """One tour's rising stops, in the order of a short walk."""
        return self._solve(np.array([0, len(stops)]), stops, with_routes=True)[1]

    def _solve(self, first: Ints, stops: Ints, with_routes: bool = False) -> tuple[Ints, Ints]:
        first, stops = first.astype(np.int64), stops.astype(np.int32)
        packed, lengths = pack(self.metric), np.empty(len(first) - 1, np.int64)

        def solve(low: int, high: int) -> None:
            enough_memory(
                library("host").pt_shortest_tours(
                    *(address(packed), address(first[low:]), high - low, address(stops)),
                    *(with_routes, address(lengths[low:])),
                )
            )

        in_parallel(solve, [*run_starts(first[:-1] // _STOPS_AT_ONCE).tolist(), len(lengths)])
        return lengths, stops


_latest: dict[bytes, Distances] = {}


def distances_of(network: Network) -> Distances:
    """They take seconds on a large floor, and much memory, so the last are kept, and only those."""
    nodes = distinct(network.node)
    key = network.graph.digest + blake2b(nodes.data).digest() + bytes(is_solved_exactly(network))
    if (found := _latest.get(key)) is None:
        _latest.clear()
        found = _latest[key] = distances_between(network, nodes)
    return found


def is_solved_exactly(network: Network) -> bool:
    """Whether shortest tours of any length are exact: in up to two blocks of two-way aisles, with
    one depot."""
    graph, grid = network.graph, network.grid
    few = grid is not None and len(grid.crossings) <= _MOST_EXACT_CROSS_AISLES
    return few and graph.start == graph.end and not graph.one_way.any()


def _longest(matrix: NDArray[np.int32]) -> int:
    parts = np.split(matrix, range(_ROWS_AT_ONCE, len(matrix), _ROWS_AT_ONCE))
    return max(int(part.max(initial=0, where=part != NO_WAY)) for part in parts)


def distances_between(network: Network, nodes: Ints) -> Distances:
    """The paths lose decimals until every walk fits 32 bits."""
    every = np.append(nodes, [network.graph.start, network.graph.end])
    for step in (10**decimals for decimals in count()):
        rounded = network.rounded(step) if step > 1 else network
        graph, grid, unit = rounded.graph, rounded.grid, rounded.graph.unit
        # The walks from a few nodes mostly tell, in a fraction of the time.
        if _longest(graph.distances(every[:: len(every) // 16 + 1], every, unit)) < TOO_FAR:
            matrix = graph.distances(every, every, unit)
            matrix[-2, -1] = 0
            if (longest := _longest(matrix)) < TOO_FAR:
                break
    size, symmetric = len(every), int(not graph.one_way.any())
    if grid and is_solved_exactly(network):
        is_aisle = np.isin(np.arange(len(grid.column_ticks)), grid.aisle_column)
        metric = Metric(
            distance=matrix,
            column_x=grid.column_ticks // unit,
            is_aisle=is_aisle.astype(np.int64),
            crossing_y=grid.crossings * grid.bay_ticks // unit,
            node_column=grid.column[every],
            node_y=grid.depth[every] * grid.bay_ticks // unit,
            size=size,
            symmetric=symmetric,
            crossings=len(grid.crossings),
        )
    else:
        unused = np.zeros(1, np.int64)
        metric = Metric(matrix, unused, unused, unused, unused, unused, size, symmetric, 0)
    return Distances(nodes, unit, longest, metric)
