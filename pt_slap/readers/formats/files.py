"""From a path to the files that it stands for, and from each file to a table."""

import glob
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from io import BytesIO
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import Any

from pt_slap.errors import InputError
from pt_slap.readers import limits
from pt_slap.readers.formats import encodings, signatures
from pt_slap.readers.formats.cells import natural
from pt_slap.readers.formats.decoding import Decoder, local_path
from pt_slap.readers.formats.delimited import read_delimited
from pt_slap.readers.formats.json_rows import read_json
from pt_slap.readers.formats.parquet import read_parquet
from pt_slap.readers.formats.table import Table
from pt_slap.readers.formats.workbook import read_workbook
from pt_slap.readers.headers.choices import Choices
from pt_slap.readers.headers.review import NoHeaderError
from pt_slap.readers.notes import Notes, some
from pt_slap.readers.workbooks.archive import is_workbook

_DAMAGE = zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError, ValueError
"""What `zipfile` raises. A `RuntimeError` is a password, or a method that it lacks."""


@dataclass(frozen=True)
class File:
    """An open file, on its own or in an archive."""

    name: str
    content: Any
    """It can `peek`."""
    sheet: str | None
    unpacks: Callable[[int], None]
    """Is told of the bytes that it expands to, and refuses too many."""


def paths_of(name: str | os.PathLike[str]) -> tuple[list[Path], str | None]:
    """The files of a path, a folder or a pattern with wildcards, and the sheet after a `#`."""
    stem, mark, sheet = os.fspath(name).rpartition("#")
    if found := _matches(local_path(name)):
        return found, None
    return (found, sheet) if mark and stem and (found := _matches(local_path(stem))) else ([], None)


def _matches(path: Path) -> list[Path]:
    if os.path.isdir(path):  # noqa: PTH112 - It cannot raise.
        found = [each for each in path.iterdir() if not _is_litter(each.name)]
    elif os.path.lexists(path):
        return [path]
    else:
        root = next(filter(os.path.isdir, path.parents), None)
        if root is None or "\0" in str(path):
            return []
        names = glob.glob(str(path.relative_to(root)), root_dir=root, recursive=True)  # noqa: PTH207
        found = [root / name for name in names if not _is_litter(name) and (root / name).is_file()]
    return sorted(found, key=lambda each: (natural(str(each)), each))


def _is_litter(name: str) -> bool:
    """What systems and editors leave beside the files."""
    parts = PurePosixPath(name).parts
    return any(p.startswith((".", "~$", "__MACOSX")) and p != ".." for p in parts) or (
        not parts or parts[-1].lower() in ("thumbs.db", "desktop.ini", "_success")
    )


def files_of(name: str, role: str, notes: Notes) -> Iterator[File]:
    """Only orders may be in several."""
    path = local_path(name)
    with _reading(name, role):
        paths, sheet = paths_of(name)
        if role != "orders" and (len(paths) > 1 or path.is_dir()):
            raise InputError(f"cannot read {role.upper()} {name}: only ORDERS may be several files")
        folders = [each.name for each in paths if each.is_dir()]
        paths = [each for each in paths if not each.is_dir()]
        if folders:
            told = (
                f"{name}: the folders in it are not read ({some(folders)}); the pattern "
                f"'{path / '**' / '*'}' takes their files too"
            )
            if not paths:
                raise InputError(told)
            notes.notice(told)
        if not paths and (path.is_dir() or set(path.name) & set("*?")):
            cause = "the folder has no files" if path.is_dir() else "no file matches the pattern"
            raise InputError(f"cannot read {role.upper()} {name[:300]}: {cause}")
    for each in paths or [path]:
        source = name if each == path else str(each)
        with _reading(source, role), each.open("rb") as content:
            yield from _unpacked(source, content, sheet, role)


@contextmanager
def _reading(source: str, role: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"cannot read {role.upper()} {source[:300]}: {cause}") from None


@contextmanager
def _unzipping(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        cause = "it needs a password" if "password" in str(error) else error
        raise InputError(f"{source} cannot be read as a workbook or an archive: {cause}") from None


def _unpacked(source: str, content: Any, sheet: str | None, role: str) -> Iterator[File]:
    """The file itself, or those in it if it is a zip archive."""
    start = content.peek(8)
    if not start.startswith((signatures.ZIP, signatures.PARQUET)):
        yield File(source, content, sheet, lambda _: None)  # gzip keeps count as it goes.
        return
    if not content.seekable():
        content = _Piped(content.read(limits.WORKBOOK_BYTES))
    unpacks: Callable[[int], None] = limits.Expansion(source, content.seek(0, os.SEEK_END)).add
    content.seek(0)
    if start.startswith(signatures.ZIP):
        with _unzipping(source), zipfile.ZipFile(content) as archive:
            if not is_workbook(archive, source):
                yield from _members(archive, source, sheet, role, unpacks)
                return
        content.seek(0)
        unpacks = lambda _: None  # noqa: E731 - A workbook has limits of its own.
    yield File(source, content, sheet, unpacks)


class _Piped(BytesIO):
    def peek(self, size: int = 0, /) -> bytes:
        return bytes(self.getbuffer()[self.tell() : self.tell() + size])


def _members(
    archive: zipfile.ZipFile,
    source: str,
    sheet: str | None,
    role: str,
    unpacks: Callable[[int], None],
) -> Iterator[File]:
    members = [m for m in archive.infolist() if m.filename and not m.is_dir()]
    members = [member for member in members if not _is_litter(member.filename)]
    if not members:
        raise InputError(f"{source} is an archive with no files")
    if role != "orders" and len(members) > 1:
        names = some(member.filename for member in members)
        raise InputError(f"{source} has {names}, but only ORDERS may be several files; unpack it")
    unpacks(sum(member.file_size for member in members))  # zipfile gives no more than that.
    for member in sorted(members, key=lambda member: natural(member.filename)):
        name = f"{source}/{' '.join(member.filename.split())}"
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # zipfile would unpack a block of the others whole, whatever its stated size.
            raise InputError(f"{name} is packed by another method than deflate; unpack it")
        with archive.open(member) as content:
            yield File(name, content, sheet, unpacks)


def read_file(file: File, role: str, named: Choices, notes: Notes) -> Table:
    """By what the file is, and not by its name."""
    name, content = file.name, file.content
    packed = isinstance(content, zipfile.ZipExtFile)
    with _reading(name, role), _unzipping(name) if packed else nullcontext():
        start = content.peek(8)
        if start.startswith((signatures.ZIP, signatures.OLE)):
            data = content.read(limits.WORKBOOK_BYTES)
            return read_workbook(data, role, name, file.sheet, named, notes, file.unpacks)
        if file.sheet is not None:
            raise InputError(f"{name} is not a workbook, so it has no sheet {file.sheet!r}")
        if start.startswith(signatures.PARQUET):
            content = BytesIO(content.read(limits.WORKBOOK_BYTES)) if packed else content
            return read_parquet(content, role, name, named, notes, file.unpacks)
        return _read_text(file, role, named, notes)


def _read_text(file: File, role: str, named: Choices, notes: Notes) -> Table:
    decoder = Decoder(file.name, named.encoding, notes)
    blocks = decoder.blocks(file.content, file.unpacks)
    first = next(blocks, b"")
    read = read_json if signatures.is_json(first) else read_delimited
    try:
        table = read(chain([first] if first else [], blocks), role, file.name, named, notes)
    except NoHeaderError as error:
        if not "".join(error.cells).isascii():
            decoder.refuse_guess()
        raise
    filtered = (k for each in named.conditions for k in table.header.filtered_by(each.header))
    parts = (k for places in table.header.parts.values() for k in places)
    codes = [table.others[k] for k in (*filtered, *parts)]
    codes += [column for name, column in table.columns.items() if name not in ("date", "qty")]
    if decoder.foreign_word and not all(all(map(str.isascii, each.values)) for each in codes):
        decoder.refuse_guess()
    unread = [k for k in range(len(table.header.cells)) if k not in table.header.index.values()]
    garbled = [table.header.cells[k] for k in unread if not table.header.cells[k].isascii()]
    if decoder.foreign_word and garbled and role in ("orders", "slots"):
        notes.notice(
            f"{file.name}: a status, block or stock under {some(garbled)} would be missed, as the "
            f"file makes no sense as Windows-1252; {encodings.advice(decoder.foreign_word)}"
        )
    if decoder.foreign_word and "description" in table.aside:
        notes.notice(f"{file.name}: descriptions in an unknown script are not read; see --encoding")
        table.aside["description"] = table.aside["description"].changed(lambda t: t * t.isascii())
    return table
