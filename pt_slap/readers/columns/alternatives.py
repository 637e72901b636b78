"""Sizes and zones in SKUS, which may list alternatives: `small|large`."""

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Texts
from pt_slap.model.slotting import Slotting
from pt_slap.readers.columns.matching import NO_MATCH, match
from pt_slap.readers.formats.cells import loose
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes, quoted, some


def spelled_as_slots(table: Table, name: str, slots: Slotting, notes: Notes) -> Texts:
    """A column of sizes or zones, with each alternative once."""
    column = table[name]
    known: list[str] = sorted(set(getattr(slots, name)))
    if known == [""] and any(column.values):
        raise InputError(
            f"{table.source} gives {name}s, such as {quoted(max(column.values))}, but no slot has "
            f"a {name}; name the column with --column slots.{name}=HEADER, or ignore {name}s with "
            f"--column skus.{name}="
        )
    whole = set(map(loose, known))
    parts = {
        text: [text] if loose(text) in whole else [*filter(None, map(str.strip, text.split("|")))]
        for text in column.values
    }
    words = list(dict.fromkeys(word for each in parts.values() for word in each))
    found = dict(zip(words, match(words, known, name, table.source, notes).tolist(), strict=True))
    unknown = {
        text: [word for word in each if found[word] == NO_MATCH]
        for text, each in parts.items()
        if len(each) > 1
    }
    if (rows := column.where(unknown.get)).any():
        strange = dict.fromkeys(word for each in unknown.values() for word in each)
        notes.notice(
            f"{table.at(rows)}: no slot has {name} {some(strange)}, so that alternative is never "
            f"used; the slots have {some(filter(None, known), 8)}"
        )
    spelling = {word: word if k == NO_MATCH else known[k] for word, k in found.items()}
    joined = column.changed(lambda text: "|".join(dict.fromkeys(spelling[w] for w in parts[text])))
    return np.asarray(joined.texts())
