"""The quick way through a large CSV file: Arrow, for each block whose lines are one row each.

Arrow's `array` and `to_numpy` are avoided here, since they import pandas where it is installed.
"""

from functools import partial
from typing import Any

import numpy as np

from pt_slap.model.arrays import Ints
from pt_slap.readers.formats import times
from pt_slap.readers.formats.table import TableBuilder

_HELD_BYTES = 256 << 20
"""Blocks are flushed at this size, to bound the memory."""
_MOST_CELLS = 4096
"""A block with a longer row is not padded, but read row by row."""
_TIME = "[ T][0-9]{1,2}:[0-9]{2}.*"


class Bulk:
    """Holds blocks until `flush`, so that Python sees each distinct text of many blocks once."""

    def __init__(self, builder: TableBuilder, separator: str, usual: int) -> None:
        """A row of more than the `usual` number of cells needs a closer look than it gets here."""
        self._builder, self._separator, self._usual = builder, separator, usual
        self._tables: list[Any] = []
        self._bytes = 0
        self._ragged = False

    def add(self, block: bytes, line: int) -> bool:
        """Take a block that starts at some line, or say that it must be read row by row."""
        separator, width = self._separator, len(self._builder.header.cells)
        # A single byte is much quicker to look for than three.
        if not separator.isascii() or (b'"' in block and f'{separator} "'.encode() in block):
            return False
        table = None if self._ragged or width > self._usual else self._parse(block, width)
        if table is None:
            padded, widest, longest = _padded(block, ord(separator), width)
            if longest > self._usual:
                return False
            self._ragged = len(padded) > len(block) or widest > width
            table = self._parse(padded, widest)
        if table is None:
            return False
        self._builder.add_lines(np.arange(line, line + table.num_rows))
        self._tables.append(table)
        self._bytes += table.nbytes
        if self._bytes > _HELD_BYTES:
            self.flush()
        return True

    def flush(self) -> None:
        """Give the builder the cells of all blocks so far."""
        if not self._tables:
            return
        import pyarrow as pa
        from pyarrow import compute

        for name, k in self._builder.header.kept.items():
            cells, time = pa.concat_tables(self._tables).column(str(k)), None
            if name == "description" and self._builder.header.has_plain_sku:
                self._builder.add_descriptions(partial(_texts_at, cells))
                continue
            if name == "date" and len(cells[0].as_py()) > len("2025-01-01"):
                time = np.concatenate(list(map(_times, cells.chunks)))
                cells = compute.replace_substring_regex(cells, _TIME, "")
            chunks = cells.dictionary_encode().chunks
            code = [np.frombuffer(c.buffers()[1], np.int32, len(c), 4 * c.offset) for c in chunks]
            texts = chunks[-1].dictionary.to_pylist()
            self._builder.add_cells(name, texts, np.concatenate(code), time)
        self._tables, self._bytes = [], 0
        pa.default_memory_pool().release_unused()

    def _parse(self, block: bytes, width: int) -> Any:
        """The block's columns, if each line is one row of `width` cells, blank past the header."""
        import pyarrow as pa
        from pyarrow import csv

        header = self._builder.header
        used = [str(k) for k in sorted(set(header.kept.values()))]
        extra = [str(k) for k in range(len(header.cells), width)]
        # A quote that is left open swallows this added row, and the count of rows shows it.
        text = b"".join([block, self._separator.encode() * (width - 1), b"\n"])
        try:
            table = csv.read_csv(
                pa.BufferReader(text),
                csv.ReadOptions(
                    column_names=list(map(str, range(width))),
                    use_threads=False,
                    block_size=2 * len(text),
                ),
                csv.ParseOptions(
                    delimiter=self._separator, newlines_in_values=True, ignore_empty_lines=False
                ),
                csv.ConvertOptions(
                    check_utf8=False,
                    column_types=dict.fromkeys(used + extra, pa.string()),
                    include_columns=used + extra,
                ),
            )
        except pa.ArrowInvalid:
            return None
        rows = block.count(b"\n")
        beyond = (cell for name in extra for cell in table.column(name).unique().to_pylist())
        if table.num_rows != rows + 1 or any(map(str.strip, beyond)):
            return None
        return table.select(used).slice(0, rows)


def _texts_at(cells: Any, rows: list[int]) -> list[str]:
    return [cells[row].as_py() for row in rows]


def _times(cells: Any) -> Ints:
    _, edges, data = cells.buffers()
    edges = np.frombuffer(edges, np.int32, len(cells) + 1, 4 * cells.offset)
    return times.of_bytes(np.frombuffer(data, np.uint8, edges[-1]), edges)


def _padded(block: bytes, separator: int, width: int) -> tuple[bytes, int, int]:
    """The block with its lines made equally long, their number of cells, and the most one had."""
    text = np.frombuffer(block, np.uint8)
    ends, marks, quotes = (np.flatnonzero(text == byte) for byte in (10, separator, 34))
    marks = marks[np.searchsorted(quotes, marks) % 2 == 0]
    cells = 1 + np.diff(np.searchsorted(marks, ends), prepend=0)
    longest = int(cells.max())
    widest = max(width, longest)
    if widest > _MOST_CELLS or (widest - cells).sum() > len(block):
        return block, width, longest
    return np.insert(text, np.repeat(ends, widest - cells), separator).tobytes(), widest, longest
