"""What the user said about one table."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import translate
from functools import cached_property

from pt_slap.readers.formats.cells import without_zero_decimals
from pt_slap.readers.notes import for_shell


@dataclass(frozen=True)
class Condition:
    """One `--where`."""

    role: str
    header: str
    text: str
    negated: bool = False

    def __str__(self) -> str:
        return f"{self.role}.{self.header}{'!' * self.negated}={self.text}"

    @property
    def option(self) -> str:
        """As it is typed in a shell."""
        return f"--where {for_shell(str(self))}"

    @property
    def keeps_all(self) -> bool:
        """Such a one only says that a column needs no notice, or lifts an earlier condition."""
        return self.text == "*" and not self.negated

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        return re.compile(translate(re.sub(r"[?\[]", r"[\g<0>]", _folded(self.text))))

    def matches(self, cell: str) -> bool:
        """Whether a cell has the text, in any case. A workbook's 0 is a CSV file's 0.00."""
        same = without_zero_decimals(cell) == without_zero_decimals(self.text)
        return same or bool(self._pattern.match(_folded(cell)))


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


@dataclass(frozen=True, eq=False)
class Choices(Mapping[str, str]):
    """Headers by our names, and with them the options that apply while a table is read.

    `""` turns a column off, and `A+B` joins two. With `sales_order` turned off, a wave is never
    taken for the order. A rule's column is under the rule's key, and may have another use as well.
    """

    headers: Mapping[str, str] = field(default_factory=dict)
    conditions: tuple[Condition, ...] = ()
    encoding: str | None = None
    joined_sku: str = ""
    """How another table joins its SKU, which this one does too if it has the columns."""
    one_of_several: bool = False
    """The file may lack the column of a condition, which another file has."""

    def __getitem__(self, name: str) -> str:
        return self.headers[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.headers)

    def __len__(self) -> int:
        return len(self.headers)

    def __or__(self, headers: Mapping[str, str]) -> "Choices":
        return replace(self, headers={**self.headers, **headers})
