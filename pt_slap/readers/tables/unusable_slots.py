"""Slots that an unread column of SLOTS marks as blocked, inactive or not for picking."""

from dataclasses import replace

import numpy as np

from pt_slap.model.arrays import Bools, codes
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.readers.columns.numbers import yes_or_no
from pt_slap.readers.formats.table import Column, Table
from pt_slap.readers.headers import statuses
from pt_slap.readers.headers.choices import Choices, Condition
from pt_slap.readers.headers.clues import Clue, clue_in
from pt_slap.readers.headers.recognition import recognise
from pt_slap.readers.headers.spelling import any_of, words
from pt_slap.readers.notes import Notes, counted, quoted, tally

_PUT_AWAY = any_of("put_?away inbound input placement *einlager* skz[us]e")
"""A slot that is blocked only for this can still be picked from."""
_VACANT = any_of("available disponible")
"""A no under such a header may only say that the slot is taken."""
_PART_OF_FLOOR = "bloque", "block code"
"""With a value for every slot, these name its block."""
_MOST_OPTIONS = 4


def with_blocks(rows: Slotting, table: Table, notes: Notes) -> Slotting:
    """A slot that is plainly blocked is locked, and is a pick face only for want of another."""
    locked, unpickable = np.zeros((2, len(table)), bool)
    # In a pick history, a status may be that of the line.
    as_orders = recognise(table.header.cells, "orders", Choices())
    is_history = not as_orders.missing
    for k, column in table.unread().items():
        header = table.header.cells[k]
        # `Available` may be the stock, or a yes or no.
        is_stock = k == table.header.index.get("stock") and any(
            v[:1].isdigit() for v in column.values
        )
        if table.filtered.get(k) or is_stock:
            continue
        blocked, doubtful = _judge(header, column, k in table.filtered, is_history)
        marked = _on_every_row(table, column.where(blocked.__contains__))
        if marked.all():  # Then the column means something else.
            blocked, doubtful = [], blocked
        if len(doubtful) == len(column.values):  # To leave them all out would leave no slot.
            doubtful = list(column.by_count())[1:]
        stocked = rows.sku != EMPTY
        taken = _VACANT.search(words(header)) and stocked.any() and marked[stocked].all()
        marked &= ~(stocked & bool(taken))
        options = [Condition("slots", header, text, True).option for text in blocked + doubtful]
        leaving = f"{' '.join(options[:_MOST_OPTIONS])} leaves them out, and " * (not taken)
        told = f"{table.source}: column {quoted(header)} has {tally(column.by_count())}"
        if blocked and marked.any():
            locked |= marked
            unpickable |= marked & (not _PUT_AWAY.search(words(header)))
            notes.notice(
                f"{told}, so it blocks {counted(len(table['slot'].take(marked).values), 'slot')}. "
                "A plan leaves those as they are, and picks there only an SKU with no other "
                f"slot; {leaving}{Condition('slots', header, '*').option} uses them all"
            )
        elif doubtful:
            notes.notice(
                f"{told}, but is not read, so a plan may fill any slot; leave out those that it "
                f"may not, as with {' '.join(options[:_MOST_OPTIONS])}"
            )
    if "locked" in table and clue_in(table.heading("locked"), "slots") is Clue.NO:
        unpickable |= rows.locked & ~table["locked"].where(
            lambda text: _PUT_AWAY.search(words(text))
        )
    reserve = rows.reserve | (unpickable & (rows.sku != EMPTY))
    return replace(rows, locked=rows.locked | locked, reserve=reserve)


def _judge(
    header: str, column: Column, tested: bool, is_history: bool
) -> tuple[list[str], list[str]]:
    """The values that plainly block a slot, and those that may."""
    clue, values = clue_in(header, "slots"), list(column.by_count())
    given = [text for text in values if text]
    if clue in (Clue.NO, Clue.YES):
        marks = [text for text in values if yes_or_no(text) is (clue is Clue.NO)]
        unclear = [text for text in given if yes_or_no(text) is None]
        if words(header) in _PART_OF_FLOOR and False not in map(yes_or_no, values):
            return [], []
        if clue is Clue.YES and "" in marks:  # A blank is a no only where nothing else is.
            marks.remove("")
            unclear += [""] * bool(given and not marks)
        return ([], marks + unclear) if unclear else (marks, [])
    if clue is Clue.STOCK:  # The Polish `Stan` is a stock or a state.
        clue = None
    if clue not in (Clue.STATUS, Clue.TYPE, Clue.AREA, None):
        return [], []
    if is_history:
        return [], list(filter(statuses.is_unusable, given))
    blocked = [text for text in given if statuses.is_unusable(text, clue is Clue.STATUS)]
    if clue is Clue.STATUS:
        unknown = [text for text in given if text not in blocked and not statuses.is_usable(text)]
        usual = values[0] if not blocked and len(unknown) == len(given) else None
        return blocked, [text for text in unknown if text != usual and not tested]
    others = list(filter(statuses.is_not_for_picking, given)) if clue else blocked
    return [], others if len(others) < len(values) else []


def _on_every_row(table: Table, marked: Bools) -> Bools:
    """One blocked lot does not block the other lots of its SKU in the slot."""
    if not marked.any():
        return marked
    location = codes(table["slot"].code, table["sku"].code)
    every: Bools = np.bincount(location, ~marked)[location] == 0
    return every
