"""The rows of a table that are not data: rules, totals, page titles and repeated headers."""

import re
from collections.abc import Callable

import numpy as np

from pt_slap.model.arrays import Bools
from pt_slap.readers.formats.cells import clean
from pt_slap.readers.formats.table import Table
from pt_slap.readers.headers.vocabulary import NEEDED

_RULE = re.compile(r"[-=_+:|~ \u2013\u2014\u2500-\u257f]*|```\w*")
TOTAL = re.compile(
    r"\*+(?: .*)?|(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt(?:summe|ergebnis)?)"
    r"(?: ?:.*| ?\(.*\))?|[^ ]+ total",
    re.IGNORECASE,
)
_PAGE = re.compile(r"(?:page|seite) [0-9]+(?: ?(?:of|von|/) ?[0-9]+)?", re.IGNORECASE)
_DIGITS = re.compile(r"[0-9]+")


def drop_decoration(table: Table) -> None:
    table.leave_out(_in_all(table, "".__eq__), "blank")
    table.leave_out(_in_all(table, _RULE.fullmatch), "rule")
    _drop_headers(table)
    table.leave_out(_in_all(table, lambda text: not text or _PAGE.fullmatch(text)), "title")
    key = table[NEEDED[table.role][0]]
    if table.role in ("orders", "slots"):  # An SKU or a node may be called TOTAL.
        total = key.where(TOTAL.fullmatch)
        if (keyless := key.equals("")).any():
            for name in table.columns:
                total |= keyless & table[name].where(TOTAL.fullmatch)
        table.leave_out(total, "total")


def _in_all(table: Table, test: Callable[[str], object]) -> Bools:
    rows = np.ones(len(table), bool)
    for column in sorted(table.columns.values(), key=lambda column: len(column.values)):
        if rows.any():
            rows &= column.where(test)
    return rows


def _drop_headers(table: Table) -> None:
    """Drop each repeat of the header, with the page title above it."""
    key = NEEDED[table.role][0]
    headings = {cell.casefold() for cell in table.header.cells if cell}
    alike = _in_all(table, lambda text: not text or text.casefold() in headings)
    alike &= sum(~column.equals("") for column in table.columns.values()) >= min(
        2, len(table.columns)
    )
    if not alike.any():
        return
    moved = np.zeros(len(table), bool)
    for name, column in table.columns.items():
        heading = table.header.cells[table.header.index[name]].casefold()
        moved |= (
            alike & np.array([text.casefold() != heading for text in column.values])[column.code]
        )
    table.refuse(moved, key, "starts a second header, with the columns in another order")

    places = [table.header.index[name] for name in table.columns]
    titles = {
        tuple(_DIGITS.sub("0", clean("".join(row[k : k + 1]))) for k in places)
        for row in table.titles
    }
    title = np.zeros(len(table), bool)
    for below in np.flatnonzero(alike).tolist():
        for row in reversed(range(max(0, below - len(table.titles)), below)):
            if tuple(_DIGITS.sub("0", each[row]) for each in table.columns.values()) not in titles:
                break
            title[row] = True
    table.leave_out(title & ~alike, "title")
    table.leave_out(alike[~title | alike], "header again")
