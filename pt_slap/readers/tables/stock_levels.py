"""Rows of SLOTS whose quantity is 0: a system keeps them long after the stock has gone."""

from collections.abc import Collection

import numpy as np

from pt_slap.model.arrays import Bools
from pt_slap.readers.columns.matching import match
from pt_slap.readers.columns.numbers import flags, is_zero
from pt_slap.readers.formats.table import Column, Table
from pt_slap.readers.headers.clues import Clue, clue_in
from pt_slap.readers.notes import Notes, counted, for_shell, quoted, some, tally


def empty_unstocked(table: Table, ordered: Collection[str], notes: Notes) -> None:
    """Such a row is an empty slot, unless it is the fixed bin of an SKU that is sold out."""
    sku, slot = table["sku"], table["slot"]
    holds = ~sku.equals("")
    if not table.offers("stock"):
        if "stock" not in table.header.off:
            _mention_unread(table, holds, notes)
        return
    zero = holds & (table.columns | table.aside)["stock"].where(is_zero)
    stocked = holds & ~zero
    if not zero.any():
        return
    table.use(["stock"], notes)
    elsewhere = np.isin(sku.code, sku.code[stocked & ~flags(table, "reserve")])
    displaced = np.isin(slot.code, slot.code[stocked]) & ~np.isin(sku.code, sku.code[stocked])
    picked = np.isin(sku.code, match(list(ordered), sku.values, "SKU", "", Notes()))
    gone = zero & (elsewhere | (displaced & ~picked))
    header = quoted(table.heading("stock"))
    if gone.any():
        notes.notice(
            f"{table.at(gone)}: {counted(int(gone.sum()), 'row')} with 0 under {header}, read as "
            f"holding nothing, such as {quoted(sku[gone.argmax()])} in "
            f"{quoted(slot[gone.argmax()])}; --column slots.stock= ignores the column"
        )
        blank = Column([*sku.values, ""], np.where(gone, len(sku.values), sku.code)).merged()
        table.columns["sku"] = blank.take(np.ones(len(table), bool))
    if (kept := zero & ~gone).any():
        names = sku.take(kept).values
        notes.notice(
            f"{table.at(kept)}: {counted(len(names), 'SKU')} with 0 under {header} and no other "
            f"pick face, each left in its slot: {some(names)}; --where "
            f"{for_shell('slots.' + table.heading('stock') + '!=0')} leaves out such rows"
        )


def _mention_unread(table: Table, holds: Bools, notes: Notes) -> None:
    for k, column in table.unread().items():
        header, zero = table.header.cells[k], holds & column.where(is_zero)
        unsaid = k not in table.filtered and clue_in(header, "slots") is Clue.STOCK
        if unsaid and zero.any() and (holds & ~zero).any():
            notes.notice(
                f"{table.at(zero)}: column {quoted(header)} is not read, and has "
                f"{tally(column.take(zero).by_count())} beside an SKU; if it is the stock, give "
                f"--column {for_shell('slots.stock=' + header)}"
            )
