"""Unread columns that tell apart what a key takes for one SKU, order or slot."""

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Ints, codes, first_rows
from pt_slap.readers.formats.table import Column, Table
from pt_slap.readers.headers.choices import Condition
from pt_slap.readers.headers.clues import Clue, clue_in
from pt_slap.readers.notes import Notes, counted, for_shell, quoted, some


def mention_key_parts(table: Table, notes: Notes) -> None:
    """An SKU may need its size, and an order number its year."""
    for k, column in table.unread().items():
        header = table.header.cells[k]
        clue = clue_in(header, "orders")
        name = {Clue.VARIANT: "sku", Clue.YEAR: "order"}.get(clue) if clue else None
        if name and not table.filtered.get(k) and len(split := _split_by(table[name], column)):
            thing = "SKU" if name == "sku" else name
            notes.notice(
                f"{table.source}: {counted(len(split), thing)} with several values under "
                f"{quoted(header)}, such as {quoted(table[name].values[split[0]])}, each read as "
                f"one {thing}; if they differ, give {joining(table, name, header)}"
            )


def joining(table: Table, name: str, header: str) -> str:
    """The option that adds a column to a key."""
    return f"--column {for_shell(f'{table.role}.{name}={table.heading(name)}+{header}')}"


def _split_by(key: Column, column: Column) -> Ints:
    """The values of `key` whose rows differ in a column. A blank differs from nothing."""
    given = ~column.equals("")
    own, cell = key.code[given], column.code[given]
    seen = np.zeros(len(key.values), np.int32)
    seen[own] = cell
    return np.unique(own[seen[own] != cell])


def refuse_shared_names(table: Table, notes: Notes) -> None:
    """Two storage types or halls may each have a bin of one name, which is no shared bin."""
    slot, sku = table["slot"], table["sku"]
    if len(slot.values) == len(table):
        return
    contents = codes(slot.code, sku.code)
    shared = np.bincount(slot.code[first_rows(contents)]) > 1
    for k, column in table.unread().items():
        header, split = table.header.cells[k], _split_by(slot, column)
        split = split[shared[split]]
        if table.filtered.get(k) or not len(split):
            continue
        areas = column.take(slot.code == split[0]).values
        keep = Condition("slots", header, next(filter(None, areas)))
        told = (
            f"{table.at(slot.code == split[0])}: slot {quoted(slot.values[split[0]])} has rows "
            f"with {some(areas)} under {quoted(header)} ({counted(len(split), 'such slot')}). If "
            f"these are different bins, keep one kind with {keep.option}, or name them by both "
            f"columns with {joining(table, 'slot', header)}"
        )
        clue = clue_in(header, "slots")
        if clue is Clue.AREA or k in table.header.rivals.get("slot", ()):
            anyway = Condition("slots", header, "*").option
            raise InputError(f"{told}; if they are shared bins, give {anyway}")
        # Any other column is suspect if it has a few values, and gives every bin one SKU.
        single = codes(contents, column.code).max() == codes(slot.code, column.code).max()
        if (
            clue in (None, Clue.TYPE)
            and single
            and 2 * len(split) > len(slot.values) > len(column.values)
        ):
            notes.notice(told)
