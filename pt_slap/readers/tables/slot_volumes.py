"""The volume of each place in SLOTS."""

from dataclasses import replace

import numpy as np

from pt_slap.model.arrays import codes
from pt_slap.model.slotting import Slotting
from pt_slap.readers.columns.volumes import merged, read_volumes
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes


def with_volumes(rows: Slotting, table: Table, decimal: str | None, notes: Notes) -> Slotting:
    """Each row gets the volume of its whole bin, or of its numbered place."""
    volumes = read_volumes(table, "[restock]", decimal, notes)
    volumes = merged(table, volumes, codes(table["slot"].code, table["bin_place"].code))
    return replace(rows, litres=volumes.litres, dimensions=volumes.known_dimensions())


def with_bins_divided(places: Slotting, table: Table, notes: Notes) -> Slotting:
    """The SKUs of a shared bin get equal parts of it, as with dividers across its longer side."""
    assert places.litres is not None
    slot = table["slot"].code
    space = codes(slot, table["bin_place"].code)
    parts, known = np.bincount(space)[space], ~np.isnan(places.litres)
    if (numbered := known & (np.bincount(slot)[slot] > parts)).any():
        notes.notice(
            f"{table.at(numbered)}: each numbered place has the whole volume that its "
            f"{table.unit} gives, in {table.names(numbered)}"
        )
    if not (shared := known & (parts > 1)).any():
        return places
    notes.notice(
        f"{table.at(shared)}: the volume is divided equally among the SKUs of "
        f"{table.names(shared)}; for other parts, number the places under bin_place, and give "
        "each its own volume"
    )
    sides = places.dimensions
    if sides is not None:
        sides = sides.copy()
        sides[np.arange(len(sides)), (sides[:, 1] > sides[:, 0]).astype(int)] /= parts
    return replace(places, litres=places.litres / parts, dimensions=sides)
