"""Location patterns, such as `{aisle}-{bay}-{level}` and `A{aisle:2}{bay:2}{level:1}{position}`."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from pt_slap.errors import InputError
from pt_slap.readers.notes import choices, quoted

PARTS = ("aisle", "bay", "level", "side", "zone", "position")
"""`position` is the place on the shelf, or any other part that does not matter."""
_FIELD = re.compile(r"\{([^{}]*)\}")
_RUN = r"(?>[0-9]+|[^\W\d_]+)"
_TOKEN = re.compile(r"[0-9]+|[^\W\d_]+|.", re.DOTALL)
_LONGEST = 200
"""Characters in a code or a pattern. No real one is longer, and the limit bounds the matching."""


@dataclass(frozen=True)
class Pattern:
    """A compiled pattern."""

    parts: tuple[str, ...]
    regex: re.Pattern[str]

    def split(self, code: str) -> dict[str, str] | None:
        """The parts of a code, or `None` if it does not fit. A repeated part is joined."""
        found = self.regex.fullmatch(code) if len(code) <= _LONGEST else None
        if not found:
            return None
        parts: dict[str, str] = {}
        for part, text in zip(self.parts, found.groups(), strict=True):
            parts[part] = f"{parts[part]}-{text}" if part in parts else text
        return parts


def compile_pattern(text: str) -> Pattern:
    """Text outside braces stands for itself. A part with no width takes what it can."""
    pieces = _FIELD.split(text)
    literals, fields = pieces[::2], [_field(piece, text) for piece in pieces[1::2]]
    parts = tuple(part for part, _ in fields)
    if len(text) > _LONGEST or any(set(literal) & set("{}") for literal in literals):
        raise InputError(f"pattern {quoted(text)} is too long, or has a brace with no partner")
    if not {"aisle", "bay", "level"} & set(parts):
        raise InputError(
            f"pattern {quoted(text)} has no parts, as in '{{aisle}}-{{bay}}-{{level}}'"
        )
    if repeated := [part for part in ("bay", "level") if parts.count(part) > 1]:
        raise InputError(f"pattern {quoted(text)} has {{{repeated[0]}}} twice")

    # Where two parts with no width share a word, each takes one run of letters or of digits.
    words, word = [], 0
    for literal in literals[:-1]:
        word += not literal.isalnum() and literal != ""
        words.append(word)
    open_parts = Counter(word for word, (_, width) in zip(words, fields, strict=True) if not width)
    regex = ""
    for literal, word, (_, width) in zip(literals, words, fields, strict=False):
        free = _RUN if open_parts[word] > 1 else r"[^\W_]+"
        regex += _literal(literal) + "(" + (rf"[^\W_]{{{width}}}" if width else free) + ")"
    return Pattern(parts, re.compile(regex + _literal(literals[-1]), re.IGNORECASE))


def _literal(text: str) -> str:
    return " ++".join(map(re.escape, re.split(" +", text)))


def _field(piece: str, pattern: str) -> tuple[str, int]:
    part, colon, width = (each.strip() for each in piece.lower().partition(":"))
    if part not in PARTS:
        raise InputError(
            f"pattern {quoted(pattern)} has no part {quoted(part)}; {choices(part, PARTS)}"
        )
    if colon and not re.fullmatch(r"0?[1-9]|[1-9][0-9]", width):
        raise InputError(f"pattern {quoted(pattern)}: a width is a count, as in {{{part}:2}}")
    return part, int(width or 0)


def suggest(codes: Sequence[str]) -> str | None:
    """A likely pattern for the commonest kind of code. It is for the user to confirm."""
    digits = digits_with_zero(codes)
    codes = [code.zfill(digits) if code.isdigit() else code for code in codes]
    tokenised = [_TOKEN.findall(c) for c in codes[:: 1 + len(codes) // 2000] if len(c) < 80]
    shapes = [
        tuple("9" if t.isdigit() else "a" if t.isalnum() else t for t in ts) for ts in tokenised
    ]
    if not shapes:
        return None
    shape = Counter(shapes).most_common(1)[0][0]
    columns = list(
        zip(*(ts for ts, s in zip(tokenised, shapes, strict=True) if s == shape), strict=True)
    )
    places = [k for k, kind in enumerate(shape) if kind in "9a"]
    if not places or set(shape) & set("{}"):
        return None
    places = _varying(places, [column[0] if len(set(column)) == 1 else "" for column in columns])
    if not places:
        return None
    widths = {k: [0] for k in places}
    if 0 < len(places) < 3 and shape[places[-1]] == "9":
        widths[places[-1]] = _cuts(len(columns[places[-1]][0]), 4 - len(places))
    if digits and shape == ("9",):
        widths[0][0] = 0  # The aisle takes what the others leave.
    names = ["aisle", "bay", "level"]
    if len(places) >= 3 and [shape[k] for k in places[1:3]] == ["a", "9"]:
        sides = set(columns[places[1]]) <= {"L", "R"} and len(places) > 3
        names = ["aisle", "side", "bay", "level"] if sides else ["aisle", "level", "bay"]
    if sum(map(len, widths.values())) < 2:
        return None
    text = ""
    for k, column in enumerate(columns):
        for width in widths.get(k, ()):
            text += "{" + (names.pop(0) if names else "position") + f":{width}" * bool(width) + "}"
        text += column[0] * (k not in widths)
    return text


def _varying(places: list[int], constant: list[str]) -> list[int]:
    """Without the parts that are the same in every code, such as `WH/Stock` or the `B` of `B07`.

    Only where just three parts are left may one be the lone aisle, or the lone level.
    """
    places = [k for k in places if not (constant[k].isalpha() and len(constant[k]) > 1)]
    letters = [k for k in places if constant[k].isalpha()]
    if len(places) - len(letters) >= 3:
        places = [k for k in places if k not in letters]
    while len(places) > 3 and constant[places[0]]:
        places.pop(0)
    return places[1:] if 0 < len(places) < 3 and places[0] in letters else places


def digits_with_zero(codes: Sequence[str]) -> int:
    """The length that numeric codes had, if they seem to have lost a leading zero, or else 0."""
    numeric = [code for code in codes if code.isascii() and code.isdigit()]
    lengths = sorted(set(map(len, numeric)))
    if 2 * len(numeric) <= len(codes) or lengths[0] < 4 or any(c[0] == "0" for c in numeric):
        return 0
    if len(lengths) == 1:  # Aisles 10, 20 and 30 are less likely than aisles 01, 02 and 03.
        tens = {code[1] for code in numeric} == {"0"} and len({code[0] for code in numeric}) > 1
        return (lengths[0] + 1) * (tens and lengths[0] % 2 == 1)
    return lengths[1] * (lengths == [lengths[0], lengths[0] + 1])


def _cuts(digits: int, parts: int) -> list[int]:
    """Widths for a run of digits that ends with bay and level, and perhaps a position."""
    widths = [2] * (parts - 1)
    left = digits - sum(widths)
    if left < 0 or (left == 0 and parts == 2):
        return [0]
    return widths + {0: [], 1: [1], 2: [2]}.get(left, [1, left - 1])
