"""A table as numbered texts, whatever it came from, with a count of the rows left out."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, count
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools, Ints, Texts
from pt_slap.model.audit import TableAudit
from pt_slap.model.orders import NO_TIME
from pt_slap.readers import limits
from pt_slap.readers.formats import times
from pt_slap.readers.formats.cells import clean, is_placeholder
from pt_slap.readers.headers.recognition import Header
from pt_slap.readers.headers.review import mention_rivals
from pt_slap.readers.headers.vocabulary import ASIDE
from pt_slap.readers.notes import Notes, counted_with_examples, quoted

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Column:
    """Row `k` has `values[code[k]]`. Values are distinct and all in use.

    So work on text is done once for each value, and NumPy does the rest.
    """

    values: list[str]
    code: Ints

    def __getitem__(self, row: int | np.integer[Any]) -> str:
        return self.values[int(self.code[row])]

    def texts(self) -> Texts:
        return np.array(self.values, object)[self.code]

    def where(self, test: Callable[[str], object]) -> Bools:
        """The rows whose text passes a test."""
        passes = np.fromiter(map(bool, map(test, self.values)), bool, len(self.values))
        return passes[self.code] if passes.any() else np.zeros(len(self.code), bool)

    def equals(self, text: str) -> Bools:
        found: Bools = self.code == (self.values.index(text) if text in self.values else -1)
        return found

    def take(self, rows: Ints | Bools) -> "Column":
        code = self.code[rows]
        used = np.zeros(len(self.values), bool)
        used[code] = True
        if used.all():
            return Column(self.values, code)
        renumbered = np.cumsum(used, dtype=np.int32) - 1
        return Column(list(compress(self.values, used.tolist())), renumbered[code])

    def changed(self, change: Callable[[str], str]) -> "Column":
        """The column with each text changed. Texts that become equal are merged."""
        values = list(map(change, self.values))
        return self if values == self.values else Column(values, self.code).merged()

    def merged(self) -> "Column":
        """For a column that was made with some text twice."""
        numbers = _numbering()
        code = _number(self.values, numbers)
        return Column(list(numbers), code[self.code])

    def by_count(self) -> dict[str, int]:
        """The number of rows with each text, the commonest first."""
        counts = np.bincount(self.code, minlength=len(self.values))
        return {self.values[k]: int(counts[k]) for k in np.argsort(-counts, kind="stable").tolist()}


def _numbering() -> dict[str, int]:
    return defaultdict(count().__next__)


def _number(texts: Sequence[str], numbers: dict[str, int]) -> Ints:
    return np.fromiter(map(numbers.__getitem__, texts), np.int32, len(texts))


class Part(NamedTuple):
    """One of several files that make a table."""

    source: str
    unit: str
    offset: int
    """What was added to the places of its rows."""


@dataclass
class Table:
    """The rows still in use, by our names for the columns."""

    role: str
    source: str
    header: Header
    columns: dict[str, Column]
    line: Ints
    """Where each row is in its source."""
    unit: str = "line"
    separator: str = ""
    titles: Sequence[Sequence[str]] = ()
    """The rows above the header."""
    time: Ints | None = None
    """The time of day in each row's date, if any row has one. The date column has only days."""
    left_out: Counter[str] = field(default_factory=Counter)
    aside: dict[str, Column] = field(default_factory=dict)
    """Columns that were recognised, but count as not read: see `vocabulary.ASIDE`."""
    others: dict[int, Column] = field(default_factory=dict)
    """By their places in the header: see `Header.others`."""
    filtered: dict[int, bool] = field(default_factory=dict)
    """The columns that `--where` tests, and whether it names the values to keep."""
    parts: Sequence[Part] = ()

    def __len__(self) -> int:
        return len(self.line)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> Column:
        """A column, which is blank if the table has none."""
        return self.columns.get(name) or Column([""], np.zeros(len(self), np.int32))

    def offers(self, name: str) -> bool:
        return name in self.columns or name in self.aside

    def use(self, names: list[str], notes: Notes) -> None:
        """Read those of some columns that were set aside."""
        mention_rivals(self.header, names, self.role, self.source, notes)
        self.columns |= {name: self.aside.pop(name) for name in names if name in self.aside}

    def heading(self, name: str) -> str:
        return self.header.heading(name)

    def at(self, rows: Bools | int) -> str:
        """The place of a row, or of the first of some rows."""
        row = rows if isinstance(rows, int) else rows.argmax()
        parts = (part for part in reversed(self.parts) if part.offset <= self.line[row])
        source, unit, offset = next(parts, Part(self.source, self.unit, 0))
        return f"{source}, {unit} {self.line[row] - offset}"

    @property
    def subject(self) -> str:
        """The column by which a message names a row of ORDERS, SLOTS or SKUS."""
        return "slot" if self.role == "slots" else "sku"

    def names(self, rows: Bools) -> str:
        """The subjects of some rows, such as `2 SKUs ('A', 'B')`."""
        thing = "slot" if self.subject == "slot" else "SKU"
        return counted_with_examples(self[self.subject].take(rows).values, thing)

    def unread(self) -> dict[int, Column]:
        """Those of the `others` that no column of ours is made of."""
        read = {
            k
            for name in self.columns.keys() & self.header.index.keys()
            for k in self.header.columns_of(name)
        }
        return {k: column for k, column in self.others.items() if k not in read}

    def fill_from(self, parent: Ints) -> None:
        """Give each row's blank cells that describe its order those of another row."""
        row = np.arange(len(self), dtype=np.int32)
        if np.array_equal(parent, row):
            return
        if self.time is not None:
            self.time = self.time[np.where(self["date"].equals(""), parent, row)]
        for name in {"order", "sales_order", "tour", "date", "site"} & self.columns.keys():
            self.columns[name] = self[name].take(np.where(self[name].equals(""), parent, row))
        for name in {"tour", "picker"} & self.aside.keys():
            self.aside[name] = self.aside[name].take(
                np.where(self.aside[name].equals(""), parent, row)
            )

    def refuse(self, rows: Bools, name: str, cause: str) -> None:
        """Raise an error about the first of some cells, if there are any."""
        if rows.any():
            raise InputError(f"{self.at(rows)}: {name} {quoted(self[name][rows.argmax()])} {cause}")

    def parse(self, name: str, parser: Callable[[str], T]) -> list[T]:
        """Parse each value of a column. A `ValueError` says what is wrong with one."""
        column, parsed = self[name], []
        for text in column.values:
            try:
                parsed.append(parser(text))
            except ValueError as error:
                self.refuse(column.equals(text), name, str(error))
        return parsed

    def leave_out(self, rows: Bools, reason: str) -> None:
        if number := int(rows.sum()):
            self.left_out[reason] += number
            kept = ~rows
            self.line = self.line[kept]
            self.time = None if self.time is None else self.time[kept]
            for columns in (self.columns, self.aside):
                for name, column in columns.items():
                    columns[name] = column.take(kept)
            for k, column in self.others.items():
                self.others[k] = column.take(kept)

    def audit(self, repeats: int = 0) -> TableAudit:
        """The counts so far, and `repeats` more rows left out for repeating another."""
        left_out = self.left_out + Counter({"title": len(self.titles), "repeated": repeats})
        used = len(self) - repeats
        index = [name for name in self.header.index if name not in self.aside]
        read = {k for name in index for k in self.header.columns_of(name)} | self.filtered.keys()
        return TableAudit(
            role=self.role,
            source=self.source,
            columns={name: self.heading(name) for name in index},
            rows_read=used + left_out.total(),
            rows_used=used,
            left_out=dict(left_out),
            ignored=tuple(
                cell for k, cell in enumerate(self.header.cells) if cell and k not in read
            ),
        )


class TableBuilder:
    """Gathers rows, a block at a time."""

    def __init__(self, role: str, source: str, header: Header) -> None:
        self.role, self.source, self.header = role, source, header
        self._numbers = {name: _numbering() for name in header.kept}
        self._codes: dict[str, list[Ints]] = {name: [] for name in header.kept}
        self._lines: list[Ints] = []
        self._times: list[Ints] = []
        self._descriptions: list[str] = []
        self._rows = 0

    def add_lines(self, lines: Ints) -> None:
        """Start a block of rows, given their places."""
        self._lines.append(lines.astype(np.int32))
        self._rows += len(lines)
        if self._rows > limits.ROWS:
            raise InputError(f"{self.source} has over {limits.ROWS:,} rows, which is the limit")

    def add_cells(
        self, name: str, texts: Sequence[str], code: Ints | None = None, time: Ints | None = None
    ) -> None:
        """Give the block's cells of one column: row `k` has `texts[code[k]]`, or `texts[k]`.

        For dates, `time` has each row's time of day where that is no longer in its text.
        """
        if name == "date":
            distinct = _numbering()
            index = _number(texts, distinct)
            code = index if code is None else index[code]
            self._add_times(times.of_texts(list(distinct)), code, time)
            texts = list(map(without_time, distinct))
        numbers = _number(texts, self._numbers[name])
        self._codes[name].append(numbers if code is None else numbers[code])

    def add_descriptions(self, read: Callable[[list[int]], list[str]]) -> None:
        """As `add_cells`, after the SKUs. A long table repeats its descriptions, so `read` is asked
        only for an SKU that has none yet: for its first row in the block, and then for its last."""
        sku, known = self._codes["sku"][-1], self._descriptions
        known += [""] * (len(self._numbers["sku"]) - len(known))
        for rows in (np.arange(len(sku))[::-1], np.arange(len(sku))):
            row_of = np.full(len(known), -1)
            row_of[sku[rows]] = rows
            lacking = [k for k in np.flatnonzero(row_of >= 0).tolist() if not known[k]]
            for k, text in zip(lacking, read(row_of[lacking].tolist()), strict=True):
                known[k] = "" if is_placeholder(text) else text.strip()
            if all(known):
                break
        self.add_cells("description", known, sku)

    def _add_times(self, of_text: Ints, code: Ints, time: Ints | None) -> None:
        if (of_text != NO_TIME).any():
            time = of_text[code] if time is None else np.maximum(time, of_text[code])
        nothing = np.broadcast_to(np.int32(NO_TIME), len(code))  # It takes no memory.
        self._times.append(nothing if time is None else time)

    def finish(self, unit: str, separator: str = "", titles: Sequence[Sequence[str]] = ()) -> Table:
        columns = {
            name: Column(list(self._numbers.pop(name)), _joined(self._codes.pop(name))).changed(
                clean
            )
            for name in self.header.kept
        }
        line = _joined(self._lines)
        timed = any(block.max(initial=NO_TIME) != NO_TIME for block in self._times)
        time = _joined(self._times) if timed else None
        self._times = []
        others = {k: columns.pop(str(k)) for k in self.header.others}
        aside = {name: columns.pop(name) for name in ASIDE if name in columns}
        table = Table(
            self.role, self.source, self.header, columns, line, unit, separator, titles, time
        )
        return replace(table, aside=aside, others=others)


def _joined(blocks: list[Ints]) -> Ints:
    return np.concatenate([np.zeros(0, np.int32), *blocks])


def without_time(text: str) -> str:
    """The date alone. It is cut off early, as every line may have a time of its own."""
    colon = text.find(":")
    if colon >= times.SHORTEST_DATE and text[colon - 1].isdigit():
        return text[: colon - 2].lstrip(' "')
    return text[:5] if text[5:6] in (".", ",") and text[:5].isdigit() else text
