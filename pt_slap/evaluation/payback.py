"""Whether the work of moving is paid back by the work that it saves."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pt_slap.demand.ages import ages, span_days
from pt_slap.errors import InputError
from pt_slap.evaluation.outcome import Payback
from pt_slap.model.cost import Score
from pt_slap.model.orders import Orders
from pt_slap.relocation.move import Move

MINUTES_PER_MOVE = 5.0
"""The default work for one row of the list of moves. It is an assumption that users can replace."""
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
    """From the first day with an order to the last, both included. Stray dates do not count."""
    if orders.day is None or np.isnat(orders.day).all():
        return None
    return span_days(ages(orders)) / 7


def payback(
    moves: Sequence[Move],
    minutes_per_move: float,
    period_weeks: float | None,
    needed_to: str = "",
    needed: int = 0,
) -> Payback:
    """Weigh a list of moves. Its first `needed` groups must be done, for what `needed_to` says."""
    ends = [(row, m.saved_seconds) for row, m in enumerate(moves, 1) if m.saved_seconds is not None]
    rows, seconds = np.array([(0, 0), *ends], float).T
    work, saved = rows * minutes_per_move / 60, seconds / 3600

    per_week = weeks = groups = None
    if period_weeks is not None:
        per_week = float(saved[-1] / period_weeks)
        weeks = float(work[-1] / per_week) if per_week > 0 else None
        net = saved / period_weeks * _HORIZON_WEEKS - work
        net = net[needed:] - net[needed]
        all_of_it = net[-1] > _NEARLY_AS_GOOD * net.max()
        groups = len(ends) if all_of_it else needed + int(net.argmax())

    def terms(stop: int, first: int = needed) -> str:
        """What the groups after `first`, up to `stop`, take and give."""
        return _terms(work[stop] - work[first], saved[stop] - saved[first], period_weeks)

    gain = saved[-1] - saved[needed]
    subject = "The rest" if needed else "Moving"
    if not moves:
        verdict = "No moves are needed: the plan is today's slotting."
    elif needed == len(ends):
        verdict = f"The moves are needed to {needed_to}: {terms(-1, 0)}."
    elif gain <= 0 or groups == needed:
        verdict = f"{subject} is not worth it: {terms(-1)}."
    elif groups is None:
        verdict = (
            f"The orders have no dates, so the payback time{' of the rest' * bool(needed)} is not "
            f"known: {terms(-1)}, and is paid back after "
            f"{_amount((work[-1] - work[needed]) / gain, 'time')} as many orders."
        )
    elif groups < len(ends):
        which, some = "next" if needed else "first", groups - needed
        these = f"{which} group is" if some == 1 else f"{which} {some:,} groups are"
        verdict = f"Only the {these} worth it, up to step {rows[groups]:,.0f}: {terms(groups)}."
    else:
        verdict = f"{subject} is worth it: {terms(-1)}."
    if 0 < needed < len(ends):
        steps = "step is" if rows[needed] == 1 else f"{rows[needed]:,.0f} steps are"
        verdict = f"The first {steps} needed to {needed_to}. {verdict}"
    return Payback(
        minutes_per_move, float(work[-1]), per_week, weeks, verdict, period_weeks, groups
    )


def with_restocking(whole: Payback, before: Score, after: Score) -> Payback:
    """The payback, with the saving split between the tours and restocking."""
    restocking = (before.restock_seconds - after.restock_seconds) / 3600
    tours, weeks = (
        (before.total_seconds - after.total_seconds) / 3600 - restocking,
        whole.period_weeks,
    )

    def change(saved: float) -> str:
        amount = _hours(abs(saved) / (weeks or 1))
        return f"{amount} {'less' if saved > 0 else 'more'}" if saved else "as long"

    split = (
        f" With the whole plan, the tours take {change(tours)}{' a week' * bool(weeks)}, and "
        f"restocking {change(restocking)}."
    )
    return replace(
        whole,
        verdict=whole.verdict + split * bool(tours or restocking),
        restock_hours_saved_per_week=restocking / weeks if weeks else None,
    )


def _terms(work: float, saved: float, period_weeks: float | None) -> str:
    """What some hours of work give."""
    takes = f"{_hours(work)} of moving"
    if saved <= 0:
        costs = f"adds {_hours(-saved)} to" if saved else "saves nothing on"
        return f"{takes} {costs} the search's own orders"
    if period_weeks is None:
        return f"{takes} saves {_hours(saved)} on the search's own orders"
    weekly = saved / period_weeks
    return (
        f"{takes} saves {_hours(weekly)} a week on the search's own orders, "
        f"and is paid back in {_amount(work / weekly, 'week')}"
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
