"""Multi-location SKUs, and slots that are on several rows."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pt_slap.model.arrays import Bools, Ints, codes, first_in_group, is_first, run_starts
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes, counted, quoted, some

PickCounts = Callable[[list[tuple[str, str]]], list[int]]
"""How often the history picks each of some SKUs from each of some slots."""


def share_details(table: Table) -> None:
    """Fill a slot's blank details, such as its size or its zone, from its other rows."""
    slot, row = table["slot"].code, np.arange(len(table))
    if len(table["slot"].values) == len(table):
        return
    for name in {"side", "size", "zone", "max_weight", "node", "sequence"} & table.columns.keys():
        blank = table[name].equals("")
        table.columns[name] = table[name].take(np.where(blank, first_in_group(slot, ~blank), row))


def distinct_places(table: Table, rows: Slotting, notes: Notes) -> Slotting:
    """One row for each SKU in a slot, or for the slot itself if it is empty."""
    slot, place = table["slot"].code, table["bin_place"].code
    if len(table["slot"].values) == len(table):
        return rows
    for name in ("aisle", "bay", "level", "side", "zone", "max_weight", "node", "sequence"):
        if (values := getattr(rows, name)) is not None:
            _refuse_conflict(table, slot, values, name)
    bin_place = codes(slot, place)
    location = codes(bin_place, rows.sku)
    for name in ("size", "locked"):
        _refuse_conflict(table, location, getattr(rows, name), name)
    kept = is_first(location)
    kept &= (rows.sku != EMPTY) | ~np.isin(bin_place, bin_place[rows.sku != EMPTY])
    locked = rows.locked | np.isin(bin_place, bin_place[rows.locked & (rows.sku == EMPTY)])

    shared = kept & (np.bincount(slot[kept])[slot] > 1)
    if shared.any():
        bins = table["slot"].take(shared).values
        notes.notice(
            f"{table.at(shared)}: {counted(len(bins), 'shared bin')}, read as one place for each "
            f"SKU: {some(bins)}"
        )
    table.leave_out(~kept, "repeated")
    return replace(rows, locked=locked).take(np.flatnonzero(kept))


def _refuse_conflict(table: Table, group: Ints, values: np.ndarray, name: str) -> None:
    earlier = first_in_group(group)
    differs: Bools = values != values[earlier]
    if differs.any():
        line = table.line[earlier[differs.argmax()]]
        table.refuse(differs, "slot", f"is also on {table.unit} {line}, with another {name}")


def with_pick_faces(
    slotting: Slotting, names: list[str], pick_counts: PickCounts, source: str, notes: Notes
) -> Slotting:
    """Choose the pick face of each multi-location SKU, and mark its other slots as reserve.

    The pick face is, by precedence: not marked reserve, most picked from, lowest, and nearest.
    """
    full = np.flatnonzero(slotting.sku != EMPTY)
    reserve = slotting.reserve.copy()
    reserve[full] = False
    slots = full[np.bincount(slotting.sku[full])[slotting.sku[full]] > 1]
    if len(slots):
        locations = slotting.take(slots)
        picks = pick_counts(
            [(names[sku], name) for sku, name in zip(locations.sku, locations.name, strict=True)]
        )
        keys = (
            locations.sku,
            locations.reserve,
            -np.array(picks),
            locations.level,
            locations.bay,
            locations.aisle,
        )
        ranked = slots[np.lexsort([codes(locations.name), *reversed(keys)])]
        faces = ranked[run_starts(slotting.sku[ranked])]
        reserve[slots] = True
        reserve[faces] = False
        notes.notice(
            f"{source}: {counted(len(faces), 'SKU')} in more than one slot. Each is picked from "
            f"one, and its other stock stays put: {quoted(names[slotting.sku[faces[0]]])} is "
            f"picked from {', not '.join(map(quoted, slotting.name[ranked[:2]]))}"
        )
    return replace(slotting, reserve=reserve)
