"""Checks of single settings. `key` is how the user would find the setting."""

import codecs
import math
from collections.abc import Collection, Mapping
from datetime import date
from numbers import Real
from typing import Any

from pt_slap.errors import InputError
from pt_slap.readers.notes import choices, quoted

_NOT_OF_FILES = ("punycode", "unicode-escape", "raw-unicode-escape", "charmap")


def section(value: object, key: str, known: Collection[str] | None = None) -> Mapping[Any, Any]:
    """A table of settings with no unknown key."""
    if not isinstance(value, Mapping):
        raise InputError(f"{key} must be a table of settings, not {quoted(value)}")
    for name in value:
        if known is not None and name not in known:
            raise InputError(f"unknown key {quoted(name)} in {key}; {choices(name, known)}")
    return value


def word(value: object, key: str, known: Collection[str]) -> str:
    """One of some words."""
    if not isinstance(value, str) or value.strip().lower() not in known:
        raise InputError(f"{key} cannot be {quoted(value)}; {choices(value, known)}")
    return value.strip().lower()


def flag(value: object, key: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} must be true or false, not {quoted(value)}")
    return value


def label(value: object, key: str) -> str:
    """Text, which may be given as a whole number."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{key} must be text, not {quoted(value)}")
    return str(value).strip()


def encoding(value: object, key: str) -> str:
    """Python's name for an encoding of text."""
    try:
        name = codecs.lookup(label(value, key)).name
        b"a\0\0\0".decode(name, "replace")  # Some codecs, such as base64, are not of text.
        if name in _NOT_OF_FILES:
            raise LookupError
    except (LookupError, ValueError):
        raise InputError(
            f"{key} cannot be {quoted(value)}; give a name such as utf-8, cp1252, cp1250, cp1251, "
            "gbk, big5, cp932 or cp949"
        ) from None
    return name.removesuffix("-sig")


def number(value: object, key: str, low: int, high: int, decimals: int = 3) -> float:
    """A number that the cost model can hold exactly."""
    if isinstance(value, bool) or not isinstance(value, Real):
        unquoted = ", without quotes" * isinstance(value, str)
        raise InputError(f"{key} must be a number{unquoted}, not {quoted(value)}")
    amount: Any = value
    if not low <= amount <= high:
        raise InputError(f"{key} must be from {low:,} to {high:,}, not {quoted(value)}")
    rounded = round(float(amount), decimals)
    if not math.isclose(rounded, amount, rel_tol=1e-13):
        exact = f"have at most {decimals} decimals" if decimals else "be a whole number"
        raise InputError(f"{key} must {exact}, not {quoted(value)}")
    return int(rounded) if rounded.is_integer() else rounded


def day(value: object, key: str) -> date:
    try:
        text = value.isoformat()[:10] if isinstance(value, date) else str(value).strip()
        return date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{key} must be a date such as 2025-03-31, not {quoted(value)}") from None
