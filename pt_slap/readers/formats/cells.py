"""The text of one cell."""

import re
import unicodedata
from datetime import date

_PLAIN = re.compile(r"[0-9A-Za-z](?:[ -~]*[!-~])?")
_UNSEEN = dict.fromkeys(map(ord, "\0\x1a\xad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"), "")
_SPACES = dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f"), " ")
_TIDY = _UNSEEN | _SPACES
_WRAPPED = re.compile(r'="((?:[^"]|"")*)"')
_PADDED_QUOTE = re.compile(r' +"((?:[^"]|"")*)" *')
_DEFUSED = re.compile(r"'+[=+\-@\t\n]")
_WHOLE = re.compile(r"0*([0-9]+)(?:\.0+)?")
_ZERO_DECIMALS = re.compile(r"(-?[0-9]+)(?:\.0{1,2}|,0{1,2})|(0)[.,]0+")
_DIGITS = re.compile(r"([0-9]+)")
_EXACT_DIGITS = 1e15
"""A spreadsheet keeps 15 digits of a number."""
_PLACEHOLDERS = (
    *("-", "--", "---", "null", "\\n"),
    *("<<empty>>", "<empty>", "(empty)", "(blank)", "<<leer>>"),
)


def clean(cell: str) -> str:
    """A cell without what spreadsheets and copying add to it."""
    if _PLAIN.fullmatch(cell):
        return cell
    cell = unicodedata.normalize("NFC", cell.translate(_TIDY))
    cell = cell.replace("\r\n", "\n").replace("\r", "\n")
    if inner := _PADDED_QUOTE.fullmatch(cell):
        cell = inner[1].replace('""', '"')
    cell = cell.strip()
    if inner := _WRAPPED.fullmatch(cell):
        return inner[1].replace('""', '"').strip()
    return cell[1:].strip() if _DEFUSED.match(cell) else cell


def text_of(cell: object) -> str:
    """A cell of a workbook or a frame, as it would stand in a CSV file."""
    if isinstance(cell, str):
        return str(cell)
    if is_missing(cell):
        return ""
    if isinstance(cell, float) and abs(cell) >= _EXACT_DIGITS:
        return f"{cell:.14E}"  # Its last digits are lost, and it must not pass for a code.
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    return str(cell)


def is_missing(cell: object) -> bool:
    """`None`, or a frame's NaN, NaT or NA."""
    return cell is None or (not isinstance(cell, str) and str(cell) in ("nan", "NaT", "<NA>"))


def is_placeholder(text: str) -> bool:
    """`NULL` and the like, which exports write in an empty cell."""
    return text.casefold().replace(" ", "") in _PLACEHOLDERS


def loose(code: str) -> str:
    """What is left of a code after a spreadsheet or a typist: no case, leading zeros or `.0`."""
    code = unicodedata.normalize("NFKC", code).casefold().lstrip("'")
    stripped = code.lstrip("0") or code[:1]
    whole = _WHOLE.fullmatch(stripped) or _WHOLE.fullmatch("0" + stripped)
    return whole[1] if code and whole else code


def without_zero_decimals(text: str) -> str:
    """`9` for `9.0`. Three zeros stay, as they may be thousands."""
    found = _ZERO_DECIMALS.fullmatch(text)
    return found[1] or found[2] if found else text


def natural(name: str) -> list[tuple[int, str]]:
    """A sort key that puts 2 before 10, and A2 before A10."""
    parts = _DIGITS.split(name.casefold())
    return [
        (len(part.lstrip("0")), part.lstrip("0")) if k % 2 else (0, part)
        for k, part in enumerate(parts)
    ]
