"""The reference for each routing policy: the ticks that each pass spends walking.

A policy for one block is a function here, named in `IN_ONE_BLOCK`, and a file in
`kernels/routing/`.
"""

from collections.abc import Callable

import numpy as np

from pt_slap.model.arrays import Ints, distinct, run_starts
from pt_slap.model.geometry import Geometry
from pt_slap.model.shortest_tour import shortest_tour
from pt_slap.model.stops import Stops
from pt_slap.model.visits import Visits
from pt_slap.model.warehouse import Warehouse


def _with_cross_aisle(bays: Ints, visits: Visits, geometry: Geometry) -> Ints:
    """The walk past `bays`, and twice the span of the visited aisles and the depot."""
    offset = geometry.offset[visits.aisle]
    high = np.maximum(np.maximum.reduceat(offset, visits.first_visit), 0)
    low = np.minimum(np.minimum.reduceat(offset, visits.first_visit), 0)
    walk: Ints = geometry.bay * bays + 2 * (high - low)
    return walk


def _return(visits: Visits, geometry: Geometry) -> Ints:
    """The paper's wide aisle (4.3): in to the deepest pick, and back."""
    return _with_cross_aisle(visits.per_pass(2 * visits.deepest), visits, geometry)


def _traverse(visits: Visits, geometry: Geometry) -> Ints:
    """The paper's narrow aisle: its whole length."""
    return _with_cross_aisle(visits.per_pass(geometry.length[visits.aisle]), visits, geometry)


def _s_shape(visits: Visits, geometry: Geometry) -> Ints:
    """Through each aisle, but in and out of the last one if their number is odd."""
    odd = visits.count % 2
    bays = (visits.count - odd) * geometry.through + odd * 2 * visits.deepest[visits.last_visit]
    return _with_cross_aisle(bays, visits, geometry)


def _around(skipped: Ints, visits: Visits, geometry: Geometry) -> Ints:
    """Through the outer aisles, and into the others from both ends, but for `skipped` bays."""
    inner = 2 * (geometry.through - skipped)
    inner[visits.first_visit] = inner[visits.last_visit] = 0
    alone = 2 * visits.deepest[visits.first_visit]
    bays = np.where(visits.count == 1, alone, 2 * geometry.through + visits.per_pass(inner))
    return _with_cross_aisle(bays, visits, geometry)


def _midpoint(visits: Visits, geometry: Geometry) -> Ints:
    """The front half of an inner aisle is picked from the front, and the rest from the rear."""
    front = visits.bay <= geometry.through // 2
    low = np.maximum.reduceat(np.where(front, visits.bay, 0), visits.first_pick)
    high = np.minimum.reduceat(np.where(front, geometry.through, visits.bay), visits.first_pick)
    return _around(high - low, visits, geometry)


def _largest_gap(visits: Visits, geometry: Geometry) -> Ints:
    """An inner aisle is walked but for its largest gap."""
    return _around(visits.largest_gap(geometry.through), visits, geometry)


IN_ONE_BLOCK: dict[str, Callable[[Visits, Geometry], Ints]] = {
    "return": _return,
    "traverse": _traverse,
    "s-shape": _s_shape,
    "midpoint": _midpoint,
    "largest-gap": _largest_gap,
    "optimal": shortest_tour,
}
AISLE_BY_AISLE = ("return", "traverse")
"""The paper's routings: the walk in one aisle does not depend on the others."""
ON_ANY_FLOOR = ("sequence", "optimal")
ROUTINGS = (*IN_ONE_BLOCK, "sequence")
INSERTION = "insertion"
"""What the kernels search under for `optimal` beyond one block: short tours, found quickly."""
KERNEL_ROUTINGS = (*ROUTINGS, INSERTION)


def reroutes(warehouse: Warehouse) -> bool:
    """Whether the kernels find each tour's route by `INSERTION`."""
    return warehouse.by_distances and warehouse.routing == "optimal"


def walks_between_stops(key: Ints, stop: Ints, stops: Stops, routing: str) -> Ints:
    """For each distinct key, rising, the ticks of the pass that makes the picks with that key."""
    in_sequence = routing == "sequence"
    picks = distinct(key << 32 | (stop if in_sequence else stops.node[stop]))
    first, at = np.append(run_starts(picks >> 32), len(picks)), picks & 0xFFFFFFFF
    if in_sequence:
        return stops.distances.in_turn(first, stops.node[at])
    return stops.distances.shortest(first, at)
