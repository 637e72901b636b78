"""CSV and the like. Python's `csv` reads each block that is too small or too odd for `Bulk`."""

import csv
import re
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from pt_slap.errors import InputError
from pt_slap.readers import limits
from pt_slap.readers.formats.bulk import Bulk
from pt_slap.readers.formats.shifts import Shifts
from pt_slap.readers.formats.table import Table, TableBuilder
from pt_slap.readers.headers.choices import Choices
from pt_slap.readers.headers.recognition import Header, recognise
from pt_slap.readers.headers.review import SAMPLE_ROWS, accept, by_column
from pt_slap.readers.notes import Notes

if TYPE_CHECKING:
    from _csv import Reader

BULK_FROM_BYTES = 1 << 20
"""A smaller block is read before Arrow would be imported."""
_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_PADDING = re.compile(r'" +(?=[,;\t|]|$)', re.MULTILINE)
_TRIED_LENGTH, _HEADER_LINES = 1 << 15, 10
"""The most characters in a line of a header, and the most lines that its quoted cells may span."""
_LOOK_AHEAD = 20
"""The lines below a complete header in which a better one is still looked for."""


def read_delimited(
    blocks: Iterator[bytes], role: str, source: str, named: Choices, notes: Notes
) -> Table:
    """Read blocks of lines, as `Decoder` gives them."""
    start = b""
    while start.count(b"\n") < limits.TITLE_ROWS + SAMPLE_ROWS and (block := next(blocks, b"")):
        start += block
    *top, _ = start.split(b"\n", limits.TITLE_ROWS + SAMPLE_ROWS)
    lines = [line.decode() for line in top]
    header, separator, first, end = _find_header(lines[: limits.TITLE_ROWS], role, named)
    sample = [_split([text], separator)[0] for text in lines[end : end + SAMPLE_ROWS]]
    where = f"{source}, line {first + 1}" if any(header.cells) else source
    more = len(lines) > limits.TITLE_ROWS
    header = accept(header, role, named, where, notes, by_column(sample), more)

    builder, shifts = TableBuilder(role, source, header), Shifts(header, sample)
    bulk = Bulk(builder, separator, shifts.usual)
    line, unfinished = end + 1, b""
    for block in chain([start.split(b"\n", end)[-1]], blocks):
        block, unfinished = unfinished + block, b""
        if len(block) < BULK_FROM_BYTES or not bulk.add(block, line):
            bulk.flush()
            unfinished = _add_rows(builder, block, separator, line, shifts)
        line += block.count(b"\n") - unfinished.count(b"\n")
    if unfinished:
        raise _open_quote(source, line)
    bulk.flush()
    return builder.finish(
        "line", separator, [_split([text], separator)[0] for text in lines[:first]]
    )


def _find_header(lines: list[str], role: str, named: Choices) -> tuple[Header, str, int, int]:
    """The header and its separator, and the lines that it spans."""
    declared = _DECLARED.fullmatch(lines[0]) if lines else None
    separators = declared[1] if declared and declared[1] != '"' else _SEPARATORS
    best = recognise([], role, named), separators[0], 0, 0
    end = 0
    for first, text in enumerate(lines):
        if first < end or len(text) > _TRIED_LENGTH:
            continue
        for separator in [each for each in separators if each in text] or separators[0]:
            cells, spanned = _split(lines[first : first + _HEADER_LINES], separator)
            header = recognise(cells, role, named)
            if header.beats(best[0]):
                best = header, separator, first, first + spanned
                end = 0 if header.missing else first + spanned
        known = best[0].index.keys() - {"description"}
        if not best[0].missing and len(known) > 1 and first > best[2] + _LOOK_AHEAD:
            break
    return best


def _split(lines: list[str], separator: str) -> tuple[list[str], int]:
    """The first row of some lines, and how many of them it takes."""
    rows = _reader([line[:_TRIED_LENGTH] + "\n" for line in lines], separator)
    try:
        return next(rows), rows.line_num
    except csv.Error:
        return [], 1


def _reader(lines: list[str], separator: str, strict: bool = False) -> "Reader":
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=strict)


def _add_rows(
    builder: TableBuilder, block: bytes, separator: str, line: int, shifts: Shifts
) -> bytes:
    """Add a block, row by row. Returns its last lines if they end inside a quoted cell."""
    lines = [text + "\n" for text in block.decode().split("\n")]  # The last one is ours.
    source, width = builder.source, len(builder.header.cells)
    reader = _reader(lines, separator)
    cells: list[str] = []
    starts: list[int] = []
    start = 0
    try:
        for row in reader:
            end = reader.line_num
            if end == len(lines):
                break
            if end > start + 1:
                _check_quotes(lines[start:end], separator, width, source, line + start)
            if len(row) != width or width > shifts.usual:
                if any(cell.strip() for cell in row[width:]) or shifts.has_shifted(row):
                    raise InputError(
                        f"{source}, line {line + start}: {len(row)} cells under "
                        f"{min(width, len(row) - 1)} headers; "
                        f"a cell with {separator!r} in it needs quotes around it"
                    )
                row = (row + [""] * width)[:width]
            cells += row
            starts.append(start)
            start = end
    except csv.Error:
        if reader.line_num > start + 1:
            raise _open_quote(source, line + start) from None
        raise InputError(
            f"{source}, line {line + start}: a cell has over {csv.field_size_limit():,} "
            "characters, which is the limit"
        ) from None
    builder.add_lines(line + np.array(starts, np.int64))
    for name, k in builder.header.kept.items():
        builder.add_cells(name, cells[k::width])
    return "".join(lines[start:-1]).encode()


def _check_quotes(lines: list[str], separator: str, width: int, source: str, line: int) -> None:
    """A row of several lines may be a stray quote that has swallowed other rows."""
    try:
        list(_reader([_PADDING.sub('"', text) for text in lines], separator, strict=True))
    except csv.Error:
        raise _open_quote(source, line) from None
    if width > 1 and all(text.count(separator) == width - 1 for text in lines):
        raise InputError(
            f"{source}, line {line}: a quote runs on to line {line + len(lines) - 1}, but each of "
            "these lines looks like a whole row; remove the stray quote"
        )


def _open_quote(source: str, line: int) -> InputError:
    return InputError(f"{source}, line {line}: a quote opens here and is not closed")
