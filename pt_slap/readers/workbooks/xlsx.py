"""Excel workbooks, with `#N/A` and formulas that have no saved result as the text they show."""

import re
import zipfile
from typing import IO

from pt_slap.readers.notes import Notes
from pt_slap.readers.workbooks.book import Book, check_span, repacked

_FROM_1904 = re.compile(rb"""date1904=["'](?:1|true)""")
_ROW = re.compile(rb""" r=["'][A-Za-z]*([0-9]{4,})""")
_WIDE_COLUMN = re.compile(rb""" r=["']([A-Za-z]{2,})[0-9]""")
_ERROR = b' t="e"'
_NO_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_UNSAVED = re.compile(rb'<c (r="\w+")(?: s="\d+")?(?: t="n")?><f>([^<]*)' + _NO_RESULT.pattern)


def vetted(archive: zipfile.ZipFile, content: bytes, source: str, notes: Notes) -> Book:
    hidden = from_1904 = False
    for member in archive.infolist():
        with archive.open(member) as part:  # Reading to its end checks the stated size.
            hidden |= _scan(part, source)
        if member.filename.lower().endswith("workbook.xml"):
            from_1904 = bool(_FROM_1904.search(archive.read(member)))
    return Book(_revealed(archive, source, notes) if hidden else content, from_1904)


def _scan(part: IO[bytes], source: str) -> bool:
    """Check the span of a sheet, and say whether it may have cells that would read as blank."""
    rows, columns, tail, hidden = 1000, 26, b"", False
    while chunk := part.read(1 << 22):
        text, tail = tail + chunk, chunk[-40:]
        rows = max([rows, *(int(row[:12]) for row in set(_ROW.findall(text)))])
        columns = max([columns, *map(_column_number, set(_WIDE_COLUMN.findall(text)))])
        hidden = hidden or _ERROR in text or bool(_NO_RESULT.search(text))
    check_span(rows, columns, source)
    return hidden


def _column_number(letters: bytes) -> int:
    return sum((letter & 31) * 26**k for k, letter in enumerate(reversed(letters[:8])))


def _revealed(archive: zipfile.ZipFile, source: str, notes: Notes) -> bytes:
    changed = {}
    for name in (name for name in archive.namelist() if "worksheets/" in name):
        part = archive.read(name).replace(_ERROR, b' t="str"')
        changed[name], unsaved = _UNSAVED.subn(rb'<c \1 t="str"><v>=\2</v></c>', part)
        if unsaved:
            notes.notice(f"{source} has formulas with no saved result, read as their text")
    return repacked(archive, changed)
