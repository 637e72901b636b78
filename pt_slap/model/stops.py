"""The stops of a floor that is priced from distances, in an order that follows the floor."""

from dataclasses import dataclass

import numpy as np

from pt_slap.model.arrays import Ints, codes, first_rows
from pt_slap.model.distances import Distances, distances_of
from pt_slap.model.network import network_of
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import Warehouse


@dataclass(frozen=True, eq=False)
class Stops:
    """A *stop* is some slots of one aisle that are picked from one node, one after another.

    Under `sequence`, stops are numbered as they are picked. Otherwise they are numbered along a
    walk through the whole floor, so that close numbers are mostly close places.
    """

    distances: Distances
    of_slot: Ints
    node: Ints
    """By stop: its row of `distances`."""
    aisle: Ints
    """By stop."""


def pick_sequence(slotting: Slotting) -> Ints:
    """By slot. Without numbers of its own, it is up one aisle and down the next."""
    if slotting.sequence is not None:
        return slotting.stop
    return _serpentine(slotting)


def sequence_ranks(slotting: Slotting) -> Ints:
    """Like `pick_sequence`, but the slots of one stop are told apart by their own numbers."""
    return _serpentine(slotting) if slotting.sequence is None else codes(slotting.sequence)


def route_order(slotting: Slotting, warehouse: Warehouse) -> Ints | None:
    """A number for each slot that never falls along a tour, if the routing has one."""
    if warehouse.passes != "single":
        return None
    if warehouse.routing == "sequence":
        return pick_sequence(slotting)
    return slotting.aisle if warehouse.routing in ("return", "traverse", "s-shape") else None


def _serpentine(slotting: Slotting) -> Ints:
    return codes(slotting.aisle, np.where(slotting.aisle % 2, -slotting.bay, slotting.bay))


def stops_of(slotting: Slotting, warehouse: Warehouse) -> Stops:
    network = network_of(slotting, warehouse)
    distances = distances_of(network)
    node = np.searchsorted(distances.nodes, network.node)
    if warehouse.routing == "sequence":
        rank = pick_sequence(slotting)
    else:  # A sequence that was read for a rule must not change the heuristic's tours.
        rank = _serpentine(slotting) if network.grid else distances.rank[node]
    of_slot = codes(rank, slotting.aisle)
    first = first_rows(of_slot)
    return Stops(distances, of_slot, node[first], slotting.aisle[first])
