"""The cost model's view of a floor plan, in exact integers, and all that follows from it.

Other packages ask here which slots cost the same, and which are near each other.
"""

from dataclasses import dataclass

import numpy as np

from pt_slap.model.arrays import Bools, Ints, codes, first_rows, offsets
from pt_slap.model.network import aisle_coordinates, depths, network_of
from pt_slap.model.slotting import Slotting
from pt_slap.model.stops import Stops, stops_of
from pt_slap.model.warehouse import TICKS_PER_SECOND, Warehouse, ticks

_NEIGHBOURLY_STEPS = 1.5
"""Stops are neighbours if they are at most this many median steps apart. That is less than the
way over a cross aisle."""


@dataclass(frozen=True, eq=False)
class Geometry:
    """Times are in ticks. `length` and `offset` are by aisle; the other arrays are by slot."""

    bay: int
    """The walk past one bay."""
    length: Ints
    offset: Ints
    """The walk from the depot along the cross aisle, negative on the low side."""
    pick: Ints
    lift: Ints
    """0 on the floor levels. Slots with the same higher number share one use of the lift."""
    pass_: Ints
    """The pass on which the slot is picked, from 0."""
    stops: Stops | None
    """If tours are priced from distances. `bay`, `length` and `offset` then play no part."""

    @property
    def through(self) -> int:
        """Bays from the front cross aisle to the rear one."""
        return int(self.length.max()) + 1


def measure(slotting: Slotting, warehouse: Warehouse) -> Geometry:
    """The times and distances that the warehouse's settings give these slots."""
    positions = aisle_coordinates(slotting, warehouse)
    picks = np.array([ticks(pick) for pick in warehouse.seconds.pick])
    upper = _needs_lift(slotting, warehouse)
    by_level = warehouse.passes == "per-level"
    upper_levels = np.unique(slotting.level[upper])
    lift = upper * (1 + by_level * np.searchsorted(upper_levels, slotting.level))
    return Geometry(
        bay=warehouse.bay_ticks,
        length=slotting.aisle_lengths(),
        offset=np.array([warehouse.ticks_from_depot(at) for at in positions]),
        pick=picks[np.minimum(slotting.level, len(picks)) - 1],
        lift=lift,
        pass_=lift * by_level,
        stops=stops_of(slotting, warehouse) if warehouse.by_distances else None,
    )


def round_trip_bound(slotting: Slotting, warehouse: Warehouse) -> float:
    """An upper bound on the seconds of walking that one pick can add to a tour."""
    if warehouse.graph:
        longest = np.zeros(len(warehouse.graph.name))  # A shortest walk leaves a node only once.
        np.maximum.at(longest, warehouse.graph.arcs[0], warehouse.graph.arcs[2])
        return 2 * float(longest.sum()) / TICKS_PER_SECOND
    layout = warehouse.layout
    ends = [0, len(slotting.aisle_names), layout.depot, layout.end_point[0]]
    across = [warehouse.ticks_from_depot(at) for at in (*ends, *layout.aisle_positions.values())]
    along = warehouse.bay_ticks * (int(slotting.bay.max()) + 1 + len(layout.cross_aisles))
    legs = 6 if warehouse.by_distances else 2  # each of two may go round by two one-way aisles
    return legs * (along + max(across) - min(across)) / TICKS_PER_SECOND


def lift_levels(slotting: Slotting, warehouse: Warehouse) -> list[int]:
    """The levels that are reached by lift, rising."""
    return list(np.unique(slotting.level[_needs_lift(slotting, warehouse)]).tolist())


def cost_classes(slotting: Slotting, warehouse: Warehouse) -> Ints:
    """A number for each slot. Moving an SKU between slots of one number changes no order's cost."""
    geometry = measure(slotting, warehouse)
    if geometry.stops:
        return codes(geometry.stops.of_slot, geometry.lift, geometry.pick)
    # A traversed aisle is walked whole, so the bay makes no difference.
    bay = slotting.bay * (warehouse.routing != "traverse")
    return codes(slotting.aisle, bay, geometry.lift, geometry.pick)


def place_table(slotting: Slotting, warehouse: Warehouse) -> list[Ints]:
    """Columns by shelf. Slottings with equal ones, and equal aisles, have the same places."""
    columns = [slotting.aisle, slotting.bay, slotting.level]
    if slotting.sequence is not None:
        columns.append(slotting.stop)
    if warehouse.graph:
        columns.append(network_of(slotting, warehouse).node)
    slot = first_rows(slotting.shelf)
    return [column[slot] for column in columns]


def neighbour_keys(slotting: Slotting, warehouse: Warehouse) -> Ints:
    """A key for each slot. Two slots are neighbours if their keys differ by at most 1.

    Either both or neither need the lift. In blocks, they are on either side of one aisle, in the
    same or adjacent bays. In a graph, they are at one node, or at two that are next on a walk
    through the floor and close together.
    """
    upper = _needs_lift(slotting, warehouse)
    if not warehouse.graph:
        return codes(slotting.aisle, upper) << 32 | depths(slotting, warehouse)
    stops = stops_of(slotting, warehouse)
    rank = stops.distances.rank
    in_turn = np.argsort(rank)
    steps = stops.distances.matrix[in_turn[:-1], in_turn[1:]]
    apart = steps > _NEIGHBOURLY_STEPS * np.median(steps if len(steps) else 0)
    return upper.astype(np.int64) << 32 | offsets(1 + apart)[rank[stops.node[stops.of_slot]]]


def proximity_ranks(slotting: Slotting, warehouse: Warehouse) -> Ints:
    """The rank of each shelf along a line through the floor. Close ranks are mostly close places.

    In one block, the line runs along each side of each aisle in turn, as shelves are numbered.
    """
    shelves = np.arange(slotting.shelf.max() + 1)
    if not warehouse.by_distances:
        return shelves
    stop = np.empty_like(shelves)
    stop[slotting.shelf] = stops_of(slotting, warehouse).of_slot
    return codes(stop, shelves)


def positions_in_aisle(slotting: Slotting) -> Ints:
    """A number for each slot, which the slots at the same position in other aisles share."""
    return codes(slotting.side, slotting.bay, slotting.level)


def _needs_lift(slotting: Slotting, warehouse: Warehouse) -> Bools:
    return slotting.level > warehouse.layout.floor_levels
