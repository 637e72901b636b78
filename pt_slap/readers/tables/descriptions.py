"""What each SKU is called, for people to read. Nothing here refuses input or changes a cost."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from pt_slap.model.problem import Skus
from pt_slap.readers import limits
from pt_slap.readers.formats.cells import is_placeholder, loose
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes, quoted
from pt_slap.readers.settings.reading import Reading

_GAPS = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")
"""White space, and what is not text."""


def take_descriptions(table: Table, reading: Reading, notes: Notes) -> dict[str, str]:
    """The first description of each SKU, by the table's own spelling of its code."""
    named = reading.named(table.role).get("description")
    if "description" not in table.aside:
        if named:
            notes.notice(f"{table.source}: no descriptions are read from {quoted(named)}")
        return {}
    column, sku = table.aside["description"], table["sku"]
    given = column.where(lambda text: text and not is_placeholder(text))
    if table.role == "slots" and not named and (given & sku.equals("")).any():
        return {}  # An empty slot has one too, so they describe the slots.
    del table.aside["description"]
    first = np.full(len(sku.values), -1)
    first[sku.code[given][::-1]] = column.code[given][::-1]
    pairs = ((name, column.values[k]) for name, k in zip(sku.values, first, strict=True) if k >= 0)
    return {name: line for name, text in pairs if text != name and (line := _one_line(text))}


def _one_line(text: str) -> str:
    line = _GAPS.sub(" ", text).strip()
    if len(line) > limits.DESCRIPTION:
        return line[: limits.DESCRIPTION - 1] + "\N{HORIZONTAL ELLIPSIS}"
    return line


def with_descriptions(skus: Skus, sources: list[dict[str, str]]) -> Skus:
    """Each SKU has that of the first source that gives it one."""
    if not any(sources):
        return skus
    names = skus.name.tolist()
    found = [""] * len(names)
    for source in filter(None, sources):
        respelled = _respelled(source, names)
        found = [text or respelled.get(name, "") for text, name in zip(found, names, strict=True)]
    return replace(skus, description=np.array(found, object)) if any(found) else skus


def _respelled(source: dict[str, str], names: list[str]) -> dict[str, str]:
    """A code that is no SKU's serves the SKU that is like it, if only one is."""
    known = set(names)
    others = {loose(code): text for code, text in source.items() if code not in known}
    if not others:
        return source
    forms = list(map(loose, names))
    uses = Counter(forms)
    pairs = zip(names, forms, strict=True)
    return {name: others.get(form, "") for name, form in pairs if uses[form] == 1} | source
