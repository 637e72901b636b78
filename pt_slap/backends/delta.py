"""The delta evaluator: the exact change in cost of given moves, one after another."""

from array import array
from collections.abc import Sequence

import numpy as np

from pt_slap.backends.encoding import Encoding, encode
from pt_slap.backends.native import Kernels
from pt_slap.host.library import enough_memory
from pt_slap.model.arrays import Floats, Ints
from pt_slap.model.problem import Problem

Indices = Ints | Sequence[int]
"""A few are passed faster as a list than as an array."""

_ALWAYS = 2**62
_FEW_LINES = 10_000
"""They are priced within a few milliseconds under any routing."""
USUAL_PATIENCE = 0.05
"""Polishing, reverting and choosing moves price each line some dozens of times."""


class DeltaEvaluator:
    """Where each SKU stands, as a `Fit.location`. Any number may share one.

    A batch `k` of shifts is `start[k]:start[k + 1]`. Changes are in ticks.

    Where a move may change a whole route, exact changes are slow. It gives estimates instead if
    pricing each order line once would take more than about `patience` seconds.
    """

    def __init__(
        self,
        problem: Problem,
        location_of: Ints,
        weights: Floats | None = None,
        *,
        encoding: Encoding | None = None,
        patience: float = USUAL_PATIENCE,
    ) -> None:
        self._encoding = encoding or encode(problem, weights)
        self.kernels = Kernels(self._encoding)
        self._locations = self._encoding.tables.places * self._encoding.tables.kinds
        start = np.zeros(len(problem.today), np.int32)
        start[: len(location_of)] = np.maximum(location_of, 0)
        _check(start.min(), start.max(), self._locations, "locations")
        self.exact = routing_seconds(self._encoding)[1] <= patience
        self.native = self.kernels.delta_evaluator(start, self.exact)

    @property
    def is_slow(self) -> bool:
        """Under a routing that couples the aisles, a line takes ten times as long to price."""
        return not self._encoding.floor.separable and self._encoding.tables.lines > _FEW_LINES

    @property
    def lines(self) -> float:
        """The order lines that it prices, each by its weight."""
        objective = self._encoding.objective
        return float(objective.whole_weights @ objective.problem.orders.sizes) / objective.scale

    def shift(self, skus: Indices, locations: Indices) -> int:
        """Move SKUs, and return the change in cost."""
        return int(self.shifts([0, len(skus)], skus, locations)[0])

    def shifts(self, start: Indices, skus: Indices, locations: Indices) -> Ints:
        """Make the batches in turn, and return the change of each."""
        return self._ticks(self._units(start, skus, locations, _ALWAYS))

    def trial(self, start: Indices, skus: Indices, locations: Indices) -> Ints:
        """The change that each batch would make alone."""
        return self._ticks(self._units(start, skus, locations, -_ALWAYS))

    def _units(self, start: Indices, skus: Indices, locations: Indices, limit: int) -> Ints:
        """The change of each batch in the kernels' units. Those up to `limit` are kept."""
        if len(skus) != len(locations):
            raise IndexError("the SKUs do not match the locations")
        edges = _packed("q", start, len(skus) + 1, "shifts")
        items = _packed("i", skus, self._encoding.tables.slots, "items")
        targets = _packed("i", locations, self._locations, "locations")
        changes = array("q", bytes(8 * (len(start) - 1)))
        call, into = self.kernels.library.pt_shift, changes.buffer_info()[0]
        enough_memory(call(self.native.address, edges, len(changes), items, targets, limit, into))
        return np.frombuffer(changes, np.int64)

    def _ticks(self, units: Ints) -> Ints:
        unit, scale = self._encoding.precision.unit, self._encoding.objective.scale
        return units * unit if scale == 1 else np.rint(units * (unit / scale)).astype(np.int64)


def routing_seconds(encoding: Encoding) -> tuple[float, float]:
    """Rough guesses at solving each tour once, and once for each of its lines. They depend on no
    clock."""
    stops = encoding.floor.stops
    if not (stops and encoding.floor.approximate):
        return 0, 0
    lines = np.diff(encoding.tables.tour_start).astype(float)
    seconds = stops.distances.routing_seconds(lines)
    return float(seconds.sum()), float(lines @ seconds)


def _packed(code: str, indices: Indices, count: int, of: str) -> bytes:
    """Indices below `count`, as C integers of the type that `code` names."""
    if not len(indices):
        return b""
    if isinstance(indices, np.ndarray):
        _check(indices.min(), indices.max(), count, of)
        return indices.astype(code).tobytes()
    _check(min(indices), max(indices), count, of)
    return array(code, indices).tobytes()


def _check(lowest: int, highest: int, count: int, of: str) -> None:
    if lowest < 0 or highest >= count:
        raise IndexError(f"an index is outside the {of}")
