"""The workbooks that are zip archives."""

import zipfile
from collections.abc import Callable
from io import BytesIO

from pt_slap.errors import InputError
from pt_slap.readers import limits
from pt_slap.readers.formats.signatures import NoTableError
from pt_slap.readers.notes import Notes
from pt_slap.readers.workbooks import ods, xlsb, xlsx
from pt_slap.readers.workbooks.book import Book

_KINDS = {"workbook.xml": xlsx.vetted, "workbook.bin": xlsb.vetted, "content.xml": ods.vetted}
_DOCUMENTS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint file",
    "Index/Document.iwa": "a Numbers file",
}


def is_workbook(archive: zipfile.ZipFile, source: str) -> bool:
    for name, kind in _DOCUMENTS.items():
        if name in archive.namelist():
            raise NoTableError(f"{source} is {kind}, which is not read; export the table as CSV")
    return bool(_kinds(archive))


def _kinds(archive: zipfile.ZipFile) -> list[str]:
    return [end for end in _KINDS if any(name.lower().endswith(end) for name in archive.namelist())]


def vetted(content: bytes, source: str, notes: Notes, unpacks: Callable[[int], None]) -> Book:
    """One that would fill the memory is refused before it is unpacked."""
    with zipfile.ZipFile(BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > limits.WORKBOOK_BYTES or limits.expands_without_end(len(content), size):
            raise InputError(
                f"{source} expands to {size >> 20:,} MiB; the limit for a workbook is "
                f"{limits.WORKBOOK_BYTES >> 20:,} MiB and {limits.EXPANSION} times its size"
            )
        if not is_workbook(archive, source):
            raise InputError(f"{source} is an archive in an archive; unpack it")
        if len(kinds := _kinds(archive)) > 1:  # calamine might open it as the other.
            raise InputError(f"{source} is two kinds of workbook at once; save it again")
        unpacks(size)
        return _KINDS[kinds[0]](archive, content, source, notes)
