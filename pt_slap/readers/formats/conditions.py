"""`--where`: keep the rows of a table by the text of a cell."""

from collections import defaultdict

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools, Ints
from pt_slap.readers.formats.table import Column, Table
from pt_slap.readers.headers.choices import Condition
from pt_slap.readers.headers.spelling import key
from pt_slap.readers.notes import Notes, quoted, some


def keep_where(table: Table, conditions: tuple[Condition, ...], notes: Notes) -> None:
    """A row stays if, in each column, it meets one `=` and every `!=`."""
    by_column = defaultdict(list)
    for condition in conditions:
        if found := table.header.filtered_by(condition.header):
            by_column[found[0]].append(condition)
        elif not condition.keeps_all:
            notes.notice(f"{table.source} is a plan, so {condition.option} is not used")
    for k, group in by_column.items():
        column = _column(table, k, group[0].header, notes)
        met = {each: column.where(each.matches) for each in group}
        wanted = [rows for each, rows in met.items() if not each.negated]
        kept = np.any(wanted, axis=0) if wanted else np.ones(len(table), bool)
        for each in group:
            kept &= ~(met[each] & each.negated)
        has = f"{quoted(table.header.cells[k])} has {some(column.by_count(), 8)}"
        if not kept.any():
            options = " ".join(each.option for each in group)
            raise InputError(f"{table.source}: {options} leaves no rows; {has}")
        for each in group:
            if not met[each].any():
                notes.notice(f"{table.source}: no cell has the text of {each.option}; {has}")
            elif near := [text for text in column.values if _is_near(text, each, group)]:
                notes.notice(f"{table.source}: {each.option} does not match {some(near)}")
        table.filtered[k] = bool(wanted)
        if table.role == "orders":
            parent = _parents(table)
            table.fill_from(np.where(kept[parent], np.arange(len(table)), parent))
        table.leave_out(~kept, f"--where {table.header.cells[k]}")


def _is_near(text: str, condition: Condition, group: list[Condition]) -> bool:
    """`Done.` is not `Done`, but was probably meant to be."""
    alike = text[:1].casefold() == condition.text[:1].casefold() and key(text) == key(
        condition.text
    )
    return alike and not any(each.matches(text) for each in group)


def _column(table: Table, k: int, header: str, notes: Notes) -> Column:
    """With a cell that only an order's first line has given to its other lines."""
    ours = table.columns | table.aside
    column = ours[header.lower()] if table.header.is_ours(header) else table.others[k]
    if table.role != "orders":
        return column
    parent = _parents(table)
    if key(table.heading("sku")) == "lineitemsku" and "lineitem" not in key(header):  # Shopify
        order = table["order"].code
        first = np.append(True, order[1:] != order[:-1])
        parent = np.maximum.accumulate(np.where(first, np.arange(len(table)), 0))
    later: Bools = parent != np.arange(len(table))
    blank = column.equals("")
    if not blank[later].all() or blank[parent[later]].all():
        return column
    notes.notice(
        f"{table.source}: {quoted(table.header.cells[k])} is given only on the first line of an "
        "order, so --where takes it for all its lines"
    )
    table.others[k] = column.take(parent)
    return table.others[k]


def _parents(table: Table) -> Ints:
    """The row that names each row's order."""
    blank = table["order"].equals("") & table["sales_order"].equals("")
    return np.maximum.accumulate(np.where(blank, 0, np.arange(len(table), dtype=np.int32)))
