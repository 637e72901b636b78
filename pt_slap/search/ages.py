"""When the orders were placed, with stray dates set aside."""

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Floats
from pt_slap.model.orders import Orders

_MONTH = 30
_STRAY_SHARE = 0.01
_LONG_GAP = 30
"""In days. A shorter pause is a holiday."""


def ages(orders: Orders) -> Floats:
    """The days from each order to the newest, or NaN if its date is missing or a stray.

    Strays are the few orders at either end that a long gap parts from the rest, as a slip in a
    year or a placeholder such as 9999-12-31 does.
    """
    if orders.day is None or np.isnat(orders.day).all():
        raise InputError("ORDERS has no dates, so nothing tells recent orders from old ones")
    day = np.where(np.isnat(orders.day), np.nan, orders.day.view(np.int64))
    days = np.sort(day[~np.isnan(day)])
    gaps, few = np.diff(days), max(1, int(_STRAY_SHARE * len(days)))
    usual = gaps[few:-few].max(initial=0)
    breaks = np.flatnonzero(gaps > max(_LONG_GAP, 2 * usual)) if len(days) > 3 else gaps[:0]
    first = int(max((k + 1 for k in breaks if k < few), default=0))
    last = int(min((k for k in breaks if k >= few), default=-1))
    return np.where((day >= days[first]) & (day <= days[last]), days[last] - day, np.nan)


def span_days(age: Floats) -> int:
    """The length of the history, with both ends."""
    return int(np.nanmax(age)) + 1


def usual_horizon(age: Floats) -> int:
    """The days that a plan is taken to serve: a month, or a fifth of a short history."""
    return max(1, min(_MONTH, span_days(age) // 5))
