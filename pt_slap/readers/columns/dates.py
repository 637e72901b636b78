"""Dates, in whichever order a column has day, month and year."""

import re
import unicodedata
from datetime import date, timedelta

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Days
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes, quoted

DATE_ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = (
    "jan ene",
    "feb fev",
    "mar mrz",
    "apr avr abr",
    "may mai",
    "jun juin",
    "jul juil",
    "aug aou ago",
    "sep",
    "oct okt",
    "nov",
    "dec dez dic",
)
_MONTH = {name: k for k, names in enumerate(_MONTHS, 1) for name in names.split()}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_PART = re.compile(r"([0-9]+)(?:st|nd|rd|th)?|([a-z]{3,})")
_NO_DATE = re.compile(r"[-0./ ]*|null|nat|n/?a|none", re.IGNORECASE)
_SERIAL_ZERO, _UNIX_ZERO = date(1899, 12, 30), date(1970, 1, 1)
_YEARS = range(1950, 2150)


class UnclearDatesError(InputError):
    """The dates cannot be read without a guess."""


def read_dates(table: Table, order: str | None, notes: Notes) -> Days:
    """The day that each value of the date column stands for, or NaT for a blank."""
    column = table["date"]
    readings = [{} if _NO_DATE.fullmatch(text) else _readings(text) for text in column.values]
    orders = [order] if order else ["dmy", "mdy"]
    for text, reading in zip(column.values, readings, strict=True):
        if _NO_DATE.fullmatch(text):
            continue
        orders = [each for each in orders if each in reading]
        if not orders:
            cause = "is not a date"
            if reading:
                cause = (
                    f"is not in {order} order"
                    if order
                    else "is not in the order of the dates above it"
                )
                cause += "; see --date-order"
            raise UnclearDatesError(f"{table.at(column.equals(text))}: date {quoted(text)} {cause}")

    for text, reading in zip(column.values, readings, strict=True):
        if order or len(set(reading.values())) < 2:
            continue
        unclear = len({reading[each] for each in orders}) > 1
        if not unclear and ("ymd" not in reading or len(orders) > 1):
            continue
        where = f"{table.at(column.equals(text))}: date {quoted(text)}"
        if unclear and "." not in text:  # No country writes the month first with points.
            raise UnclearDatesError(
                f"{where} may have the day or the month first; give --date-order dmy or mdy"
            )
        notes.notice(f"{where} is read as {reading[orders[0]]}; --date-order changes that")
        break
    return np.array([reading.get(orders[0]) for reading in readings], "datetime64[D]")


def _readings(text: str) -> dict[str, date]:
    """The date under each order that fits."""
    plain = unicodedata.normalize("NFKD", text[:60]).encode("ascii", "replace").decode().lower()
    plain = re.sub(r"(?<=[a-z])\?", "", plain)
    parts = [number or word for number, word in _PART.findall(_WEEKDAY.sub("", plain))]
    if re.fullmatch(r"[0-9]+(?:\.0+)?|[0-9]{8}t?[0-9]{4,6}z?", plain):
        sure = _from_number(parts[0])
    elif len(parts) < 3 or not all(part == "00" for part in parts[3:]):
        sure = None
    elif words := [part for part in parts if part.isalpha()]:
        month = _MONTH.get(words[0][:4]) or _MONTH.get(words[0][:3])
        day, year = (
            [part for part in parts if part != words[0]][:2] if len(words) == 1 else ("", "")
        )
        sure = _date(*((day, month, year) if len(day) == 4 else (year, month, day)))
    elif len(parts[0]) == 4:
        sure = _date(*parts[:3])
    else:
        first, second, third = parts[:3]
        dates = _date(third, second, first), _date(third, first, second), _date(*parts[:3])
        return {order: day for order, day in zip(DATE_ORDERS, dates, strict=True) if day}
    return dict.fromkeys(DATE_ORDERS, sure) if sure else {}


def _from_number(digits: str) -> date | None:
    """A spreadsheet's serial number, 20250304, or Unix time in seconds or milliseconds."""
    if len(digits) == 5:
        day = _SERIAL_ZERO + timedelta(int(digits))
        return day if day.year in _YEARS else None
    if len(digits) in (8, 12, 14):
        return _date(digits[:4], digits[4:6], digits[6:8])
    if len(digits) in (10, 13) and digits[0] == "1":
        return _UNIX_ZERO + timedelta(seconds=int(digits[:10]))
    return None


def _date(year: str, month: str | int | None, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2 or month is None:
        return None
    try:
        full_year = int(year) if len(year) == 4 else 1970 + (int(year) - 70) % 100
        return date(full_year, int(month), int(day)) if full_year in _YEARS else None
    except (ValueError, OverflowError):
        return None
