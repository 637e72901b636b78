"""A look inside an .xlsx file, for what calamine would choke on or read as blank."""

import re
import zipfile
from io import BytesIO
from typing import IO

from pt_slap.errors import InputError
from pt_slap.readers import limits
from pt_slap.readers.notes import Notes

_ROW = re.compile(rb""" r=["'][A-Za-z]*([0-9]{4,})""")
_WIDE_COLUMN = re.compile(rb""" r=["']([A-Za-z]{2,})[0-9]""")
_ERROR = b' t="e"'
_NO_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_UNSAVED = re.compile(rb'<c (r="\w+")(?: s="\d+")?(?: t="n")?><f>([^<]*)' + _NO_RESULT.pattern)


def vetted(content: bytes, source: str, notes: Notes) -> bytes:
    """The workbook with `#N/A`, and formulas that have no saved result, as the text they show.

    One that would fill the memory is refused before it is unpacked.
    """
    with zipfile.ZipFile(BytesIO(content)) as archive:
        members = archive.infolist()
        size = sum(member.file_size for member in members)
        if size > limits.WORKBOOK_BYTES or limits.expands_without_end(len(content), size):
            raise InputError(
                f"{source} expands to {size >> 20:,} MiB; the limit for a workbook is "
                f"{limits.WORKBOOK_BYTES >> 20:,} MiB and {limits.EXPANSION} times its size"
            )
        if not any(member.filename.lower().endswith("workbook.xml") for member in members):
            raise InputError(f"{source} is an archive, not an .xlsx workbook; unpack it")
        hidden = False
        for member in members:
            with archive.open(member) as part:  # Reading to its end checks the stated size.
                hidden |= _scan(part, source)
        return _revealed(archive, source, notes) if hidden else content


def _scan(part: IO[bytes], source: str) -> bool:
    """Check the span of a sheet, and say whether it may have cells that would read as blank."""
    rows, columns, tail, hidden = 1000, 26, b"", False
    while chunk := part.read(1 << 22):
        text, tail = tail + chunk, chunk[-40:]
        rows = max([rows, *(int(row[:12]) for row in set(_ROW.findall(text)))])
        columns = max([columns, *map(_column_number, set(_WIDE_COLUMN.findall(text)))])
        hidden = hidden or _ERROR in text or bool(_NO_RESULT.search(text))
    if rows * columns > limits.SHEET_CELLS:
        raise InputError(
            f"{source} has a sheet that spans {rows:,} rows and {columns:,} columns, and the limit "
            f"is {limits.SHEET_CELLS:,} cells; delete the stray cells, or save it as CSV"
        )
    return hidden


def _column_number(letters: bytes) -> int:
    return sum((letter & 31) * 26**k for k, letter in enumerate(reversed(letters[:8])))


def _revealed(archive: zipfile.ZipFile, source: str, notes: Notes) -> bytes:
    content = BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if "worksheets/" in name:
                part = part.replace(_ERROR, b' t="str"')
                part, unsaved = _UNSAVED.subn(rb'<c \1 t="str"><v>=\2</v></c>', part)
                if unsaved:
                    notes.notice(f"{source} has formulas with no saved result, read as their text")
            copy.writestr(name, part)
    return content.getvalue()
