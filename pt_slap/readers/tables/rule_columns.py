"""The columns of SKUS that `[rules]` names."""

from dataclasses import replace

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Floats, Ints, Texts
from pt_slap.model.problem import Skus
from pt_slap.readers.columns.matching import mention_spellings
from pt_slap.readers.columns.numbers import numbers, weights
from pt_slap.readers.formats.cells import is_placeholder
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes, quoted, some
from pt_slap.readers.tables.sku_rows import by_sku


def with_rule_columns(
    skus: Skus, table: Table, sku: Ints, decimal: str | None, notes: Notes
) -> Skus:
    """`sku` is by row. An SKU with no row, or with an empty cell, is under no rule."""
    for name in filter(table.__contains__, ("apart", "together")):
        groups, blank = _groups(table, name, notes), np.full(len(skus), "", object)
        skus = replace(skus, **{name: by_sku(table, sku, table.heading(name), groups, blank)})
    if "bottom_first" in table:
        ranks, header = _ranks(table, decimal), table.heading("bottom_first")
        merged = by_sku(table, sku, header, ranks, np.full(len(skus), np.nan))
        skus = replace(skus, bottom_first=merged)
    return skus


def _groups(table: Table, name: str, notes: Notes) -> Texts:
    header = quoted(table.heading(name))
    if empty := list(filter(is_placeholder, table[name].values)):
        notes.notice(f"{table.source}: {some(empty)} under {header} is read as an empty cell")
        table.columns[name] = table[name].changed(lambda text: "" if text in empty else text)
    mention_spellings(table, name, f"{header} value", notes)
    return table[name].texts()


def _ranks(table: Table, decimal: str | None) -> Floats:
    index = table.header.index
    if index["bottom_first"] == index.get("weight"):  # Its cells may have a unit.
        return weights(table, "weight", decimal)[0]
    try:
        return numbers(table, "bottom_first", decimal)
    except InputError as error:
        header = quoted(table.heading("bottom_first"))
        raise InputError(f"{error} ([rules] bottom_first names column {header})") from None
