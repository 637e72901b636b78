"""Notices about the unread columns of ORDERS that say a row is no pick."""

import re

from pt_slap.readers.columns.numbers import is_zero, yes_or_no
from pt_slap.readers.formats.table import Column, Table
from pt_slap.readers.headers.choices import Condition
from pt_slap.readers.headers.clues import Clue, clue_in
from pt_slap.readers.headers.spelling import any_of, words
from pt_slap.readers.headers.statuses import is_never_picked, is_no_pick, is_pick, non_picks
from pt_slap.readers.notes import Notes, quoted, some, tally

_MOST_OPTIONS = 4
_CODE_LENGTH = 3
"""Among such codes as `WZ`, `PZ` and `MM`, one that we do not know is seldom a pick."""
_NAMES_TRIED = 20_000
"""Of the orders, spread over the history. A kind of document that matters is among them."""
_PREFIX = re.compile(r"[^0-9]*")
_INWARD = any_of("in int ret po gr")
"""In a document's number these say little, unless others have `OUT`."""


def mention_non_picks(table: Table, notes: Notes) -> None:
    """For the rows that are left, which all count as picks."""
    told = False
    for k, column in table.unread().items():
        header = table.header.cells[k]
        if table.filtered.get(k):
            continue
        if conditions := _conditions(table, header, column, k in table.filtered):
            told = True
            notes.notice(
                f"{table.source}: every row counts as a pick, but column {quoted(header)} has "
                f"{tally(column.by_count())}; keep only the picks, as with "
                + " ".join(each.option for each in conditions[:_MOST_OPTIONS])
            )
    if not told:
        _mention_names(table, "order", _odd_prefixes(table["order"].values), notes)
        places = table["slot"].values
        outside = [text for text in places if _PREFIX.fullmatch(text) and is_no_pick(text)]
        _mention_names(table, "slot", outside * (len(outside) < len(places)), notes)


def _conditions(table: Table, header: str, column: Column, tested: bool) -> list[Condition]:
    """Those that would keep the likely picks, if the column says that some rows are none."""
    counts = column.by_count()
    clue, given = clue_in(header, "orders"), [text for text in counts if text]

    def only(texts: list[str], negated: bool = False) -> list[Condition]:
        return [Condition("orders", header, text, negated) for text in texts]

    if clue in (Clue.NO, Clue.YES):
        no = [text for text in counts if yes_or_no(text) is False or is_zero(text)]
        if len(no) == len(counts) or not no:
            return []
        if clue is Clue.NO:  # Any date or reason is a mark.
            return only(no)
        return only([text for text in no if text] or no, negated=True)
    if clue in (Clue.HARMLESS, Clue.VARIANT, Clue.YEAR):
        return []
    picks, others = list(filter(is_pick, given)), non_picks(given)
    if clue is Clue.TEXT and not picks:
        others = list(filter(is_never_picked, others))
    if clue is Clue.DESTINATION:
        others += sorted((set(given) - {*picks, *others}) & set(table["slot"].values))
        return (only(picks) or only(others, negated=True)) if others and len(given) > 1 else []
    unknown = set(given) - {*picks, *others}
    blank = "" in counts  # Nothing says that such a row is no pick.
    if others and (clue or picks or (blank and not unknown) or any(map(is_never_picked, others))):
        if len(counts) == 1 and clue is not Clue.STATUS:
            return []
        coded = all(len(text) <= _CODE_LENGTH for text in given)
        by_picks = picks and not blank and (coded if unknown else len(picks) <= len(others))
        return only(picks) if by_picks else only(others, negated=True)
    if clue is Clue.STATUS and unknown and len(counts) > 1 and not tested:
        usual = picks or (given if blank and _in_every_order(table, column) else list(counts))[:1]
        odd = [text for text in given if text not in usual]
        return only(odd, negated=True) if blank else only(usual)
    return []


def _in_every_order(table: Table, column: Column) -> bool:
    """Then a blank is no value of its own, but a later line of an order."""
    order = table["order"]
    return {*order.values} <= {"", *order.take(~column.equals("")).values}


def _mention_names(table: Table, name: str, texts: list[str], notes: Notes) -> None:
    """Of a column that is read, but has names that no pick has."""
    if texts and not table.filtered.get(table.header.index[name]):
        header = name if name in table.header.parts else table.heading(name)
        options = [Condition("orders", header, text, True).option for text in texts]
        notes.notice(
            f"{table.source}: every row counts as a pick, but column {quoted(header)} has "
            f"{some(texts, _MOST_OPTIONS)}; if those are none, give "
            + " ".join(options[:_MOST_OPTIONS])
        )


def _odd_prefixes(orders: list[str]) -> list[str]:
    """Receipts may differ from picks only by their numbers, as `WH/IN/1` and `WH/OUT/1` do."""
    starts = (
        _PREFIX.match(name.lstrip("\0")) for name in orders[:: 1 + len(orders) // _NAMES_TRIED]
    )
    prefixes = dict.fromkeys(start[0] for start in starts if start)
    outward = any("out" in words(prefix).split() for prefix in prefixes)
    odd = [p for p in prefixes if (outward and _INWARD.search(words(p))) or is_no_pick(p)]
    return [f"{prefix}*" for prefix in odd] * (len(odd) < len(prefixes))
