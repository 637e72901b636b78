"""Which column is the SKU, by the values that the other tables have."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from pt_slap.readers.columns.matching import NO_MATCH, match
from pt_slap.readers.formats.table import Column, Table
from pt_slap.readers.headers.review import mention_rivals
from pt_slap.readers.headers.spelling import any_of, words
from pt_slap.readers.notes import Notes, quoted

_TRIED = 2000
"""Codes, spread over a column. They give its share of matches to a few percent."""
_MARGIN = 0.25
"""By this much of the codes, another column must match better than the one with the best header."""
_COUNTER = re.compile(r"[0-9]{1,4}")
_SKU_WORD = any_of("art* item* prod* mat* sku* part* ref* ean upc gtin")
_SIGN = re.compile(r"[\W_]+")


def choose_skus(lines: Table, slots: Table, notes: Notes) -> None:
    """Where several headers could be the SKU, the pair with the most codes in common wins."""
    of_lines, of_slots = _candidates(lines), _candidates(slots)
    pairs = list(product(of_lines, of_slots))
    if len(pairs) > 1 or (pairs and "sku" not in slots):
        shares = {(a, b): _share(of_lines[a].values, of_slots[b].values) for a, b in pairs}
        best = max(pairs, key=shares.__getitem__)
        if shares[best] >= (shares[pairs[0]] if "sku" in slots else _MARGIN) + _MARGIN:
            _choose(lines, best[0], slots.source, notes)
            _choose(slots, best[1], lines.source, notes)
    for table in (lines, slots):
        mention_rivals(table.header, ["sku"], table.role, table.source, notes)
    _respell(lines, slots["sku"].values, "sku" in slots.header.parts)


def choose_listed_sku(table: Table, names: Sequence[str], joined: bool, notes: Notes) -> None:
    """Like `choose_skus` for one table, given the SKUs in use, which may be `joined` codes."""
    candidates = _candidates(table)
    if len(candidates) > ("sku" in table):
        shares = {k: _share(names, column.values) for k, column in candidates.items()}
        best = max(shares, key=shares.__getitem__)
        if shares[best] >= shares.get(table.header.index.get("sku", -1), _MARGIN) + _MARGIN:
            _choose(table, best, "the other tables", notes)
    mention_rivals(table.header, ["sku"], table.role, table.source, notes)
    _respell(table, names, joined)


def _candidates(table: Table) -> dict[int, Column]:
    """The column that the header suggests comes first."""
    header, unread = table.header, table.unread()
    if "sku" in table:
        rivals = [
            k for k in header.rivals.get("sku", ()) if header.cells[k] != table.heading("sku")
        ]
        return {header.index["sku"]: table["sku"]} | {k: unread[k] for k in rivals if k in unread}
    # Small numbers match by chance, as a position does with SKUs 1, 2 and 3.
    return {
        k: column
        for k, column in unread.items()
        if "sku" not in header.off
        and (_SKU_WORD.search(words(header.cells[k])) or not all(map(_is_counter, column.values)))
    }


def _is_counter(text: str) -> bool:
    return not text or bool(_COUNTER.fullmatch(text))


def _share(codes: Sequence[str], known: Sequence[str]) -> float:
    tried = [code for code in codes[:: 1 + len(codes) // _TRIED] if code]
    return float((match(tried, known, "SKU", "", Notes()) != NO_MATCH).mean()) if tried else 0


def _choose(table: Table, k: int, other: str, notes: Notes) -> None:
    header = table.header
    if header.index.get("sku") == k:
        return
    instead = f", not {quoted(table.heading('sku'))}" if "sku" in table else ""
    notes.notice(
        f"{table.source}: the sku is read from {quoted(header.cells[k])}{instead}, as its values "
        f"match {other}; --column {table.role}.sku=HEADER chooses another"
    )
    table.columns["sku"] = table.others[k]
    rivals = {name: each for name, each in header.rivals.items() if name != "sku"}
    table.header = replace(header, index={**header.index, "sku": k}, rivals=rivals)
    notes.chosen[f"{table.role}.sku"] = header.cells[k]


def _respell(table: Table, known: Sequence[str], joined: bool) -> None:
    """A code that is joined from columns matches one with any other mark between its parts."""
    if not joined and "sku" not in table.header.parts:
        return
    spellings: dict[str, list[str]] = {}
    for name in filter(None, known):
        spellings.setdefault(_bare(name), []).append(name)
    uses = Counter(map(_bare, table["sku"].values))

    def respelled(code: str) -> str:
        alike = spellings.get(_bare(code), [])
        return alike[0] if len(alike) == uses[_bare(code)] == 1 and code else code

    table.columns["sku"] = table["sku"].changed(respelled)


def _bare(code: str) -> str:
    return _SIGN.sub("", code.removesuffix(".0").casefold())
