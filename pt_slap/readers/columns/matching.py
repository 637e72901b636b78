"""One table's spelling of a code, matched to another's."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from pt_slap.model.arrays import Ints
from pt_slap.readers.formats.cells import loose
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes, counted, quoted, some

NO_MATCH = -1
_NAMED = tuple(
    re.compile(form, re.DOTALL)
    for form in (
        r"\[([^\[\]]+)\] ?.*",
        r"(.+?)(?: [-|/\u2013\u2014]|:) .+",
        r".+[\[(]([^\[\]()]+)[\])]",
        r"([^ ]*[0-9][^ ]*) .*[^\W\d_]{4}.*",
    )
)
"""A code with its name: `[P1] Widget`, `P1 - Widget`, `Widget (P1)` and `P1 Widget`."""
_LONGEST = 300
"""Characters of a code with its name. The limit bounds the matching."""


def match(codes: Sequence[str], known: Sequence[str], what: str, source: str, notes: Notes) -> Ints:
    """The index in `known` of each code: the same text, or else the only one that is like it."""
    index = {name: k for k, name in enumerate(known)}
    found = [index.get(code, NO_MATCH) for code in codes]
    if NO_MATCH not in found:
        return np.array(found, np.int32)
    alike = defaultdict(list)
    for k, name in enumerate(known):
        alike[loose(name)].append(k)
    matched, unclear = [], []
    for k, code in enumerate(codes):
        if found[k] == NO_MATCH and code and (near := alike.get(loose(code))):
            shown = " or ".join(quoted(known[each]) for each in near[:3])
            if len(near) == 1:
                found[k] = near[0]
                matched.append(f"{quoted(code)} as {shown}")
            else:
                unclear.append(f"{quoted(code)} could be {shown}")
    if matched:
        notes.notice(
            f"{source}: matched {counted(len(matched), what)} apart from letter case or zeros, "
            f"such as {', '.join(matched[:3])}"
        )
    if unclear:
        notes.notice(f"{source}: did not match {counted(len(unclear), what)}, as {unclear[0]}")
    if what == "SKU" and (named := _apart_from_names(codes, known, found)):
        for k, other in named.items():
            found[k] = other
        first = next(iter(named))
        notes.notice(
            f"{source}: matched {counted(len(named), what)} apart from the name beside the code, "
            f"such as {quoted(codes[first])} as {quoted(known[named[first]])}"
        )
    return np.array(found, np.int32)


def _apart_from_names(
    codes: Sequence[str], known: Sequence[str], found: list[int]
) -> dict[int, int]:
    """More matches. Only brackets are sure to hold the code: `P1 - red` may be a variant of `P1`,
    so another form counts only if one side has it throughout, and no two codes become one."""
    lost = [k for k, other in enumerate(found) if other == NO_MATCH and codes[k]]
    for form in _NAMED if lost else ():
        own, theirs = ([_code_in(text, form) for text in side] for side in (codes, known))
        sure = form is _NAMED[0]
        if not any(map(any, (own, theirs))) or not (sure or _mostly(own) != _mostly(theirs)):
            continue
        alike = defaultdict(list)
        for k, code in enumerate(theirs):
            alike[loose(code or known[k])].append(k)
        near = {k: alike.get(loose(own[k] or codes[k]), []) for k in lost}
        named = {k: each[0] for k, each in near.items() if len(each) == 1}
        if named and (sure or len(set(named.values())) == len(named)):
            return named
    return {}


def _code_in(text: str, form: re.Pattern[str]) -> str:
    found = form.fullmatch(text[:_LONGEST])
    return found[1].strip() if found else ""


def _mostly(codes: list[str]) -> bool:
    return 2 * sum(map(bool, codes)) > len(codes)


def respellings(names: Sequence[str]) -> list[str]:
    """Two of the names that differ only in letter case or zeros, if any do."""
    uses = Counter(map(loose, names))
    return sorted((name for name in names if uses[loose(name)] > 1), key=loose)[:2]


def mention_spellings(table: Table, name: str, what: str, notes: Notes) -> None:
    """Of a column whose texts count as equal only if they are spelled the same."""
    if alike := respellings(table[name].values):
        notes.notice(f"{table.source}: {what}s {some(alike)} are read as two different {what}s")
