"""Where slots are, as the user is shown it: in addresses, and on the maps of slots."""

import math
from typing import Any

import numpy as np

from pt_slap.model.arrays import Ints, codes, first_rows
from pt_slap.model.slotting import Slotting
from pt_slap.model.stops import stops_of
from pt_slap.model.warehouse import Warehouse

_NODES_IN_A_ROW = 20
"""At least, on a map without aisles. That is about as many as the bays of an aisle."""


def extent(slotting: Slotting) -> dict[str, int]:
    """The numbers of aisles, bays and levels. A graph may have no aisles, and no bays."""
    return {
        "aisles": len(slotting.aisle_names) * slotting.has_aisles,
        "bays": int(slotting.bay.max()) * slotting.has_bays,
        "levels": int(slotting.level.max()),
    }


def address_order(slotting: Slotting) -> Ints:
    """The slots, sorted by aisle, bay, node and level."""
    nodes = [] if slotting.node is None else [codes(slotting.node)]
    return np.lexsort([slotting.level, *nodes, slotting.bay, slotting.aisle])


def address(slotting: Slotting, slot: int) -> dict[str, Any]:
    """Of one slot. It has a node and a sequence number only if those are read."""
    found = {
        "aisle": slotting.aisle_names[slotting.aisle[slot]],
        "bay": int(slotting.bay[slot]) if slotting.has_bays else None,
        "level": int(slotting.level[slot]),
        "side": slotting.side[slot],
    }
    if slotting.node is not None:
        found["node"] = slotting.node[slot]
    if slotting.sequence is not None:
        number = float(slotting.sequence[slot])
        found["sequence"] = int(number) if number.is_integer() else number
    return found


def map_axes(slotting: Slotting, warehouse: Warehouse) -> dict[str, Any]:
    """What a map's rows and columns are. A row that is no aisle is named after its first node."""
    names = list(slotting.aisle_names)
    if slotting.node is not None and not slotting.has_aisles:
        row, column = _cells(slotting, warehouse)
        first = np.flatnonzero(column == 1)
        names = slotting.node[first[first_rows(row[first])]].tolist()
    return {
        "rows": names,
        "rowsAreAisles": slotting.has_aisles,
        "columnsAreBays": slotting.has_aisles and slotting.has_bays,
        "crossAisles": warehouse.layout.cross_aisles,
    }


def map_coordinates(slotting: Slotting, warehouse: Warehouse) -> dict[str, list[Any]]:
    """By slot: where a map draws it, and the parts of its address which that does not tell."""
    row, column = _cells(slotting, warehouse)
    found = {"row": row, "column": column, "side": slotting.side, "level": slotting.level}
    if slotting.node is not None:
        found["node"] = slotting.node
    if slotting.has_bays and not slotting.has_aisles:
        found["bay"] = slotting.bay
    return {name: values.tolist() for name, values in found.items()}


def _cells(slotting: Slotting, warehouse: Warehouse) -> tuple[Ints, Ints]:
    """Each slot's row from 0 and column from 1. Nodes stand in for bays, in the order of stops."""
    if slotting.has_aisles and slotting.has_bays:
        return slotting.aisle, slotting.bay
    stops = stops_of(slotting, warehouse)
    _, first_stop, node = np.unique(stops.node, return_index=True, return_inverse=True)
    turn = codes(slotting.aisle, first_stop[node][stops.of_slot])
    if slotting.has_aisles:
        first = np.full(len(slotting.aisle_names), len(turn))
        np.minimum.at(first, slotting.aisle, turn)
        return slotting.aisle, 1 + turn - first[slotting.aisle]
    row, column = np.divmod(turn, max(_NODES_IN_A_ROW, math.isqrt(2 * len(first_stop))))
    return row, 1 + column
