"""The picks as a scanner recorded them, on the floor where they were made."""

from dataclasses import dataclass

from pt_slap.model.arrays import Bools, Ints
from pt_slap.model.audit import Audit
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import Warehouse


@dataclass(frozen=True, eq=False)
class Scans:
    """The arrays have an entry for each scan, in the sequence of the input."""

    second: Ints
    """Since 1970 began."""
    slot: Ints
    """A row of `slotting`, or `EMPTY` if the slot is not known."""
    order: Ints
    tour: Ints | None
    picker: Ints | None
    slotting: Slotting
    warehouse: Warehouse
    timed_paths: Bools | None
    """On a graph: the paths that are given in seconds, and not in metres."""
    audit: Audit
