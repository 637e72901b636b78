"""What each SKU asks of a slot: from the SKUS table, or else from the slot that it has."""

from dataclasses import replace

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Ints, Texts
from pt_slap.model.problem import Skus
from pt_slap.model.slotting import EMPTY
from pt_slap.readers.damage import refuse_damage
from pt_slap.readers.matching import NO_MATCH, match
from pt_slap.readers.notes import Notes, counted, quoted, some
from pt_slap.readers.numbers import weights
from pt_slap.readers.slots import Stock
from pt_slap.readers.table import Table


def from_slots(stock: Stock, names: list[str]) -> Skus:
    """Each SKU has the size and zone of its slot. One that has no slot has neither, so far."""
    today = stock.slotting
    slot = today.slot_of(len(names))
    size, zone = (np.where(slot == EMPTY, "", cells[slot]) for cells in (today.size, today.zone))
    return Skus(np.array(names, object), size, zone, np.zeros(len(names)))


def with_table(skus: Skus, table: Table, stock: Stock, decimal: str | None, notes: Notes) -> Skus:
    """What the table gives replaces what the slots gave."""
    if not {"size", "zone", "weight"} & table.columns.keys():
        raise InputError(
            f"{table.source} has no size, zone or weight column among "
            f"{some(filter(None, table.header.cells), 12)}; name one with --column skus.size=HEADER"
        )
    refuse_damage(table, "sku")
    sku = _keep_known(table, skus, notes)
    weight, units = weights(table, "weight", decimal)
    if len(units | stock.units) > 1:
        raise InputError(
            f"{table.source}: weights and limits are in {some(sorted(units | stock.units))}; "
            "give them all in one unit"
        )
    given = {name: _spelled_as_slots(table, name, stock, notes) for name in ("size", "zone")}
    given["weight"] = np.nan_to_num(weight)
    merged = {}
    for name, cells in given.items():
        rows = np.flatnonzero(cells.astype(bool))
        merged[name] = getattr(skus, name).copy()
        merged[name][sku[rows[::-1]]] = cells[rows[::-1]]
        differs = np.zeros(len(table), bool)
        differs[rows] = merged[name][sku[rows]] != cells[rows]
        table.refuse(differs, "sku", f"is also on an earlier {table.unit}, with another {name}")
    first = np.zeros(len(table), bool)
    first[np.unique(sku, return_index=True)[1]] = True
    table.leave_out(~first, "repeated")
    return replace(skus, **merged)


def _keep_known(table: Table, skus: Skus, notes: Notes) -> Ints:
    """Leave out the rows of other SKUs, and give the SKU of each row that stays."""
    table.leave_out(table["sku"].equals(""), "no SKU")
    if not len(table):
        raise InputError(f"{table.source}: column {quoted(table.heading('sku'))} is blank")
    listed, names = table["sku"].values, skus.name.tolist()
    row_value = match(names, listed, "SKU", f"SLOTS or ORDERS against {table.source}", notes)
    # A row serves one SKU: the one of its own spelling, or else the only one that is like it.
    claims = np.bincount(row_value[row_value != NO_MATCH], minlength=len(listed))
    owner = np.full(len(listed), NO_MATCH)
    for sku, value in enumerate(row_value.tolist()):
        if value != NO_MATCH and (claims[value] == 1 or listed[value] == names[sku]):
            owner[value] = sku
    if (owner == NO_MATCH).all():
        raise InputError(
            f"{table.source} has none of the SKUs in use: it has {some(listed)}, and the other "
            f"files have {some(names)}; see --column skus.sku=HEADER"
        )
    unlisted = np.setdiff1d(np.arange(len(names)), owner)
    if len(unlisted):
        notes.notice(
            f"{table.source} lacks {counted(len(unlisted), 'SKU')} ({some(skus.name[unlisted])}); "
            "each has its slot's size and zone, and no weight"
        )
    sku_of_row = owner[table["sku"].code]
    table.leave_out(sku_of_row == NO_MATCH, "SKU not in the plan")
    kept: Ints = sku_of_row[sku_of_row != NO_MATCH]
    return kept


def _spelled_as_slots(table: Table, name: str, stock: Stock, notes: Notes) -> np.ndarray:
    column = table[name]
    known: list[str] = sorted(set(getattr(stock.slotting, name)))
    if known == [""] and any(column.values):
        raise InputError(
            f"{table.source} gives {name}s, such as {quoted(max(column.values))}, but no slot has "
            f"a {name}; name the column with --column slots.{name}=HEADER, or ignore {name}s with "
            f"--column skus.{name}="
        )
    found = match(column.values, known, name, table.source, notes).tolist()
    spelled = [
        text if k == NO_MATCH else known[k] for text, k in zip(column.values, found, strict=True)
    ]
    texts: Texts = np.array(spelled, object)[column.code]
    return texts
