"""Workbooks, through calamine."""

import re
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from io import BytesIO
from itertools import islice
from typing import IO, Any

import numpy as np

from pt_slap.errors import InputError
from pt_slap.readers import limits
from pt_slap.readers.cells import text_of
from pt_slap.readers.headers import Header, accept, recognise
from pt_slap.readers.memory import add_values
from pt_slap.readers.notes import Notes, choices, counted, quoted, some
from pt_slap.readers.table import Table, TableBuilder

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ROW = re.compile(rb""" r=["'][A-Za-z]*([0-9]{4,})""")
_WIDE_COLUMN = re.compile(rb""" r=["']([A-Za-z]{2,})[0-9]""")
_UNSAVED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_ROWS_AT_ONCE = 1 << 16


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
            _vet(content, source, notes)
        book = CalamineWorkbook.from_filelike(BytesIO(content))
        sheets = [_open(book, name, role, named) for name in _names(book, sheet, source)]
        chosen = _choose(sheets, role, source, notes)
        if len(book.sheet_names) > 1:
            source = f"{source}#{chosen.name}"
        accept(chosen.header, role, named, f"{source}, row {len(chosen.above) + 1}", notes)
        return _read(chosen, role, source)
    except BaseException as error:
        damage = zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError, UnicodeError
        library = type(error).__module__.startswith(("python_calamine", "pyo3"))
        if library or isinstance(error, damage):
            raise InputError(f"{source} cannot be read as a workbook: {error}") from None
        raise


def _vet(content: bytes, source: str, notes: Notes) -> None:
    """Refuse a workbook that would fill the memory, before calamine unpacks it."""
    with zipfile.ZipFile(BytesIO(content)) as archive:
        members = archive.infolist()
        size = sum(member.file_size for member in members)
        if size > limits.WORKBOOK_BYTES or limits.expands_without_end(len(content), size):
            raise InputError(
                f"{source} expands to {size >> 20:,} MiB; the limit for a workbook is "
                f"{limits.WORKBOOK_BYTES >> 20:,} MiB and {limits.EXPANSION} times its size"
            )
        if not any(member.filename.lower().endswith("workbook.xml") for member in members):
            raise InputError(
                f"{source} is an archive, not an .xlsx workbook; unpack it or save it as one"
            )
        for member in members:
            with archive.open(member) as part:  # Reading to its end checks the stated size.
                _vet_part(part, source, notes)


def _vet_part(part: IO[bytes], source: str, notes: Notes) -> None:
    rows, columns, tail = 1000, 26, b""
    errors = unsaved = False
    while chunk := part.read(1 << 22):
        text, tail = tail + chunk, chunk[-40:]
        rows = max([rows, *(int(row[:12]) for row in set(_ROW.findall(text)))])
        columns = max([columns, *map(_column_number, set(_WIDE_COLUMN.findall(text)))])
        errors |= b' t="e"' in text
        unsaved |= bool(_UNSAVED.search(text))
    if rows * columns > limits.SHEET_CELLS:
        raise InputError(
            f"{source} has a sheet that spans {rows:,} rows and {columns:,} columns, and the limit "
            f"is {limits.SHEET_CELLS:,} cells; delete the stray cells, or save it as CSV"
        )
    if errors:
        notes.notice(f"{source} has cells with errors such as #N/A, which are read as blank")
    if unsaved:
        notes.notice(f"{source} has formulas with no saved result, which are read as blank")


def _column_number(letters: bytes) -> int:
    return sum((letter & 31) * 26**k for k, letter in enumerate(reversed(letters[:8])))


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
