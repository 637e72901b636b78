"""From a file's bytes to blocks of UTF-8 lines."""

import codecs
import gzip
import os
import zlib
from collections.abc import Iterator
from io import BufferedReader
from pathlib import Path

from pt_slap.errors import InputError
from pt_slap.readers import limits
from pt_slap.readers.notes import Notes

BLOCK_BYTES = 4 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"%PDF-": "a PDF file",
    b"PAR1\x15": "a Parquet file",
    b"\xfd7zXZ": "packed with xz",
    b"BZh91AY": "packed with bzip2",
    b"\x28\xb5\x2f\xfd": "packed with zstd",
    b"\x1f\x8b": "packed twice",
    b"PK\x03\x04": "a packed workbook or archive",
}


def local_path(name: str | os.PathLike[str]) -> Path:
    """With `~/` for the home folder. Any other `~` is part of the name."""
    path = Path(name)
    return path.expanduser() if path.parts[:1] == ("~",) else path


def text_blocks(file: BufferedReader, source: str, notes: Notes) -> Iterator[bytes]:
    """Whole lines of UTF-8, each ending in a bare line feed, from any usual encoding."""
    rest = b""
    for chunk in _narrowed(_unpacked(file, source), source):
        chunk = rest + chunk
        end = 1 + max(chunk.rfind(b"\n"), chunk.rfind(b"\r", 0, -1))
        block, rest = chunk[:end], chunk[end:]
        if len(rest) > limits.LINE_BYTES:
            raise InputError(
                f"{source} has a line of over {limits.LINE_BYTES >> 20} MiB; is it a table?"
            )
        if block:
            yield _as_utf8(block, source, notes)
    if rest:
        yield _as_utf8(rest + b"\n", source, notes)


class _Counting:
    """A file that knows how much was read from it, even if it is a pipe."""

    def __init__(self, file: BufferedReader) -> None:
        self._file, self.count = file, 0
        self.seek = file.seek

    def read(self, size: int = -1, /) -> bytes:
        data = self._file.read(size)
        self.count += len(data)
        return data


def _unpacked(file: BufferedReader, source: str) -> Iterator[bytes]:
    packed, total = _Counting(file), 0
    stream = gzip.GzipFile(fileobj=packed, mode="rb") if file.peek(2)[:2] == b"\x1f\x8b" else packed
    try:
        while chunk := stream.read(BLOCK_BYTES):
            total += len(chunk)
            if limits.expands_without_end(packed.count, total):
                raise InputError(
                    f"{source} expands to over {limits.EXPANSION} times its size, which is the "
                    "limit; if it really is a table, unpack it first"
                )
            if total > limits.TEXT_BYTES:
                raise InputError(
                    f"{source} is over {limits.TEXT_BYTES >> 30} GiB, which is the limit"
                )
            yield chunk
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{source} is damaged or cut short: {error}") from None


def _narrowed(chunks: Iterator[bytes], source: str) -> Iterator[bytes]:
    """UTF-16 and UTF-32 become UTF-8. Other encodings are told apart line by line."""
    chunk = next(chunks, b"")
    for start, kind in _NOT_TEXT.items():
        if chunk.startswith(start):
            raise InputError(f"{source} is {kind}; give CSV, .csv.gz or a workbook")
    encoding = _wide_encoding(chunk)
    if not encoding:
        yield chunk.removeprefix(codecs.BOM_UTF8)
        yield from chunks
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        while chunk:
            yield decoder.decode(chunk).encode()
            chunk = next(chunks, b"")
        decoder.decode(b"", final=True)
    except UnicodeError:
        raise InputError(
            f"{source} starts as {encoding.upper()} but is damaged or cut short"
        ) from None


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[:400:2].count(0), start[1:400:2].count(0)
    if abs(even - odd) > len(start[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _as_utf8(block: bytes, source: str, notes: Notes) -> bytes:
    if b"\r" in block:
        block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if _is_utf8(block):
        return block
    notes.notice(f"{source} is not UTF-8, so it is read as Windows-1252")
    return b"\n".join(
        line if _is_utf8(line) else line.decode("cp1252", "backslashreplace").encode()
        for line in block.split(b"\n")
    )


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False
