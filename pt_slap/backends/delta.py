"""The delta evaluator: the exact change in cost of given moves, one after another."""

from array import array

import numpy as np

from pt_slap.backends.encoding import Encoding, encode
from pt_slap.backends.native import Kernels
from pt_slap.host.library import enough_memory
from pt_slap.host.structs import address
from pt_slap.model.arrays import Floats, Ints
from pt_slap.model.problem import Problem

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
        _check(start, self._locations, "locations")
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

    def shift(self, skus: Ints, locations: Ints) -> int:
        """Move SKUs, and return the change in cost."""
        return int(self.shifts(np.array([0, len(skus)]), skus, locations)[0])

    def shifts(self, start: Ints, skus: Ints, locations: Ints) -> Ints:
        """Make the batches in turn, and return the change of each."""
        return self._ticks(self._units(start, skus, locations, _ALWAYS))

    def trial(self, start: Ints, skus: Ints, locations: Ints) -> Ints:
        """The change that each batch would make alone."""
        return self._ticks(self._units(start, skus, locations))

    def trial_one(self, sku: int, locations: list[int]) -> list[int]:
        """The change of one SKU's move to each location. For a few, NumPy would take most time."""
        count, tables = len(locations), self._encoding.tables
        if not (
            0 <= sku < tables.slots and 0 <= min(locations) <= max(locations) < self._locations
        ):
            raise IndexError("an index is outside the items or the locations")
        edges, changes = array("q", range(count + 1)), array("q", bytes(8 * count))
        items, targets = array("i", [sku]) * count, array("i", locations)
        enough_memory(
            self.kernels.library.pt_shift(
                *(self.native.address, edges.buffer_info()[0], count, items.buffer_info()[0]),
                *(targets.buffer_info()[0], -_ALWAYS, changes.buffer_info()[0]),
            )
        )
        unit, scale = self._encoding.precision.unit, self._encoding.objective.scale
        factor = unit if scale == 1 else unit / scale
        return [round(units * factor) for units in changes]

    def _units(self, start: Ints, skus: Ints, locations: Ints, limit: int = -_ALWAYS) -> Ints:
        """The change of each batch in the kernels' units. Those up to `limit` are kept."""
        edges = np.ascontiguousarray(start, np.int64)
        items, targets = (np.ascontiguousarray(part, np.int32) for part in (skus, locations))
        _check(items, self._encoding.tables.slots, "items")
        _check(targets, self._locations, "locations")
        if len(items) != len(targets) or edges.min() < 0 or edges.max() > len(items):
            raise IndexError("the batches do not match the shifts")
        changes = np.zeros(len(edges) - 1, np.int64)
        enough_memory(
            self.kernels.library.pt_shift(
                *(self.native.address, address(edges), len(changes)),
                *(address(items), address(targets), limit, address(changes)),
            )
        )
        return changes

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


def _check(indices: Ints, count: int, of: str) -> None:
    if len(indices) and indices.view(np.uint32).max() >= count:
        raise IndexError(f"an index is outside the {of}")
