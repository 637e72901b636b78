"""Where a history is cut. Only the dates decide it."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from pt_slap.demand.ages import ages, describe_strays, span_days
from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools
from pt_slap.model.orders import Orders
from pt_slap.readers.notes import counted
from pt_slap.search.parameters import whole_number

_USUAL_SPLITS, _MOST_SPLITS, _LONGEST_USUAL_HORIZON = 4, 100, 28
"""A plan serves about four weeks, and four splits give an interval across periods."""
FEWEST_EARLIER_ORDERS = 10
"""A plan from fewer would be chance alone."""
_ROLLING_HORIZON, _USUAL_ROLLING_SPLITS = 7, 13
"""Sites plan their labour by the week. A quarter gives the first moves time to pay back, and more
periods would leave each search too little of the budget."""


@dataclass(frozen=True, eq=False)
class Period:
    """The days on which one split is priced. The masks are by order."""

    first_day: date
    last_day: date
    earlier: Bools
    later: Bools


def choose_periods(
    orders: Orders, splits: int | None, horizon: int | None, roll: bool = False
) -> tuple[list[Period], list[str]]:
    """The last periods of `horizon` days, oldest first, and notes on what was left out.

    By default they fill at most the newer half of the history.
    """
    splits = whole_number("splits", splits, 1, _MOST_SPLITS)
    horizon = whole_number("horizon", horizon, 1, 36_500)
    age = ages(orders)
    span = span_days(age)
    if horizon is None and roll:
        horizon = _ROLLING_HORIZON
    elif horizon is None:
        horizon = min(max(span // (2 * (splits or _USUAL_SPLITS)), 1), _LONGEST_USUAL_HORIZON)
        horizon -= horizon % 7 if horizon > 7 else 0
    usual = _USUAL_ROLLING_SPLITS if roll else _USUAL_SPLITS
    splits = splits or min(max(span // 2 // horizon, 1), usual)
    before_all = np.count_nonzero(age >= splits * horizon)
    if span < (splits + 1) * horizon or before_all < FEWEST_EARLIER_ORDERS:
        raise InputError(
            f"too little history: pricing {counted(splits, 'split')} of "
            f"{counted(horizon, 'day')} takes {(splits + 1) * horizon:,} days of orders, with at "
            f"least {FEWEST_EARLIER_ORDERS} orders before the first split; ORDERS has "
            f"{counted(span, 'day')}, and {before_all:,} such orders. Give more history"
            + (", or lower --splits or --horizon" if splits * horizon > 1 else "")
        )

    assert orders.day is not None
    newest, periods, notes = orders.day[np.nanargmin(age)].item(), [], []
    for cut in range(splits * horizon, 0, -horizon):
        first, last = newest - timedelta(cut - 1), newest - timedelta(cut - horizon)
        later = (age < cut) & (age >= cut - horizon)
        if later.any():
            periods.append(Period(first, last, age >= cut, later))
        else:
            notes.append(f"There is no order from {first} to {last}, so that split is left out.")
    if strays := describe_strays(orders):
        notes.append(f"Left out: {strays}.")
    return periods, notes
