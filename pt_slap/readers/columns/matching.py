"""One table's spelling of a code, matched to another's."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from pt_slap.model.arrays import Ints
from pt_slap.readers.formats.cells import loose
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes, counted, quoted, some

NO_MATCH = -1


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
    return np.array(found, np.int32)


def mention_spellings(table: Table, name: str, what: str, notes: Notes) -> None:
    """Of a column whose texts count as equal only if they are spelled the same."""
    spellings = Counter(map(loose, table[name].values))
    if alike := sorted((v for v in table[name].values if spellings[loose(v)] > 1), key=loose):
        notes.notice(f"{table.source}: {what}s {some(alike[:2])} are read as two different {what}s")
