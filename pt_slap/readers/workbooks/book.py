"""A workbook that is safe to open, with what calamine does not tell of it."""

import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from io import BytesIO

from pt_slap.errors import InputError
from pt_slap.readers import limits

Merge = tuple[tuple[int, int], tuple[int, int]]
"""The first and the last cell, each as row and column from 0."""
ERROR = "#N/A"
"""The text of a cell whose formula failed, where the kind of failure is not at hand."""


@dataclass(frozen=True)
class Book:
    content: bytes
    from_1904: bool = False
    """Its date serials count from 1904, as on old Macs."""
    merges: Mapping[str, Sequence[Merge]] | None = None
    """By sheet, or None if calamine is to find them."""
    flagged: bytes | None = None
    """A copy in which the cells whose formula failed are booleans."""


def check_span(rows: int, columns: int, source: str) -> None:
    if rows * columns > limits.SHEET_CELLS or columns > limits.SHEET_COLUMNS:
        raise InputError(
            f"{source} has a sheet that spans {rows:,} rows and {columns:,} columns, and the limit "
            f"is {limits.SHEET_CELLS:,} cells, in {limits.SHEET_COLUMNS:,} columns; delete the "
            "stray cells, or save it as CSV"
        )


def repacked(archive: zipfile.ZipFile, changed: Mapping[str, bytes]) -> bytes:
    """A copy of a workbook with some of its parts replaced."""
    content = BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, changed[name] if name in changed else archive.read(name))
    return content.getvalue()
