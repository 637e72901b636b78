"""The time of day in the cells of a date column, as seconds since midnight.

It is the time on the clock, whatever zone follows it. One that cannot be read is `NO_TIME`. Every
line may have a time of its own, so the usual forms are read from bytes, by NumPy.
"""

import re
from collections.abc import Sequence
from datetime import datetime
from string import ascii_lowercase
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pt_slap.model.arrays import Bools, Ints, offsets
from pt_slap.model.orders import NO_TIME

Bytes = NDArray[np.uint8]

DAY_SECONDS = 86_400
_BEFORE, _AFTER = 4, 6
"""The bytes around the first colon that are looked at. `_AFTER` counts the colon."""
SHORTEST_DATE = 8
"""The bytes before the colon in `3/4/25 8:00`."""
_LETTERS = ascii_lowercase.encode()
_NUMBER = re.compile(
    r"[0-9]{5}[.,](?P<fraction>[0-9]{1,20})"
    r"|(?P<unix>1[0-9]{9})(?:[0-9]{3}|\.0+)?"
    r"|[0-9]{8}[Tt]?(?P<hour>[01][0-9]|2[0-3])(?P<minute>[0-5][0-9])(?P<second>[0-5][0-9])?[Zz]?"
)


def of_texts(texts: Sequence[str]) -> Ints:
    """From `08:30:15`, `8:30 PM`, a spreadsheet's serial, `20250304T0830` or Unix time."""
    data = np.frombuffer("".join(texts).encode("ascii", "replace"), np.uint8)
    times = of_bytes(data, offsets(np.fromiter(map(len, texts), np.int64, len(texts))))
    for k in np.flatnonzero(times == NO_TIME).tolist():
        if number := _NUMBER.fullmatch(texts[k].strip()):
            times[k] = _of_number(number)
    return times


def of_objects(cells: Sequence[object]) -> Ints:
    """From the cells that are `datetime` objects. NaT is one too, and is unequal to itself."""
    times = (
        3600 * cell.hour + 60 * cell.minute + cell.second
        if isinstance(cell, datetime) and cell == cell
        else NO_TIME
        for cell in cells
    )
    return np.fromiter(times, np.int32, len(cells))


def of_stamps(stamps: NDArray[np.datetime64]) -> Ints:
    seconds = stamps.astype("datetime64[s]").astype(np.int64) % DAY_SECONDS
    return np.where(np.isnat(stamps), NO_TIME, seconds).astype(np.int32)


def of_bytes(data: Bytes, edges: Ints) -> Ints:
    """Only the forms with a colon. Cell `k` is `data[edges[k]:edges[k + 1]]`."""
    colons = np.flatnonzero(data == ord(":"))
    if not len(colons):
        return np.full(len(edges) - 1, NO_TIME, np.int32)
    colon = np.append(colons, len(data))[np.searchsorted(colons, edges[:-1])]
    around = sliding_window_view(np.pad(data, (_BEFORE, _AFTER)), _BEFORE + _AFTER)[colon].T.copy()
    digits = around - np.uint8(ord("0"))
    is_digit = digits < 10

    def two_digits(k: int) -> Any:
        return 10 * (digits[k] * is_digit[k]).astype(np.int32) + digits[k + 1]

    left = edges[1:] - colon
    has_seconds = (left >= 6) & (around[7] == ord(":")) & is_digit[8] & is_digit[9]
    hour, minute, second = two_digits(2), two_digits(5), two_digits(8) * has_seconds
    known = (colon - edges[:-1] >= SHORTEST_DATE) & (left >= 3) & is_digit[[3, 5, 6]].all(axis=0)
    known &= (hour < 24) & (minute < 60) & (second < 60)
    # After a sign it is a zone's offset. After a foreign word, that may say "in the afternoon".
    gap, word = np.where(is_digit[2], around[[1, 0]], around[[2, 1]])
    known &= ~_among(gap, b"0123456789+-?") & (word != ord("?")) & ((gap | word) < 128)

    cells, afternoon = _half_days(data, edges, colon)
    hour[cells] = np.where(hour[cells] > 12, hour[cells], hour[cells] % 12 + 12 * afternoon)
    return np.where(known, 3600 * hour + 60 * minute + second, NO_TIME).astype(np.int32)


def _half_days(data: Bytes, edges: Ints, colon: Ints) -> tuple[Ints, Bools]:
    """The cells that have AM, PM or `p. m.` after the time, and which of them are after noon."""
    lower = np.append(data | 32, np.uint8(0))
    m = np.flatnonzero(lower == ord("m"))
    cell, first = np.searchsorted(edges, m, "right") - 1, m - 1
    for _ in ". ":
        first -= _among(lower[first], b". ")
    found = (first > colon[cell]) & _among(lower[first], b"ap")
    found &= ~_among(lower[first - 1], _LETTERS)
    found &= ~_among(lower[m + 1], _LETTERS) | (m + 1 == edges[cell + 1])
    return cell[found], lower[first[found]] == ord("p")


def _among(data: Bytes, characters: bytes) -> Bools:
    table = np.zeros(256, bool)
    table[list(characters)] = True
    return table[data]


def _of_number(number: re.Match[str]) -> int:
    if number["fraction"]:
        return min(round(float("." + number["fraction"]) * DAY_SECONDS), DAY_SECONDS - 1)
    if number["unix"]:
        return int(number["unix"]) % DAY_SECONDS
    return 3600 * int(number["hour"]) + 60 * int(number["minute"]) + int(number["second"] or 0)
