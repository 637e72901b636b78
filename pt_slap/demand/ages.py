"""When the orders were placed, with stray dates set aside."""

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Floats
from pt_slap.model.orders import Orders
from pt_slap.readers.notes import counted

_MONTH_DAYS, _DECADE_DAYS = 30, 3650
_STRAY_SHARE = 0.01
"""More orders than this beyond a gap are a season, not a slip."""
_LONG_GAP = 30
"""In days. A shorter pause is a holiday."""


def ages(orders: Orders) -> Floats:
    """The days from each order to the newest, or NaN if its date is missing or a stray.

    Strays come from a slip in a year, or a placeholder such as 2099-12-31. They are the orders
    that ten years part from the bulk, and the few at either end that a long gap parts from it.
    """
    if orders.day is None or np.isnat(orders.day).all():
        raise InputError(
            "ORDERS has no dates, or some are missing or unclear, so nothing tells recent orders "
            "from old ones; `load` with need_dates=True names the cause"
        )
    day = np.where(np.isnat(orders.day), np.nan, orders.day.view(np.int64))
    days = np.sort(day[~np.isnan(day)])
    days = max(np.split(days, np.flatnonzero(np.diff(days) > _DECADE_DAYS) + 1)[::-1], key=len)
    first, last = _without_ends(days)
    return np.where((day >= first) & (day <= last), last - day, np.nan)


def _without_ends(days: Floats) -> tuple[float, float]:
    """The first and the last of some sorted days that are not cut off from the rest."""
    gaps, few = np.diff(days), max(int(_STRAY_SHARE * len(days)), min(3, len(days) // 10))
    if not few:
        return days[0], days[-1]
    breaks = np.flatnonzero(gaps > max(_LONG_GAP, 2 * gaps[few:-few].max()))
    first, last = breaks[breaks < few].max(initial=-1) + 1, breaks[breaks >= few]
    return days[first], days[last.min(initial=len(gaps))]


def describe_strays(orders: Orders) -> str | None:
    """The orders that have no age, in words, if there are any."""
    strays = np.isnan(ages(orders))
    if orders.day is None or not strays.any():
        return None
    count = counted(int(strays.sum()), "order")
    return f"{count} dated far from all the others, such as {orders.day[strays][0]}"


def span_days(age: Floats) -> int:
    """The length of the history, with both ends."""
    return int(np.nanmax(age)) + 1


def usual_horizon(age: Floats) -> int:
    """The days that a plan is taken to serve: a month, or a fifth of a short history."""
    return max(1, min(_MONTH_DAYS, span_days(age) // 5))
