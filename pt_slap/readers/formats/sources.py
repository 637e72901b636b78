"""Open a table, wherever it is, and keep its rows of data that the user asks for."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Protocol, TypeAlias

from pt_slap.errors import InputError
from pt_slap.readers.formats.combining import combined
from pt_slap.readers.formats.conditions import keep_where
from pt_slap.readers.formats.decoration import drop_decoration
from pt_slap.readers.formats.files import files_of, read_file
from pt_slap.readers.formats.joining import join_columns, merge_twins
from pt_slap.readers.formats.memory import read_memory
from pt_slap.readers.formats.signatures import NoTableError
from pt_slap.readers.formats.table import Table
from pt_slap.readers.headers.choices import Choices
from pt_slap.readers.headers.recognition import recognise
from pt_slap.readers.headers.review import NoHeaderError, mention_rivals, refuse_unknown_conditions
from pt_slap.readers.headers.spelling import key
from pt_slap.readers.headers.vocabulary import ASIDE
from pt_slap.readers.notes import Notes, counted, quoted


class Frame(Protocol):
    """A pandas or polars frame."""

    @property
    def columns(self) -> Any: ...


Source: TypeAlias = str | os.PathLike[str] | Frame | Mapping[Any, Any] | Iterable[Any]
"""A path, or a table in memory."""

_DOCUMENTS = (".md", ".toml", ".log", ".pdf", ".png", ".jpg", ".svg", ".docx", ".pptx", ".h5")
"""Beside the files of a history, these are no part of it."""


def read_table(source: Source, role: str, named: Choices, notes: Notes) -> Table:
    """The rows of data of a table. `named` comes from `Reading.named`."""
    if isinstance(source, str | os.PathLike):
        table = _read_files(os.fspath(source), role, named, notes)
    else:
        table = _tidied(read_memory(source, role, named, notes).finish("row"))
    if not len(table):
        raise InputError(f"{table.source} has a header but no rows")
    # Which of several is the SKU depends on the other tables: see `tables/sku_column.py`.
    names = [name for name in table.header.rivals if name not in (*ASIDE, "sku")]
    mention_rivals(table.header, names, role, table.source, notes)
    keep_where(table, named.conditions, notes)
    return table


def _tidied(table: Table) -> Table:
    drop_decoration(table)
    merge_twins(table)
    join_columns(table)
    return table


def _read_files(name: str, role: str, named: Choices, notes: Notes) -> Table:
    tables: list[Table] = []
    failed: dict[str, InputError] = {}
    told: dict[str, str] = {}
    for file in files_of(name, role, notes):
        own = Notes()
        choices = replace(named, one_of_several=not name.startswith(file.name))
        try:
            tables.append(_tidied(read_file(file, role, choices, own)))
        except (NoHeaderError, NoTableError) as error:
            failed[file.name] = error
            continue
        for notice in own.notices:  # What holds for each month is said of the first.
            told.setdefault(notice.replace(file.name, ""), notice)
    for source, failure in failed.items():
        if not tables or not _is_something_else(source, failure, tables):
            raise failure
        notes.notice(f"left out {source}, which is no table of orders")
    for notice in told.values():
        notes.notice(notice)
    tables = [table for table in tables if len(table)] or tables[:1]
    for header in dict.fromkeys(each.header for each in named.conditions if not each.keeps_all):
        lacking = [table.source for table in tables if not table.header.filtered_by(header)]
        if 0 < len(lacking) < len(tables):
            files = f"{counted(len(lacking), 'file')}, such as {lacking[0]}"
            notes.notice(f"no column {quoted(header)} in {files}; for --where, it is blank there")
    table = combined(tables, name, notes)
    refuse_unknown_conditions(table.header, named, table.source)
    return table


def _is_something_else(source: str, failure: InputError, tables: list[Table]) -> bool:
    """A file that may be a part of the history must be read, or it would be missed."""
    if source.lower().endswith(_DOCUMENTS):
        return True
    if not isinstance(failure, NoHeaderError):
        return False
    cells, known = failure.cells, [table.header.cells for table in tables]
    if not recognise(cells, "orders", Choices()).missing:
        return False
    if not all(recognise(cells, role, Choices()).missing for role in ("slots", "skus")):
        return not {"date", "order"} & recognise(cells, "orders", Choices()).index.keys()
    shared = {key(cell) for cell in cells} & {key(cell) for each in known for cell in each}
    return len(cells) < 2 or (len(cells) not in map(len, known) and not shared - {""})
