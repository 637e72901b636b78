"""Workbooks, through calamine."""

import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from io import BytesIO
from itertools import islice, zip_longest
from typing import Any

import numpy as np

from pt_slap.errors import InputError
from pt_slap.readers import limits
from pt_slap.readers.formats.cells import text_of
from pt_slap.readers.formats.memory import add_values
from pt_slap.readers.formats.signatures import ZIP
from pt_slap.readers.formats.table import Table, TableBuilder
from pt_slap.readers.headers.choices import Choices
from pt_slap.readers.headers.recognition import Header, recognise
from pt_slap.readers.headers.review import SAMPLE_ROWS, accept, by_column
from pt_slap.readers.notes import Notes, choices, counted, quoted, some
from pt_slap.readers.workbooks import archive, xls
from pt_slap.readers.workbooks.book import ERROR, Book, Merge

_DAYS_TO_1904 = 1462
_SERIALS = 10_000, 100_000
"""Of five digits, as `dates.py` takes them."""
_ROWS_AT_ONCE = 1 << 16
"""Rows become Python objects in blocks of this size, to bound the memory."""


@dataclass(frozen=True)
class _Sheet:
    name: str
    cells: Any
    merges: Sequence[Merge]
    header: Header
    above: list[list[str]]
    below: list[list[str]]
    """The first rows of data."""


def read_workbook(
    content: bytes,
    role: str,
    source: str,
    sheet: str | None,
    named: Choices,
    notes: Notes,
    unpacks: Callable[[int], None],
) -> Table:
    """Read the named sheet, or else the one that has this kind of table."""
    from python_calamine import CalamineWorkbook

    try:
        zipped = content.startswith(ZIP)
        vetted = archive.vetted(content, source, notes, unpacks) if zipped else xls.vetted(content)
        book = CalamineWorkbook.from_filelike(BytesIO(vetted.content))
        sheets = [_open(book, vetted, name, role, named) for name in _names(book, sheet, source)]
        chosen = _choose(sheets, role, source, notes)
        if len(book.sheet_names) > 1:
            source = f"{source}#{chosen.name}"
        where = f"{source}, row {len(chosen.above) + 1}" if any(chosen.header.cells) else source
        more = chosen.cells.total_height >= limits.TITLE_ROWS
        header = accept(chosen.header, role, named, where, notes, by_column(chosen.below), more)
        return _read(replace(chosen, header=header), vetted, role, source)
    except BaseException as error:
        damage = zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError, UnicodeError
        library = type(error).__module__.startswith(("python_calamine", "pyo3"))
        if library or isinstance(error, damage):
            cause = " ".join(str(error).split())[:200]
            raise InputError(f"{source} cannot be read as a workbook: {cause}") from None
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


def _open(book: Any, vetted: Book, name: str, role: str, named: Choices) -> _Sheet:
    cells = book.get_sheet_by_name(name, load_merged_cells=vetted.merges is None)
    merges = cells.merged_cell_ranges if vetted.merges is None else vetted.merges.get(name, ())
    top = cells.to_python(skip_empty_area=False, nrows=limits.TITLE_ROWS + SAMPLE_ROWS)
    rows = [["" if cell == "" else text_of(cell) for cell in row] for row in top]
    best, first = recognise([], role, named), 0
    for k, row in enumerate(rows[: limits.TITLE_ROWS]):
        if (header := recognise(row, role, named)).beats(best):
            best, first = header, k
    return _Sheet(name, cells, merges, best, rows[:first], rows[first + 1 :][:SAMPLE_ROWS])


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


def _read(sheet: _Sheet, book: Book, role: str, source: str) -> Table:
    builder = TableBuilder(role, source, sheet.header)
    first = len(sheet.above) + 1
    left = sheet.cells.start[1]  # Rows come from the top, but from the first column in use.
    merged = {
        (y, x)
        for (top, x), (bottom, _) in sheet.merges
        if top >= first and x in sheet.header.kept.values()
        for y in range(top + 1, min(bottom, sheet.cells.end[0]) + 1)
    }
    rows = islice(_rows(sheet, book), first, None)
    previous: dict[str, object] = {}
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        builder.add_lines(np.arange(len(block)) + first + 1)
        for name, x in sheet.header.kept.items():
            cells = [row[x - left] for row in block]
            if merged:
                for k in range(len(cells)):
                    if (first + k, x) in merged:
                        cells[k] = cells[k - 1] if k else previous[name]
                previous[name] = cells[-1]
            if book.from_1904 and name == "date":
                cells = list(map(_from_1900, cells))
            add_values(builder, name, cells)
        first += len(block)
    return builder.finish("row", titles=sheet.above)


def _rows(sheet: _Sheet, book: Book) -> Iterator[list[Any]]:
    """With the cells whose formula failed, which calamine gives as blank."""
    from python_calamine import CalamineWorkbook

    if book.flagged is None:
        yield from sheet.cells.iter_rows()
        return
    flagged = CalamineWorkbook.from_filelike(BytesIO(book.flagged))
    flagged_rows = flagged.get_sheet_by_name(sheet.name, load_merged_cells=False).iter_rows()
    for row in sheet.cells.iter_rows():
        flags = next(flagged_rows, [])
        pairs = zip_longest(row, flags[: len(row)])
        yield [ERROR if cell == "" and isinstance(flag, bool) else cell for cell, flag in pairs]


def _from_1900(cell: object) -> object:
    """calamine converts only the serials that are formatted as dates."""
    if isinstance(cell, int | float) and _SERIALS[0] <= cell < _SERIALS[1]:
        return cell + _DAYS_TO_1904
    return cell
