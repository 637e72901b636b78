"""Rows that have a separator inside a cell with no quotes, so that their later cells shift."""

import re
from collections import Counter

from pt_slap.readers.headers.recognition import Header

_NUMERIC = re.compile(r"[-+(]?[0-9][-0-9.,:/ )]*")


class Shifts:
    """A row that is longer than the others, but blank past the header, may only have a stray
    separator at its end. It has shifted if it looks like the others once a text is rejoined."""

    def __init__(self, header: Header, sample: list[list[str]]) -> None:
        named = max(k for k, cell in enumerate(header.cells) if cell) + 1
        self._ruled = not header.cells[0] and len(header.cells) == named + 1
        """A printed list has a separator at each end of a line, and nothing outside them."""
        lengths = Counter(len(row) for row in sample if len(row) >= named)
        if self._ruled and not any(row[0].strip() for row in sample if len(row) > named):
            lengths = Counter([named + 1])
        self.usual = min(lengths, key=lambda n: (-lengths[n], n), default=named)
        """The number of cells in most rows."""
        rows = (_padded(row, self.usual) for row in sample if len(row) <= self.usual)
        self._kinds = [set(map(_kind, column)) for column in zip(*rows, strict=True)]
        self._read = {k for name, k in header.index.items() if name != "description"}
        self._named = named

    def has_shifted(self, row: list[str]) -> bool:
        extra = len(row) - self.usual
        if extra <= 0:
            return False
        if self._ruled and any(cell.strip() for cell in row[self._named :]):
            return True
        for k in range(self._named - 1 if self._kinds else 0):
            if k not in self._read and row[k].strip() and row[k + extra].strip():
                rejoined = [*row[:k], "text", *row[k + extra + 1 :]]
                fits = all(_kind(cell) in self._kinds[x] for x, cell in enumerate(rejoined))
                if fits and any(rejoined[x] != row[x] for x in self._read if x < self.usual):
                    return True
        return False


def _padded(row: list[str], width: int) -> list[str]:
    return row + [""] * (width - len(row))


def _kind(cell: str) -> str:
    cell = cell.strip()
    return cell and ("number" if _NUMERIC.fullmatch(cell) else "text")
