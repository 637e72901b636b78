"""The walks from one scan to the next, in the units that the warehouse's times multiply."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from pt_slap.model.arrays import Bools, Floats, Ints, run_starts
from pt_slap.model.cost import order_costs
from pt_slap.model.geometry import Geometry, measure
from pt_slap.model.orders import Orders
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import TICKS_PER_SECOND, Warehouse

PACE, PATHS = "pace", "paths"
"""The seconds for a metre, and for a second of a graph's paths."""
_NUDGES = {"cross": 0.001, PATHS: 0.01}
"""So small that nearly all shortest walks stay the shortest. A graph's distances may be rounded."""


@dataclass(frozen=True, eq=False)
class Legs:
    """A row for each scan, and a column for each of the `unit_times`."""

    there: Floats
    """From the scan before, or from the start of the tour."""
    back: Floats
    """To the end of the tour, after its last scan."""


def unit_times(warehouse: Warehouse, timed: Bools | None = None) -> dict[str, float]:
    """The times that walking is linear in, as long as the routes stay the same. `timed` are a
    graph's paths in seconds."""
    if warehouse.walk:
        mixed = timed is not None and timed.any()
        return {PACE: 1 / warehouse.walk.speed} | ({PATHS: 1} if mixed else {})
    if warehouse.graph:
        return {PATHS: 1}
    return {"bay": warehouse.seconds.bay, "cross": warehouse.seconds.cross}


def with_unit_times(warehouse: Warehouse, times: Mapping[str, float]) -> Warehouse:
    """Only the ratio of `bay` to `cross` can change a route."""
    if "bay" not in times:
        return warehouse
    bay, cross = max(round(times["bay"], 2), 0.1), max(round(times["cross"], 2), 0)
    return replace(warehouse, seconds=replace(warehouse.seconds, bay=bay, cross=cross))


def legs_of(
    slotting: Slotting, warehouse: Warehouse, slot: Ints, tour: Ints, timed: Bools | None = None
) -> list[Legs]:
    """One for each way in which pickers may go from aisle to aisle. Tours count from 0, and rise.

    Each tour's legs are scaled to the walk that the cost model gives it. So the times that are
    fitted suit the model's routing, even where pickers do not keep to it.
    """
    warehouse = with_unit_times(warehouse, unit_times(warehouse))
    warehouse = replace(warehouse, seconds=replace(warehouse.seconds, aisle=0))
    tours, rates = Orders.from_lines(tour, slot), np.array([*unit_times(warehouse, timed).values()])

    def modelled(settings: Warehouse) -> Ints:
        return order_costs(tours, np.arange(len(slotting)), slotting, settings).walking

    if warehouse.by_distances:  # A heuristic's tours jump at a nudge, so they cannot be split.
        whole = modelled(warehouse)[:, None] / TICKS_PER_SECOND
    else:
        whole = _in_units(modelled, warehouse, timed)
    found = []
    for there, back in _in_units(lambda it: _legs(slotting, it, slot, tour), warehouse, timed):
        walked = np.add.reduceat(there + back, run_starts(tour))
        walked = (walked @ rates)[:, None] if warehouse.by_distances else walked
        scale = np.divide(whole, walked, out=np.ones_like(walked), where=walked > 0)[tour]
        found.append(Legs(scale * there, scale * back))
    return found


def _in_units(
    ticks_under: Callable[[Warehouse], Ints], warehouse: Warehouse, timed: Bools | None
) -> Floats:
    """Split some walks by `unit_times`, along a new last axis."""
    times, seconds = unit_times(warehouse, timed), ticks_under(warehouse) / TICKS_PER_SECOND
    if len(times) == 1:
        return np.asarray(seconds[..., None] / [*times.values()], float)
    (_, first), (name, second) = times.items()
    nudge = _NUDGES[name]
    if (graph := warehouse.graph) and timed is not None:
        longer = np.rint(graph.ticks * (1 + nudge * timed)).astype(np.int64)
        dearer = replace(warehouse, graph=replace(graph, ticks=longer))
    else:
        dearer = replace(warehouse, seconds=replace(warehouse.seconds, cross=second + nudge))
    of_second = (ticks_under(dearer) / TICKS_PER_SECOND - seconds) / nudge
    of_first = (seconds - second * of_second) / first
    counts: Floats = np.stack([of_first, of_second], axis=-1).round(6).clip(0)
    return counts


def _legs(slotting: Slotting, warehouse: Warehouse, slot: Ints, tour: Ints) -> Ints:
    """Ticks: by way of walking, there and back, and by scan."""
    geometry = measure(slotting, warehouse)
    new_tour = np.diff(tour, prepend=-1) != 0
    first = new_tour | (np.diff(geometry.pass_[slot], prepend=-1) != 0)
    if stops := geometry.stops:
        node, distances = stops.node[stops.of_slot[slot]], stops.distances
        before = np.where(first, distances.start, np.roll(node, 1))
        steps = [[distances.matrix[before, node], distances.matrix[node, distances.end]]]
        legs = np.array(steps, np.int64)
        legs = np.where(legs > distances.longest, 0, legs) * distances.unit  # against one-way paths
    else:
        legs = _in_one_block(slotting.aisle[slot], slotting.bay[slot], first, geometry)
    legs[:, 0] += np.roll(legs[:, 1], 1, axis=-1) * (first & ~new_tour)  # between two passes
    legs[:, 1] *= np.roll(new_tour, -1)
    return legs


def _in_one_block(aisle: Ints, bay: Ints, first: Bools, geometry: Geometry) -> Ints:
    offset, before = geometry.offset[aisle], np.where(first, 0, np.roll(bay, 1))
    enters = first | (aisle != np.roll(aisle, 1))
    by_front, by_rear = before + bay, 2 * geometry.through - before - bay
    visit = np.cumsum(enters)
    odd = (visit - np.maximum.accumulate(visit * first)) % 2
    rest = geometry.length[aisle] - bay
    ways = [  # The bays to a pick in another aisle, and those out of the last aisle.
        (by_front, bay),
        (np.minimum(by_front, by_rear), bay),
        (np.where(odd, by_rear, by_front), bay),
        (np.where(first, 0, np.roll(rest, 1)) + bay, rest),
    ]
    bays = np.array([(np.where(enters, to, abs(bay - before)), out) for to, out in ways])
    across = [abs(offset - np.where(first, 0, np.roll(offset, 1))), abs(offset)]
    legs: Ints = geometry.bay * bays + np.array(across)
    return legs
