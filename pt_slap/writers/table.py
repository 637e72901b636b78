"""Any table, as CSV or as a workbook."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from pt_slap.writers.files import write_file
from pt_slap.writers.workbook import PrintedSheet, workbook

Columns = Mapping[str, Iterable[Any]]

_RUNS = re.compile(r"(?!-[0-9]+(\.[0-9]+)?\Z)'*[=+\-@\t\r]")
"""What a spreadsheet would run, and text that the reader would take for an escape of that. A
negative number is neither."""


def write_table(path: Path | str, columns: Columns) -> None:
    """Write a workbook if the name ends in `.xlsx`, and otherwise CSV: whole, or not at all.

    Text stays text, numbers stay numbers, and `None` is an empty cell.
    """
    write_file(Path(path), table_content(Path(path).name, columns))


def table_content(name: str, columns: Columns, printed: PrintedSheet | None = None) -> bytes:
    """What `write_table` puts in a file of this name. A workbook also gets the `printed` sheet."""
    if name.lower().endswith(".xlsx"):
        return workbook(list(_rows(columns)), len(columns), printed)
    text = io.StringIO()
    write_csv(text, columns)
    return text.getvalue().encode()


def write_csv(file: TextIO, columns: Columns) -> None:
    """A cell that a spreadsheet would run gets a leading `'`, which the reader removes."""
    rows = (
        ["'" + cell if isinstance(cell, str) and _RUNS.match(cell) else cell for cell in row]
        for row in _rows(columns)
    )
    csv.writer(file, lineterminator="\n").writerows(rows)


def _rows(columns: Columns) -> Iterator[Iterable[Any]]:
    yield columns
    cells = (each.tolist() if isinstance(each, np.ndarray) else each for each in columns.values())
    yield from zip(*cells, strict=True)
