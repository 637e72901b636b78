"""From the labels of bays and levels to counts from 1. A label is not a distance."""

import math
import re
import unicodedata

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Ints, codes
from pt_slap.readers import limits
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes, quoted

RANKED = "ranked"
"""In place of a first label: count the labels that occur, in their order."""
_NUMBER = re.compile(r"([a-z]*[ -]?(?<!^-))([0-9]{1,9})(?:[.,]0+)?")
_LETTERS = re.compile(r"[a-z]{1,2}")


def _label(text: str) -> tuple[str | None, int]:
    """A label's prefix and number. Letters count from A, and have no prefix."""
    plain = unicodedata.normalize("NFKC", text).lower()
    if found := _NUMBER.fullmatch(plain):
        return found[1], int(found[2])
    if _LETTERS.fullmatch(plain):
        return None, sum((ord(letter) - 96) * 26**k for k, letter in enumerate(reversed(plain)))
    raise ValueError("must be a whole number, from 1" if text else "is blank")


def count_from_one(
    table: Table, name: str, first: str | None, aisle: Ints, facing: bool, notes: Notes
) -> tuple[Ints, Ints]:
    """The bay or level of each row, and its label as a number. Bays are ranked by `aisle`."""
    column, option = table[name], f"--first-{name}"
    kinds, numbers = zip(*table.parse(name, _label), strict=True)
    kind_of = np.array([kinds.index(kind) for kind in kinds])[column.code]
    usual = np.bincount(kind_of).argmax()
    example = quoted(column.values[usual])
    table.refuse(kind_of != usual, name, f"is not numbered like the others, such as {example}")
    label = np.array(numbers)[column.code]
    letters = kinds[usual] is None

    first = first or _likely_first(table, name, label, letters, aisle, notes)
    if first.lower() == RANKED:
        rank = codes(aisle, (label + 1) // 2 if facing else label)
        count = rank - _least(rank, aisle) + 1
    else:
        count = (label - _first_number(first, letters, option, example)) // (1 + facing) + 1
    table.refuse(count < 1, name, f"comes before {option} {first}")
    most = limits.BAYS if name == "bay" else limits.LEVELS
    table.refuse(count > most, name, f"is past the limit of {most:,} {name}s; see {option}")
    return count, label


def _first_number(first: str, letters: bool, option: str, example: str) -> int:
    try:
        kind, number = _label(first)
    except ValueError:
        kind, number = None, -1
    if number < 0 or (kind is None) != letters:
        raise InputError(
            f"{option} must be {RANKED!r} or a label like {example}, not {quoted(first)}"
        )
    return number


def _least(values: Ints, group: Ints) -> Ints:
    least = np.full(group.max() + 1, values.max())
    np.minimum.at(least, group, values)
    return least[group]


def _likely_first(
    table: Table, name: str, label: Ints, letters: bool, aisle: Ints, notes: Notes
) -> str:
    """Counts from 1 need no setting. Labels that are plainly something else need one."""
    used = np.unique(label).tolist()
    low, option = used[0], f"--first-{name}"
    start = "the front bay" if name == "bay" else "the floor"
    where = f"{table.at(label == low)}: the first {name} is {quoted(table[name][label.argmin()])}"
    stepped = len(used) > 1 and math.gcd(*used) % 5 == 0
    hundreds = low >= 100 and low % 100 <= 2 and len(used) > 1 and used[1] - low <= 2
    if letters or low == 0 or hundreds or (stepped and name == "level"):
        by_aisle = hundreds and len(np.unique(_least(label, aisle) // 100)) > 1
        likely = "A" if letters else RANKED if stepped or by_aisle else str(low - (low % 100 == 2))
        meaning = (
            f"the {name}s are only in that order" if likely == RANKED else f"{likely} is {start}"
        )
        advice = f"{where}, but {name}s count from 1; if {meaning}, give {option} {likely}"
        advice += f" (else {option} 1)" * (low > 0 and not letters)
        notes.doubt(advice, "so", **{f"first_{name}": likely})
        return likely
    if stepped and len(used) > 2:
        notes.notice(
            f"{where}, and bays rise in steps, which count as distance; if they are only labels, "
            f"give {option} {RANKED}"
        )
    elif low > (10 if name == "bay" else 1):
        notes.notice(f"{where}, which is not read as {start}; if it is, give {option} {low}")
    return "1"
