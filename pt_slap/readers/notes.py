"""What the readers tell the user."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice

from pt_slap.errors import InputError


@dataclass
class Notes:
    """The notices so far. With `assume`, a likely answer stands in for a missing setting."""

    assume: bool = False
    notices: list[str] = field(default_factory=list)
    assumed: dict[str, object] = field(default_factory=dict)
    """The likely answers that were taken, as keys of [input]."""
    chosen: dict[str, str] = field(default_factory=dict)
    """The columns that were chosen by their values, as `columns` would have them."""

    def notice(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)

    def doubt(self, question: str, assumed: str, **settings: object) -> None:
        """Stop and ask, or continue with the likely answer and say so."""
        if not self.assume:
            raise InputError(question)
        self.assumed |= settings
        self.notice(f"{question}. This check assumes {assumed}; other commands need the option")


def quoted(value: object) -> str:
    """A user's value, short and on one line."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:50]}...{text[-1]}"


def some(values: Iterable[object], most: int = 3) -> str:
    """The first few of a user's values."""
    first = list(islice(values, most + 1))
    return ", ".join([*map(quoted, first[:most]), *["..."] * (len(first) > most)])


def tally(counts: Mapping[str, int], most: int = 6) -> str:
    """`'Done' (90), blank (2)`."""
    shown = [
        f"{quoted(text) if text else 'blank'} ({count:,})"
        for text, count in islice(counts.items(), most)
    ]
    return ", ".join(shown + ["..."] * (len(counts) > most))


def for_shell(text: str) -> str:
    """The value of an option, to be copied."""
    return "'" + " ".join(text.split()).replace("'", "'\\''") + "'"


def counted(count: int, thing: str) -> str:
    """`1 row`, `2,000 rows`."""
    return f"{count:,} {thing}{'s' * (count != 1)}"


def counted_with_examples(names: Collection[object], thing: str) -> str:
    """`2 SKUs ('A', 'B')`."""
    return f"{counted(len(names), thing)} ({some(names)})"


def choices(given: object, known: Collection[str]) -> str:
    """The known word that was probably meant, or else all of them."""
    near = get_close_matches(str(given)[:60].lower(), known, 1, 0.7)
    return f"did you mean {near[0]!r}?" if near else f"choose from {some(known, 12)}"
