"""Numbers, quantities, weights and yes-or-no cells, as people and locales write them."""

import math
import re
import unicodedata

import numpy as np

from pt_slap.model.arrays import Bools, Floats, Ints
from pt_slap.readers.formats.table import Column, Table

_AMOUNT = re.compile(
    r"(?P<open>\()?(?P<sign>[-+]?) ?(?P<digits>[.,]?[0-9][0-9.,' ]{0,40}?)"
    r"(?P<power>e[-+]?[0-9]{1,3})?(?P<after>-?) ?(?P<unit>[^\W\d_]{1,12}(?:\(s\))?\.?)?(?(open)\))"
)
_GROUPED = {
    ".": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:[,' ][0-9]{3})+)(?:\.[0-9]*)?"),
    ",": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:[.' ][0-9]{3})+)(?:,[0-9]*)?"),
}
_MOST_UNITS = 1e15
"""Whole numbers up to this are exact in a float."""
_NOTHING = ("", "-", "na", "n/a", "nan", "null", "none", "\\n")
_UNLIMITED = ("inf", "infinity", "unlimited", "no limit", "\u221e")
_UNITS = {"kg": "kg", "kgs": "kg", "g": "g", "t": "t", "lb": "lb", "lbs": "lb", "oz": "oz"}
_YES = (
    *("yes", "y", "true", "t", "1", "1.0", "-1", "x"),
    *("ja", "j", "wahr", "oui", "vrai", "si", "s\xed", "s", "sim", "tak", "да", "是"),
)
_LOCKS = ("locked", "blocked", "all", "inbound", "outbound", "\u2713", "\u2714")
_NO = (
    *(*_NOTHING, "no", "n", "false", "f", "0", "0.0", "unlocked"),
    *("nein", "falsch", "non", "faux", "nao", "não", "nee", "nie", "нет", "否"),
)


def _plain(text: str) -> str:
    return (
        unicodedata.normalize("NFKC", text).casefold().replace("\u2212", "-").replace("\u2019", "'")
    )


def _amount(text: str) -> re.Match[str]:
    found = _AMOUNT.fullmatch(_plain(text))
    if not found:
        raise ValueError("is not a number")
    return found


def _is_negative(amount: re.Match[str]) -> bool:
    return bool(amount["open"] or amount["sign"] == "-" or amount["after"])


def quantity_signs(table: Table, optional: bool) -> Ints:
    """-1, 0 or 1 for each row. Only the sign matters, so no decimal mark is needed."""

    def sign(text: str) -> int:
        if _plain(text) in _NOTHING:
            return 1
        try:
            amount = _amount(text)
        except ValueError as error:
            advice = f"; --column {table.role}.qty= ignores the column"
            raise ValueError(f"{error}{advice * optional}") from None
        return 0 if is_zero(text) else -1 if _is_negative(amount) else 1

    return np.array(table.parse("qty", sign), np.int8)[table["qty"].code]


def magnitudes(column: Column, decimal: str | None, separator: str) -> Floats:
    """Each row's number without its sign, or NaN where it is blank, 0, ambiguous or absurd."""
    amounts = [_AMOUNT.fullmatch(_plain(text)) for text in column.values]
    marks = decimal or _decimal_marks([amount for amount in amounts if amount], separator)

    def size(amount: re.Match[str] | None) -> float:
        readings = _values(amount, marks) if amount else set()
        value = readings.pop() if len(readings) == 1 else math.nan
        return value if 0 < value <= _MOST_UNITS else math.nan

    return np.array(list(map(size, amounts)))[column.code]


def _signed(
    table: Table, name: str, decimal: str | None, nothing: tuple[str, ...] = _NOTHING
) -> tuple[Floats, set[str]]:
    """A column of numbers, NaN where there is none, and the words that follow them."""
    amounts = table.parse(name, lambda text: None if _plain(text) in nothing else _amount(text))
    given = [amount for amount in amounts if amount]
    marks = decimal or _decimal_marks(given, table.separator)

    def number(text: str) -> float:
        if _plain(text) in nothing:
            return math.nan
        amount = _amount(text)
        readings = _values(amount, marks)
        if len(readings) > 1:
            raise ValueError(
                "has a decimal mark or a thousands mark; give --decimal . or --decimal ,"
            )
        if not readings:
            raise ValueError(
                f"is not a number with {' or '.join(map(repr, marks))} as its decimal mark"
            )
        value = readings.pop()
        return -value if value and _is_negative(amount) else value

    written = {amount["unit"].rstrip(".") for amount in given if amount["unit"]}
    return np.array(table.parse(name, number))[table[name].code], written


def _refuse_units(table: Table, name: str, strange: set[str], cause: str) -> None:
    endings = tuple(strange)
    table.refuse(
        table[name].where(lambda text: _plain(text).rstrip(".").endswith(endings)), name, cause
    )


def numbers(table: Table, name: str, decimal: str | None, units: tuple[str, ...] = ()) -> Floats:
    """A column of finite numbers, NaN where there is none. One of `units` may follow each."""
    values, written = _signed(table, name, decimal)
    _refuse_units(
        table, name, written - set(units), f"is not a number{f' of {name}' * bool(units)}"
    )
    table.refuse(np.isinf(values), name, "is too large")
    return values


def weights(table: Table, name: str, decimal: str | None) -> tuple[Floats, set[str]]:
    """A column of weights, NaN where there is none, and the units that it mentions."""
    values, written = _signed(table, name, decimal, _NOTHING + _UNLIMITED * (name == "max_weight"))
    table.refuse(np.isinf(values) | (values < 0), name, "must be a weight of 0 or more")
    words = re.findall(r"[^\W_]+", table.heading(name).casefold()) if name in table else []
    units = {_UNITS[word] for word in words if word in _UNITS}
    cause = "is not a number, or has a unit that is not one of weight"
    _refuse_units(table, name, written - _UNITS.keys(), cause)
    return values, units | {_UNITS[unit] for unit in written}


def _values(amount: re.Match[str], marks: str) -> set[float]:
    """What an amount may mean. Before an exponent, a point is always the decimal mark."""
    scientific = amount["power"] and "," not in amount["digits"]
    return set(_readings(amount, "." if scientific else marks).values())


def _readings(amount: re.Match[str], marks: str) -> dict[str, float]:
    """The value under each decimal mark that fits."""
    digits = amount["digits"].strip()
    return {
        mark: float(re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".") + (amount["power"] or ""))
        for mark in marks
        if _GROUPED[mark].fullmatch(digits)
    }


def _decimal_marks(amounts: list[re.Match[str]], separator: str) -> str:
    """The marks that a column may use: a point, unless something says otherwise."""
    fits = [_readings(amount, ".,") for amount in amounts if not amount["power"]]
    proven = {next(iter(marks)) for marks in fits if len(marks) == 1}
    if len(proven) == 1:
        return proven.pop()
    commas = separator == ";" or any("," in amount["digits"] for amount in amounts)
    return ".," if commas else "."


def is_zero(text: str) -> bool:
    amount = _AMOUNT.fullmatch(_plain(text))
    return bool(amount and not any(digit in amount["digits"] for digit in "123456789"))


def is_nothing(text: str) -> bool:
    return _plain(text) in _NOTHING


def yes_or_no(text: str) -> bool | None:
    """A blank is a no."""
    return False if _plain(text) in _NO else True if _plain(text) in _YES + _LOCKS else None


def flags(table: Table, name: str) -> Bools:
    """A column of yes and no."""

    def flag(text: str) -> bool:
        if (said := yes_or_no(text)) is None:
            raise ValueError(
                f"is neither yes nor no; --column {table.role}.{name}= ignores the column"
            )
        return said

    return np.array(table.parse(name, flag), bool)[table[name].code]
