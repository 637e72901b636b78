"""Headers apart from case, accents and punctuation."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

_ENDING = re.compile(r"(number|nummer|num|no|nr|id|code|kg|lbs?)$")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_WORD = re.compile(r"[^\W\d_]+|[0-9]+")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_LONGEST = 200
"""Characters. A longer cell is text and not a header, so no time is spent matching it."""


def key(header: str) -> str:
    """`itemno` for `Item No.`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header).casefold()))


def without_ending(form: str) -> str:
    """`item` for `itemno`."""
    return _ENDING.sub("", form)


@lru_cache(maxsize=4096)
def keys(header: str) -> tuple[str, ...]:
    """The forms in which a header may be known, the most exact first."""
    if len(header) > _LONGEST:
        return ("",)
    bare = _BRACKETS.sub("", header)
    paths = re.split(r"[/.](?=\w)", bare)  # Order Lines/Product, LTAP.MATNR
    forms = [key(header), key(bare)]
    if len(paths) > 1 and key(paths[-1]) not in ("id", "reference", "no", "code"):
        forms += [key("".join(paths[1:])), key(paths[-1])]
    return (*forms, *(without_ending(form) for form in forms if not form.startswith("reference")))


def words(text: str) -> str:
    """`is drop ship` for `isDrop_Ship?`."""
    letters = unicodedata.normalize("NFKD", _CAMEL.sub(" ", text[:_LONGEST]))
    plain = "".join(each for each in letters if not "\u0300" <= each <= "\u036f")  # Accents
    return " ".join(_WORD.findall(unicodedata.normalize("NFC", plain).casefold()))


class LazyPattern:
    """A regular expression that is compiled on first use. Most tables need few of the many."""

    def __init__(self, pattern: str) -> None:
        self.pattern = pattern

    @cached_property
    def search(self) -> Callable[[str], re.Match[str] | None]:
        return re.compile(self.pattern).search


def any_of(patterns: str) -> LazyPattern:
    """Finds whole `words`. In each pattern, `*` is any letters, and `_` a space or none."""
    choices = "|".join(patterns.split()).replace("*", r"\w*").replace("_", " ?")
    return LazyPattern(rf"\b(?:{choices})\b")


def called(cells: Sequence[str], header: str) -> list[int]:
    """The columns that have a header which the user typed."""
    exact = [k for k, cell in enumerate(cells) if cell == header]
    return exact or [k for k, cell in enumerate(cells) if key(cell) == key(header) != ""]


def loosely_called(cells: Sequence[str], header: str) -> list[int]:
    """Those that have it in any form, as `Family Code` has `family`."""
    return [k for k, cell in enumerate(cells) if key(header) and key(header) in keys(cell)]
