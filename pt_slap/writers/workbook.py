"""Workbooks in which no text is a formula: a table that reads back exactly, and one to print."""

import io
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from textwrap import wrap
from typing import Any

import numpy as np

from pt_slap.errors import InputError

_UNWRAPPED = re.compile(r"""'+[=+\-@\t\r]|=".*"\Z""", re.DOTALL)
"""Text that the reader would change, wherever it stands."""
_SHEET_ROWS, _CELL_LENGTH = 1_048_576, 32_767
"""Excel's limits on the rows of a sheet and the characters of a cell."""
_LINE_POINTS, _MARGIN_POINTS = 15, 5
"""The height of a line in the default font, and room for a pen."""
_CAPITAL_WIDTH = 1.2
"""A column's width counts digits, and many descriptions are all in capitals."""


@dataclass(frozen=True)
class PrintedSheet:
    """A table for people to read on paper."""

    name: str
    advice: str
    """At the top of each page."""
    headings: Sequence[str]
    widths: Sequence[int]
    """In characters."""
    rows: Sequence[Sequence[str | int]]
    ruled: Collection[int]
    """The rows with a heavy line under them, from 0."""
    printed: int
    """How many rows are in the print area. A line with `about_rest` comes before any others."""
    about_rest: str


def workbook(rows: Sequence[Iterable[Any]], width: int, printed: PrintedSheet | None) -> bytes:
    """`rows`, with their header, make the first sheet."""
    import xlsxwriter

    longest = len(rows) + bool(printed and printed.printed < len(printed.rows))
    if longest > _SHEET_ROWS:
        raise InputError(f"a workbook holds {_SHEET_ROWS:,} rows, not {longest:,}; write CSV")
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # Equal tables, equal files.
        _add_table(book, rows, width)
        if printed:
            _add_printed(book, printed)
    return content.getvalue()


def _add_table(book: Any, rows: Sequence[Iterable[Any]], width: int) -> None:
    sheet, as_text = book.add_worksheet(), book.add_format({"num_format": "@"})
    sheet.freeze_panes(1, 0)
    sheet.set_column(0, width - 1, 14)
    for y, row in enumerate(rows):
        for x, cell in enumerate(row):
            if isinstance(cell, int | float | np.number):
                sheet.write_number(y, x, cell)
            elif len(text := "" if cell is None else str(cell)) >= _CELL_LENGTH:
                raise InputError(f"{text[:20]!r}... is too long for a workbook; write CSV")
            else:
                _write_text(sheet, y, x, "'" * bool(_UNWRAPPED.match(text)) + text, as_text)


def _add_printed(book: Any, printed: PrintedSheet) -> None:
    sheet = book.add_worksheet(printed.name)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(left=0.4, right=0.4)
    sheet.repeat_rows(0)
    sheet.freeze_panes(1, 0)
    sheet.set_header("&L" + printed.advice.replace("&", "&&"))
    sheet.set_footer("&L&Z&F&RPage &P of &N")  # The file's path tells which run a page is from.
    look = {"text_wrap": True, "valign": "top", "align": "left", "border": 1}
    heading = book.add_format(look | {"bold": True, "bottom": 2})
    for x, (text, width) in enumerate(zip(printed.headings, printed.widths, strict=True)):
        sheet.set_column(x, x, width)
        _write_text(sheet, 0, x, text, heading)
    as_number, as_text = (
        [book.add_format(look | {"num_format": form, "bottom": line}) for line in (1, 5)]
        for form in ("0", "@")
    )
    if printed.printed < len(printed.rows):
        y, right = printed.printed + 1, len(printed.headings) - 1
        sheet.merge_range(y, 0, y, right, printed.about_rest, heading)
        sheet.print_area(0, 0, y, right)
    for k, row in enumerate(printed.rows):
        y, ruled = k + 1 + (k >= printed.printed), k in printed.ruled
        sheet.set_row(y, _LINE_POINTS * max(map(_lines, row, printed.widths)) + _MARGIN_POINTS)
        for x, cell in enumerate(row):
            if isinstance(cell, int):
                sheet.write_number(y, x, cell, as_number[ruled])
            else:
                _write_text(sheet, y, x, cell, as_text[ruled])


def _lines(cell: str | int, width: int) -> int:
    """Not every program fits a row to its wrapped text, so the height is written out."""
    text, room = str(cell), int(width / _CAPITAL_WIDTH)
    return 1 if len(text) <= room else len(wrap(text, room, break_on_hyphens=False))


def _write_text(sheet: Any, y: int, x: int, text: str, style: Any) -> None:
    if not text:
        sheet.write_blank(y, x, None, style)
    elif text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its XML.
        sheet.write_rich_string(y, x, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(y, x, text, style)
