"""Binary Excel workbooks. The numbers of the records are those of [MS-XLSB], section 2.3."""

import re
import struct
import zipfile
from collections.abc import Iterator

from pt_slap.errors import InputError
from pt_slap.readers.notes import Notes
from pt_slap.readers.workbooks.book import ERROR, Book, Merge, check_span, repacked

_ROW, _CELLS, _ERRORS, _STRING = 0, range(2, 12), (3, 11), 6
_DIMENSIONS, _PROPERTIES, _SHEET, _MERGE = 148, 153, 156, 176
_RELATION = re.compile(r"<Relationship\b[^<>]*>")
_ERROR_TEXT = struct.pack("<I", len(ERROR)) + ERROR.encode("utf-16-le")


def vetted(archive: zipfile.ZipFile, content: bytes, source: str, notes: Notes) -> Book:
    from_1904, merges, changed = False, {}, dict[str, bytes]()
    try:
        book, parts = archive.read("xl/workbook.bin"), _parts(archive)
        for kind, _, start, end in _records(book):
            if kind == _PROPERTIES:
                from_1904 = bool(book[start] & 1)
            elif kind == _SHEET:
                relation, after = _string(book[start:end], 8)
                name, part = _string(book[start:end], after)[0], parts[relation]
                merges[name], revealed = _sheet(archive.read(part), source)
                changed |= {part: revealed} if revealed else {}
    except (LookupError, struct.error):
        raise InputError(f"{source} cannot be read as a workbook: a part is damaged") from None
    return Book(repacked(archive, changed) if changed else content, from_1904, merges)


def _parts(archive: zipfile.ZipFile) -> dict[str, str]:
    tags = _RELATION.findall(archive.read("xl/_rels/workbook.bin.rels").decode())
    found = (dict(re.findall(r"""(\w+)=["']([^"']*)""", tag)) for tag in tags)
    return {each["Id"]: "xl/" + each["Target"].removeprefix("/xl/") for each in found}


def _sheet(data: bytes, source: str) -> tuple[list[Merge], bytes]:
    """Its merged cells, and if any formula failed, the sheet with text in those cells."""
    rows = columns = done = 0
    merges: list[Merge] = []
    pieces = []
    for kind, head, start, end in _records(data):
        if kind in _CELLS:
            columns = max(columns, int.from_bytes(data[start : start + 4], "little") + 1)
            if kind in _ERRORS:
                cell = data[start : start + 8] + _ERROR_TEXT
                pieces += [data[done:head], bytes([_STRING, len(cell)]), cell]
                done = end
        elif kind == _ROW:
            rows = max(rows, int.from_bytes(data[start : start + 4], "little") + 1)
        elif kind in (_MERGE, _DIMENSIONS):
            top, bottom, left, right = struct.unpack_from("<4I", data, start)
            merges += [((top, left), (bottom, right))] * (kind == _MERGE)
    check_span(rows, columns, source)
    return merges, b"".join([*pieces, data[done:]]) if pieces else b""


def _records(data: bytes) -> Iterator[tuple[int, int, int, int]]:
    """Each one's kind, and where its head starts, and its body starts and ends."""
    at = 0
    while at < len(data):
        head = at
        kind, at = _number(data, at, 2)
        size, at = _number(data, at, 4)
        if at + size > len(data):
            raise IndexError
        yield kind, head, at, at + size
        at += size


def _number(data: bytes, at: int, most: int) -> tuple[int, int]:
    """Seven bits to a byte, while the eighth is set."""
    value = 0
    for k in range(most):
        value |= (data[at + k] & 127) << 7 * k
        if data[at + k] < 128:
            break
    return value, at + k + 1


def _string(data: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * struct.unpack_from("<I", data, at)[0]
    return data[at + 4 : end].decode("utf-16-le"), end
