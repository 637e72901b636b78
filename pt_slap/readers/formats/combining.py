"""Several files of orders as one table."""

from collections import Counter
from dataclasses import replace
from itertools import accumulate
from typing import TypeVar

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.orders import NO_TIME
from pt_slap.readers import limits
from pt_slap.readers.formats.table import Column, Part, Table
from pt_slap.readers.headers.recognition import Header
from pt_slap.readers.headers.spelling import key
from pt_slap.readers.notes import Notes, counted, quoted, some

K = TypeVar("K", int, str)


def combined(tables: list[Table], source: str, notes: Notes) -> Table:
    """Columns go by our names for them, and the others by their headers."""
    if len(tables) == 1:
        return tables[0]
    ends = list(accumulate((int(each.line.max(initial=0)) + 1 for each in tables), initial=0))
    if max(sum(map(len, tables)), ends[-1] // 2) > limits.ROWS:
        raise InputError(f"{source} has over {limits.ROWS:,} rows, which is the limit")
    notes.notice(
        f"{source}: {counted(len(tables), 'file')} are read as one history, from "
        f"{tables[0].source} to {tables[-1].source}"
    )
    _mention_differences(tables, notes)
    header, places = _one_header(tables)
    lengths, timed = list(map(len, tables)), any(each.time is not None for each in tables)
    others = [
        {place[k]: column for k, column in each.others.items()}
        for each, place in zip(tables, places, strict=True)
    ]
    times = (np.full(len(t), NO_TIME, np.int32) if t.time is None else t.time for t in tables)
    table = replace(
        tables[0],
        source=source,
        header=header,
        columns=_stacked([each.columns for each in tables], lengths),
        aside=_stacked([each.aside for each in tables], lengths),
        others=_stacked(others, lengths),
        line=np.concatenate([each.line + end for each, end in zip(tables, ends, strict=False)]),
        time=np.concatenate(list(times)) if timed else None,
        titles=[row for each in tables for row in each.titles],
        left_out=sum((each.left_out for each in tables), Counter()),
        parts=[Part(each.source, each.unit, end) for each, end in zip(tables, ends, strict=False)],
    )
    _mention_overlap(table, lengths, notes)
    return table


def _one_header(tables: list[Table]) -> tuple[Header, list[list[int]]]:
    """A header with the columns of all, and where each table's columns are in it."""
    cells: list[str] = []
    known: dict[tuple[str, int], int] = {}
    places, index, rivals, parts = [], dict[str, int](), {}, {}
    for table in tables:
        header, seen, place = table.header, Counter[str](), []
        for cell in header.cells:
            seen[key(cell)] += 1
            place.append(known.setdefault((key(cell), seen[key(cell)]), len(cells)))
            cells += [cell] * (len(known) - len(cells))
        places.append(place)
        for name in (name for name in header.index if name not in index):
            index[name] = place[header.index[name]]
            if name in header.rivals:
                rivals[name] = tuple(place[k] for k in header.rivals[name])
            if name in header.parts:
                parts[name] = tuple(place[k] for k in header.parts[name])
    return Header(tuple(cells), index, rivals, (), parts), places


def _stacked(tables: list[dict[K, Column]], lengths: list[int]) -> dict[K, Column]:
    """A table that lacks a column is blank there. The tables give up their columns."""
    stacked = {}
    for name in dict.fromkeys(name for table in tables for name in table):
        values: list[str] = []
        blocks = []
        for table, length in zip(tables, lengths, strict=True):
            column = table.pop(name, None) or Column([""], np.zeros(length, np.int32))
            blocks.append(column.code + np.int32(len(values)))
            values += column.values
        stacked[name] = Column(values, np.concatenate(blocks)).merged()
    return stacked


def _mention_differences(tables: list[Table], notes: Notes) -> None:
    for name in dict.fromkeys(name for table in tables for name in table.columns):
        having = [table for table in tables if name in table]
        first = having[0]
        if lacking := [table.source for table in tables if name not in table]:
            notes.notice(f"{lacking[0]} has no {name} column, as {first.source} has; it is blank")
        if odd := [t for t in having if key(t.heading(name)) != key(first.heading(name))]:
            notes.notice(
                f"the {name} is read from {quoted(first.heading(name))} in {first.source}, but "
                f"from {quoted(odd[0].heading(name))} in {odd[0].source}"
            )


def _mention_overlap(table: Table, lengths: list[int], notes: Notes) -> None:
    """An export that is cut in parts shares only the order at each cut."""
    order, file = table["order"], np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    first_file = np.zeros(len(order.values), np.int32)
    first_file[order.code[::-1]] = file[::-1]
    starts = np.append(True, order.code[1:] != order.code[:-1])
    if (again := starts & (file != first_file[order.code]) & ~order.equals("")).any():
        names = order.take(again).values
        notes.notice(
            f"{table.at(again)}: {counted(len(names), 'order')} also in an earlier file "
            f"({some(names)}), each read as one order whose quantities add up; if the files "
            "overlap, remove the repeated rows, and if the numbers are reused, give --column "
            "orders.order=HEADER+HEADER with the date or the year"
        )
