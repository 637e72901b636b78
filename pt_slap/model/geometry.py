"""The cost model's view of a floor plan, in exact integers."""

from dataclasses import dataclass

import numpy as np

from pt_slap.model.arrays import Ints
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import Warehouse, thousandths, ticks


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
    walk: Ints
    """The pass on which the slot is picked, from 0."""

    @property
    def through(self) -> int:
        """Bays from the front cross aisle to the rear one."""
        return int(self.length.max()) + 1


def measure(slotting: Slotting, warehouse: Warehouse) -> Geometry:
    """Apply the settings to the slots."""
    seconds, layout = warehouse.seconds, warehouse.layout
    positions = [
        layout.aisle_positions.get(name, rank) for rank, name in enumerate(slotting.aisle_names)
    ]
    apart = np.array([thousandths(at) - thousandths(layout.depot) for at in positions])
    picks = np.array([ticks(pick) for pick in seconds.pick])
    upper = slotting.level > layout.floor_levels
    by_level = warehouse.passes == "per-level"
    upper_levels = np.unique(slotting.level[upper])
    lift = upper * (1 + by_level * np.searchsorted(upper_levels, slotting.level))
    return Geometry(
        bay=ticks(seconds.bay),
        length=slotting.aisle_lengths(),
        offset=apart * thousandths(seconds.cross),
        pick=picks[np.minimum(slotting.level, len(picks)) - 1],
        lift=lift,
        walk=lift * by_level,
    )
