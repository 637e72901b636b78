"""Columns that are made of several, and columns that are there twice."""

from dataclasses import replace

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import codes
from pt_slap.model.orders import NO_TIME
from pt_slap.readers.formats import times
from pt_slap.readers.formats.cells import without_zero_decimals
from pt_slap.readers.formats.table import Column, Table, without_time
from pt_slap.readers.notes import quoted, some

JOINT = "-"


def merge_twins(table: Table) -> None:
    """Two columns with one header and the same cells are one column."""
    header, rivals = table.header, {}
    for name, others in header.rivals.items():
        own = header.index[name]
        rivals[name] = tuple(
            k
            for k in others
            if not {k, own} <= table.others.keys()
            or header.cells[k] != header.cells[own]
            or not _equal(table.others[k], table.others[own])
        )
    table.header = replace(header, rivals={name: each for name, each in rivals.items() if each})


def _equal(one: Column, other: Column) -> bool:
    index = {text: k for k, text in enumerate(other.values)}
    renumbered = np.array([index.get(text, -1) for text in one.values], np.int32)
    return np.array_equal(renumbered[one.code], other.code)


def join_columns(table: Table) -> None:
    """Give each column that has several parts the text of them all."""
    day = {table.header.index.get("date"): table["date"]}  # An order's lines differ in time.
    for name, places in table.header.parts.items():
        parts = [table.others[k] if name == "date" else day.get(k, table.others[k]) for k in places]
        column = _joined(table, name, parts)
        if name == "date":
            table.time = times.of_texts(column.values)[column.code]
            table.time = table.time if (table.time != NO_TIME).any() else None
            column = column.changed(without_time)
        (table.aside if name in table.aside else table.columns)[name] = column


def _joined(table: Table, name: str, parts: list[Column]) -> Column:
    parts = [part.changed(without_zero_decimals) for part in parts]
    code = codes(*(part.code for part in parts)).astype(np.int32)
    first = np.zeros(code.max(initial=-1) + 1, np.int64)
    first[code[::-1]] = np.arange(len(code))[::-1]
    texts = (np.array(part.values, object)[part.code[first]].tolist() for part in parts)
    rows = list(zip(*texts, strict=True))
    # A size with no article is no SKU, and a year with no number is no order.
    main = {"sku": 0, "order": int(np.argmax([len(part.values) for part in parts]))}.get(name)
    joint = " " if name == "date" else JOINT
    names = [joint.join(row).rstrip(joint) if main is None or row[main] else "" for row in rows]
    seen: dict[str, tuple[str, ...]] = {}
    for text, row in zip(names, rows, strict=True):
        if text and name != "date" and seen.setdefault(text, row) != row:
            raise InputError(
                f"{table.source}: under {quoted(table.heading(name))}, both {some(seen[text], 5)} "
                f"and {some(row, 5)} join as {quoted(text)}; join the columns in another order"
            )
    return Column(names, code).merged()
