"""Workbooks, through calamine."""

import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from io import BytesIO
from itertools import islice
from typing import Any

import numpy as np

from pt_slap.errors import InputError
from pt_slap.readers import limits
from pt_slap.readers.formats.archive import vetted
from pt_slap.readers.formats.cells import text_of
from pt_slap.readers.formats.headers import Header, accept, recognise
from pt_slap.readers.formats.memory import add_values
from pt_slap.readers.formats.table import Table, TableBuilder
from pt_slap.readers.notes import Notes, choices, counted, quoted, some

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ROWS_AT_ONCE = 1 << 16
"""Rows become Python objects in blocks of this size, to bound the memory."""


@dataclass(frozen=True)
class _Sheet:
    name: str
    cells: Any
    header: Header
    above: list[list[str]]


def read_workbook(
    content: bytes,
    role: str,
    source: str,
    sheet: str | None,
    named: Mapping[str, str],
    notes: Notes,
) -> Table:
    """Read the named sheet, or else the one that has this kind of table."""
    from python_calamine import CalamineWorkbook

    try:
        if content.startswith(SIGNATURES[0]):
            content = vetted(content, source, notes)
        book = CalamineWorkbook.from_filelike(BytesIO(content))
        sheets = [_open(book, name, role, named) for name in _names(book, sheet, source)]
        chosen = _choose(sheets, role, source, notes)
        if len(book.sheet_names) > 1:
            source = f"{source}#{chosen.name}"
        where = f"{source}, row {len(chosen.above) + 1}" if any(chosen.header.cells) else source
        accept(chosen.header, role, named, where, notes)
        return _read(chosen, role, source)
    except BaseException as error:
        damage = zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError, UnicodeError
        library = type(error).__module__.startswith(("python_calamine", "pyo3"))
        if library or isinstance(error, damage):
            raise InputError(f"{source} cannot be read as a workbook: {error}") from None
        raise


def _names(book: Any, sheet: str | None, source: str) -> list[str]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if sheet is None:
        names = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
        if not names:
            raise InputError(f"{source} has no visible sheet")
        return names
    names = [each.name for each in sheets if each.name.casefold() == sheet.casefold()]
    if not names:
        raise InputError(
            f"{source} has no sheet {quoted(sheet)}; {choices(sheet, book.sheet_names)}"
        )
    return names


def _open(book: Any, name: str, role: str, named: Mapping[str, str]) -> _Sheet:
    cells = book.get_sheet_by_name(name)
    top = cells.to_python(skip_empty_area=False, nrows=limits.TITLE_ROWS)
    rows = [list(map(text_of, row)) for row in top]
    best, first = recognise([], role, named), 0
    for k, row in enumerate(rows):
        if (header := recognise(row, role, named)).beats(best):
            best, first = header, k
    return _Sheet(name, cells, best, rows[:first])


def _choose(sheets: list[_Sheet], role: str, source: str, notes: Notes) -> _Sheet:
    fitting = [sheet for sheet in sheets if not sheet.header.missing]
    if len(fitting) < 2:
        return max(sheets, key=lambda sheet: sheet.header.merit)
    best = [sheet for sheet in fitting if sheet.name.strip().casefold() == role] or [
        sheet for sheet in fitting if sheet.header.merit == max(s.header.merit for s in fitting)
    ]
    if len(best) > 1:
        raise InputError(
            f"{source}: sheets {some(sheet.name for sheet in best)} could each be the {role}; "
            f"choose one, as in {source}#{best[0].name}"
        )
    notes.notice(
        f"{source} has {counted(len(fitting), 'sheet')} that could be the {role}, and only "
        f"{quoted(best[0].name)} is read; FILE#SHEET chooses another"
    )
    return best[0]


def _read(sheet: _Sheet, role: str, source: str) -> Table:
    builder = TableBuilder(role, source, sheet.header)
    first = len(sheet.above) + 1
    left = sheet.cells.start[1]  # Rows come from the top, but from the first column in use.
    merged = {
        (y, x)
        for (top, x), (bottom, _) in sheet.cells.merged_cell_ranges or ()
        if top >= first and x in sheet.header.index.values()
        for y in range(top + 1, min(bottom, sheet.cells.end[0]) + 1)
    }
    rows = islice(sheet.cells.iter_rows(), first, None)
    previous: dict[int, object] = {}
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        builder.add_lines(np.arange(len(block)) + first + 1)
        for name, x in sheet.header.index.items():
            cells = [row[x - left] for row in block]
            if merged:
                for k in range(len(cells)):
                    if (first + k, x) in merged:
                        cells[k] = cells[k - 1] if k else previous[x]
                previous[x] = cells[-1]
            add_values(builder, name, cells)
        first += len(block)
    return builder.finish("row", titles=sheet.above)
