"""From a file's bytes to blocks of UTF-8 lines."""

import codecs
import gzip
import os
import re
import zlib
from collections.abc import Callable, Iterator
from io import BufferedReader
from itertools import chain
from pathlib import Path

from pt_slap.errors import InputError
from pt_slap.readers import limits
from pt_slap.readers.formats import encodings
from pt_slap.readers.formats.signatures import GZIP, is_json, refuse_other_formats
from pt_slap.readers.notes import Notes

BLOCK_BYTES = 4 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WIDE = ("utf-16", "utf-32")
_LONG_SEQUENCE = re.compile(rb"[\xe0-\xf4]")


def local_path(name: str | os.PathLike[str]) -> Path:
    """With `~/` for the home folder. Any other `~` is part of the name."""
    path = Path(name)
    return path.expanduser() if path.parts[:1] == ("~",) else path


class Decoder:
    """Reads one file, in the `encoding` that the user gave, unless it plainly has another."""

    def __init__(self, source: str, encoding: str | None, notes: Notes) -> None:
        self._source, self._encoding, self._notes = source, encoding, notes
        self._line, self._judged = 1, False
        self.foreign_word = b""
        """Of a file that was read as Windows-1252, but seems to be in another encoding."""

    def blocks(
        self, file: BufferedReader, unpacks: Callable[[int], None] = lambda _: None
    ) -> Iterator[bytes]:
        """Whole lines of UTF-8, each ending in a bare line feed."""
        chunks = self._narrowed(_unpacked(file, self._source, unpacks))
        first = next(chunks, b"")
        refuse_other_formats(first, self._source)
        longest = limits.JSON_BYTES if is_json(first) else limits.LINE_BYTES
        rest = bytearray()
        for chunk in chain([first], chunks):
            end = 1 + max(chunk.rfind(b"\n"), chunk.rfind(b"\r", 0, -1))
            if end:
                yield self._as_utf8(bytes(rest) + chunk[:end], longest)
                rest.clear()
            rest += chunk[end:]
            if len(rest) > longest:
                raise self._too_long(self._line, longest)
        if rest:
            yield self._as_utf8(bytes(rest) + b"\n", longest)

    def refuse_guess(self) -> None:
        """For a file whose accented letters matter."""
        if self.foreign_word:
            raise InputError(
                f"{self._source} is not UTF-8, and makes no sense as Windows-1252 (cp1252); "
                + encodings.advice(self.foreign_word)
            )

    def _too_long(self, line: int, longest: int) -> InputError:
        return InputError(
            f"{self._source}, line {line}: a line of over {longest >> 20} MiB, which is the limit; "
            "is it a table?"
        )

    def _narrowed(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        """An encoding in which ASCII is not itself becomes UTF-8. Others are read line by line."""
        chunk = next(chunks, b"")
        refuse_other_formats(chunk, self._source)
        encoding, given = _marked_encoding(chunk), self._encoding
        if not encoding and given and not _keeps_ascii(given):
            encoding = given if b"\0" in chunk or not given.startswith(_WIDE) else None
            self._encoding = None
        encoding = encoding or _wide_encoding(chunk)
        if encoding or chunk.startswith(codecs.BOM_UTF8):
            self._encoding = None
        if not encoding:
            yield chunk.removeprefix(codecs.BOM_UTF8)
            yield from chunks
            return
        if encoding in _WIDE and not _marked_encoding(chunk):
            encoding += "-le" if chunk[0] else "-be"
        decoder = codecs.getincrementaldecoder(encoding)()
        try:
            while chunk:
                yield decoder.decode(chunk).encode()
                chunk = next(chunks, b"")
            yield decoder.decode(b"", final=True).encode()
        except UnicodeError:
            raise InputError(
                f"{self._source} starts as {encoding.upper()} but is damaged or cut short"
            ) from None

    def _as_utf8(self, block: bytes, longest: int) -> bytes:
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        start = 0
        while len(block) - start > longest:
            end = block.rfind(b"\n", start, start + longest + 1)
            if end < 0:
                raise self._too_long(self._line + block.count(b"\n", 0, start), longest)
            start = end + 1
        if not block.isascii():
            block = (
                self._as_given(block, self._encoding) if self._encoding else self._guessed(block)
            )
        self._line += block.count(b"\n")
        return block

    def _as_given(self, block: bytes, encoding: str) -> bytes:
        """One `--encoding` serves all files, of which some, such as a plan, may be UTF-8."""
        first, self._judged = not self._judged, True
        if first and encoding != "utf-8" and _is_plainly_utf8(block, encoding):
            self._notes.notice(f"{self._source} is UTF-8, so it is not read as {encoding}")
            self._encoding = encoding = "utf-8"
        try:
            return block.decode(encoding).encode()
        except UnicodeDecodeError as error:
            line = self._line + block.count(b"\n", 0, error.start)
            raise InputError(
                f"{self._source}, line {line}: the text is not {encoding}; see --encoding"
            ) from None

    def _guessed(self, block: bytes) -> bytes:
        if _is_utf8(block):
            return block
        self._notes.notice(
            f"{self._source} is not UTF-8, so it is read as Windows-1252; --encoding changes that"
        )
        lines = block.split(b"\n")
        others = [k for k, line in enumerate(lines) if not _is_utf8(line)]
        self.foreign_word = self.foreign_word or encodings.foreign_word([lines[k] for k in others])
        for k in others:
            lines[k] = lines[k].decode("cp1252", "backslashreplace").encode()
        return b"\n".join(lines)


class _Counting:
    """A file that knows how much was read from it, even if it is a pipe."""

    def __init__(self, file: BufferedReader) -> None:
        self._file, self.count = file, 0
        self.seek = file.seek

    def read(self, size: int = -1, /) -> bytes:
        data = self._file.read(size)
        self.count += len(data)
        return data


def _unpacked(file: BufferedReader, source: str, unpacks: Callable[[int], None]) -> Iterator[bytes]:
    packed, expansion, gzipped = (
        _Counting(file),
        limits.Expansion(source, 0),
        file.peek(2)[:2] == GZIP,
    )
    stream = gzip.GzipFile(fileobj=packed, mode="rb") if gzipped else packed
    try:
        while chunk := stream.read(BLOCK_BYTES):
            expansion.packed = packed.count
            expansion.add(len(chunk))
            unpacks(len(chunk) * gzipped)
            yield chunk
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{source} is damaged or cut short: {error}") from None


def _marked_encoding(start: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)


def _keeps_ascii(encoding: str) -> bool:
    """UTF-16 and EBCDIC do not, nor those that switch by an escape."""
    plain = "sku,+-~{\x1b$B\n"
    return plain.encode().decode(encoding, "replace") == plain


def _is_plainly_utf8(block: bytes, encoding: str) -> bool:
    """A few Chinese words are valid UTF-8 by chance, but only as sequences of two bytes."""
    if not _is_utf8(block):
        return False
    other = block.decode(encoding, "replace")
    return len(other) == len(block) or "\ufffd" in other or bool(_LONG_SEQUENCE.search(block))


def _wide_encoding(start: bytes) -> str | None:
    even, odd = start[:400:2].count(0), start[1:400:2].count(0)
    if abs(even - odd) > len(start[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False
