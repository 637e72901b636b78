"""Whether the work of moving is paid back by the picking that it saves."""

import math
from collections.abc import Sequence

import numpy as np

from pt_slap.analysis.outcome import Move, Payback
from pt_slap.errors import InputError
from pt_slap.model.orders import Orders

MINUTES_PER_MOVE = 5.0
_HORIZON_WEEKS = 52
"""Demand drifts, so work that takes longer than this to pay back is not worth it."""
_NEARLY_AS_GOOD = 0.9
"""Stopping early is advised only if the whole list nets less than this share of the best stop."""


def check_terms(minutes_per_move: float, weeks: float | None) -> None:
    """Refuse terms that `payback` cannot use."""
    if not 0 <= minutes_per_move < math.inf:
        raise InputError(f"the minutes per move must be 0 or more, not {minutes_per_move:g}")
    if weeks is not None and not 0 < weeks < math.inf:
        raise InputError(f"the weeks that the orders cover must be more than 0, not {weeks:g}")


def weeks_covered(orders: Orders) -> float | None:
    """From the first day with an order to the last, both included."""
    if orders.day is None or not len(days := orders.day[~np.isnat(orders.day)]):
        return None
    return (int((days.max() - days.min()).astype(int)) + 1) / 7


def payback(
    moves: Sequence[Move], minutes_per_move: float, period_weeks: float | None, needed: str = ""
) -> Payback:
    """Weigh a list of moves. `needed` says what it must be done for, whatever it saves."""
    ends = [(row, m.saved_seconds) for row, m in enumerate(moves, 1) if m.saved_seconds is not None]
    rows, seconds = np.array([(0, 0), *ends], float).T
    work, saved = rows * minutes_per_move / 60, seconds / 3600

    per_week = weeks = groups = None
    if period_weeks is not None:
        per_week = float(saved[-1] / period_weeks)
        weeks = float(work[-1] / per_week) if per_week > 0 else None
        net = saved / period_weeks * _HORIZON_WEEKS - work
        all_of_it = needed or net[-1] > _NEARLY_AS_GOOD * net.max()
        groups = len(ends) if all_of_it else int(net.argmax())

    def terms(stop: int) -> str:
        """What doing the first `stop` groups takes and gives."""
        takes = f"{_hours(work[stop])} of moving"
        if saved[stop] <= 0:
            costs = f"adds {_hours(-saved[stop])} to" if saved[stop] else "saves nothing on"
            return f"{takes} {costs} the search's own orders"
        if period_weeks is None:
            return f"{takes} saves {_hours(saved[stop])} on the search's own orders"
        weekly = saved[stop] / period_weeks
        return (
            f"{takes} saves {_hours(weekly)} a week on the search's own orders, "
            f"and is paid back in {_amount(work[stop] / weekly, 'week')}"
        )

    if not moves:
        verdict = "No moves are needed: the plan is today's slotting."
    elif needed:
        verdict = f"The moves are needed to {needed}: {terms(-1)}."
    elif saved[-1] <= 0 or groups == 0:
        verdict = f"Moving is not worth it: {terms(-1)}."
    elif groups is None:
        verdict = (
            f"The orders have no dates, so the payback time is not known: {terms(-1)}, and is paid "
            f"back after {_amount(work[-1] / saved[-1], 'time')} as many orders."
        )
    elif groups < len(ends):
        first = "first group is" if groups == 1 else f"first {groups:,} groups are"
        verdict = f"Only the {first} worth it, up to step {rows[groups]:,.0f}: {terms(groups)}."
    else:
        verdict = f"Moving is worth it: {terms(-1)}."
    return Payback(
        minutes_per_move, float(work[-1]), per_week, weeks, verdict, period_weeks, groups
    )


def _hours(hours: float) -> str:
    if hours >= 1:
        return _amount(hours, "hour")
    return _amount(hours * 60, "minute") if hours * 60 >= 1 else _amount(hours * 3600, "second")


def _amount(value: float, unit: str) -> str:
    """Two significant figures, or a whole number."""
    number = (
        f"{value:,.0f}" if value >= 10 else f"{float(f'{value:.2g}'):f}".rstrip("0").rstrip(".")
    )
    return f"{number} {unit}{'s' * (number != '1')}"
