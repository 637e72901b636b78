"""The demand that SKUS expects for SKUs with no order lines: `expected_lines` and `like`."""

from collections import Counter
from dataclasses import replace

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Floats, Ints, Texts
from pt_slap.model.problem import Problem, Skus
from pt_slap.model.slotting import EMPTY
from pt_slap.readers.columns.matching import NO_MATCH, match
from pt_slap.readers.columns.numbers import numbers
from pt_slap.readers.formats.cells import is_placeholder
from pt_slap.readers.formats.table import Table
from pt_slap.readers.headers.vocabulary import FORECAST
from pt_slap.readers.notes import Notes, counted, quoted, some
from pt_slap.readers.tables.sku_rows import by_sku

_MOST_HISTORIES, _ALWAYS_ALLOWED = 10, 100_000
"""The search holds every expected line. Ten times the history's is likelier to be units, or another
period, than a forecast; but 100,000 lines cost little, however short the history."""


def with_forecast(
    problem: Problem, table: Table, sku: Ints, decimal: str | None, notes: Notes
) -> Skus:
    """`sku` is by row. Chains are followed, so each `like` of the result is an ordered SKU."""
    skus, today = problem.skus, problem.today
    columns = {name: table[name] for name in ("sku", *FORECAST) if name in table}
    if len(columns) == 1:
        return skus
    picks, slot = problem.orders.picks(len(skus)), today.slot_of(len(skus))
    applies = ((picks == 0) & ((slot == EMPTY) | ~today.locked[slot]))[sku]
    given = ~(table["like"].equals("") & table["expected_lines"].equals(""))
    if len(ignored := np.unique(sku[given & ~applies])):
        notes.notice(
            f"{table.source}: the expected demand is not used for {counted(len(ignored), 'SKU')} "
            f"with orders or a locked slot: {some(skus.name[ignored])}"
        )
    rows = replace(table, columns=columns, aside={}, left_out=Counter())
    rows.leave_out(~applies, "not used")
    sku = sku[applies]
    lines = by_sku(rows, sku, "expected_lines", _lines(rows, decimal), np.full(len(skus), np.nan))
    named = _likes(rows, sku, skus, notes)
    like = by_sku(rows, sku, "like", named, np.full(len(skus), "", object))
    index = {name: k for k, name in enumerate(skus.name.tolist())}
    like, lines = _chains_followed(rows, sku, index, like, lines, picks)
    foreseen = (like != "") | ~np.isnan(lines)
    if not foreseen.any():
        return skus

    total = np.nansum(lines) + sum(picks[index[name]] for name in like[foreseen & np.isnan(lines)])
    if total > most_expected_lines(problem):
        raise InputError(
            f"{table.source} expects {total:,.0f} order lines of SKUs with no orders, and ORDERS "
            f"has {picks.sum():,} in all; give expected_lines in order lines, not units, over a "
            "period as long as ORDERS covers"
        )
    notes.notice(
        f"{table.source}: the search expects {counted(round(total), 'order line')} of "
        f"{counted(int(foreseen.sum()), 'SKU')} with no orders ({some(skus.name[foreseen])}); "
        "totals and savings count only the real orders"
    )
    return replace(skus, expected_lines=lines, like=like)


def most_expected_lines(problem: Problem) -> int:
    return max(_MOST_HISTORIES * len(problem.orders.sku), _ALWAYS_ALLOWED)


def _lines(table: Table, decimal: str | None) -> Floats:
    try:
        lines = numbers(table, "expected_lines", decimal, ("lines", "picks"))
        table.refuse(lines < 0, "expected_lines", "must be 0 or more")
    except InputError as error:
        header = quoted(table.heading("expected_lines"))
        raise InputError(f"{error}; --column skus.expected_lines= ignores {header}") from None
    return lines


def _likes(table: Table, sku: Ints, skus: Skus, notes: Notes) -> Texts:
    """By row, spelled as the SKUs are."""
    column = table["like"]
    found = match(column.values, skus.name.tolist(), "SKU", f"like in {table.source}", notes)
    found = found[column.code]
    blank = column.where(lambda text: not text or is_placeholder(text))
    table.refuse((found == NO_MATCH) & ~blank, "like", "is no SKU of ORDERS, SLOTS or SKUS")
    table.refuse(found == sku, "like", "is the row's own SKU; name another that is ordered")
    return np.where(found == NO_MATCH, "", skus.name[found])


def _chains_followed(
    table: Table, sku: Ints, index: dict[str, int], like: Texts, lines: Floats, picks: Ints
) -> tuple[Texts, Floats]:
    """An SKU is `like` the end of its chain, and has the first `expected_lines` along it."""
    ends, amounts = like.copy(), lines.copy()
    for row in np.flatnonzero((like[sku] != "") & ~table["like"].equals("")).tolist():
        chain, cause = [int(sku[row])], ""
        while like[chain[-1]] and not cause:
            chain.append(index[like[chain[-1]]])
            cause = "leads round in a circle" * (chain[-1] in chain[:-1])
        ordered = picks[chain[-1]] > 0
        if not cause and not ordered and not lines[chain[-1]] > 0:
            cause = "has no order lines and no expected demand"
        if cause:
            advice = f"{cause}; name an SKU that is ordered"
            table.refuse(np.arange(len(table)) == row, "like", advice)
        ends[chain[0]] = like[chain[-2]] if ordered else ""
        amounts[chain[0]] = next((lines[k] for k in chain if not np.isnan(lines[k])), np.nan)
    return ends, amounts
