"""Whether the work of moving is paid back by the work that it saves."""

import math
from dataclasses import replace

import numpy as np

from pt_slap.demand.ages import ages, span_days
from pt_slap.errors import InputError
from pt_slap.evaluation.outcome import Payback
from pt_slap.model.arrays import Floats
from pt_slap.model.cost import Score
from pt_slap.model.orders import Orders
from pt_slap.relocation.move import MoveList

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


def groups_worth_doing(
    minutes: Floats, saved_seconds: Floats, needed: int, period_weeks: float | None, realised: float
) -> int | None:
    """Where to stop for the most gain within a year. The arrays are the running totals of a
    `MoveList`, and the share `realised` of the saving is expected to come true."""
    if period_weeks is None:
        return None
    net = realised * saved_seconds / 3600 / period_weeks * _HORIZON_WEEKS - minutes / 60
    net = net[needed:] - net[needed]
    return len(minutes) - 1 if net[-1] > _NEARLY_AS_GOOD * net.max() else needed + int(net.argmax())


def payback(
    listed: MoveList,
    minutes_per_move: float,
    period_weeks: float | None,
    needed_to: str = "",
    *,
    realised: float | None = None,
    times_given: bool = True,
) -> Payback:
    """Weigh a list of moves, by its forecast if it has one. Its needed groups must be done, for
    what `needed_to` says. `realised` is the share of the saving that is expected to come true."""
    rows, needed, work = listed.group_end, listed.needed, listed.minutes / 60
    saved, last, basis = listed.saved_seconds / 3600, len(rows) - 1, "on the search's own orders"
    worth = listed.worth / 3600
    if realised is not None:
        saved = worth = realised * worth
        basis = "by the expected saving"

    per_week = None if period_weeks is None else float(saved[-1] / period_weeks)
    weeks = float(work[-1] / per_week) if per_week and per_week > 0 else None
    share = 1 if realised is None else realised
    groups = groups_worth_doing(listed.minutes, listed.worth, needed, period_weeks, share)

    def terms(stop: int, first: int = needed) -> str:
        """What the groups after `first`, up to `stop`, take and give."""
        past, coming = saved[stop] - saved[first], worth[stop] - worth[first]
        if past <= 0 < coming:
            return _terms(work[stop] - work[first], coming, period_weeks, "by the forecast")
        return _terms(work[stop] - work[first], past, period_weeks, basis)

    gain = worth[-1] - worth[needed]
    subject = "The rest" if needed else "Moving"
    if not last:
        verdict = "No moves are needed: the plan is today's slotting."
    elif needed == last:
        verdict = f"The moves are needed to {needed_to}"
        verdict += f": {terms(-1, 0)}." if times_given else f", and take {_hours(work[-1])}."
    elif not times_given:
        verdict = f"There is no verdict, as the times are assumed. Moving takes {_hours(work[-1])}."
    elif gain <= 0 or groups == needed:
        verdict = f"{subject} is not worth it: {terms(-1)}."
    elif groups is None:
        verdict = (
            f"The orders have no dates, so the payback time{' of the rest' * bool(needed)} is not "
            f"known: {terms(-1)}, and is paid back after "
            f"{_amount((work[-1] - work[needed]) / gain, 'time')} as many orders."
        )
    elif groups < last:
        which, some = "next" if needed else "first", groups - needed
        these = f"{which} group is" if some == 1 else f"{which} {some:,} groups are"
        verdict = f"Only the {these} worth it, up to step {rows[groups]:,.0f}: {terms(groups)}."
    else:
        verdict = f"{subject} is worth it: {terms(-1)}."
    if 0 < needed < last:
        steps = "step is" if rows[needed] == 1 else f"{rows[needed]:,.0f} steps are"
        verdict = f"The first {steps} needed to {needed_to}. {verdict}"
    return Payback(
        minutes_per_move, float(work[-1]), per_week, weeks, verdict, period_weeks, groups
    )


def with_restocking(whole: Payback, before: Score, after: Score, advised: Score | None) -> Payback:
    """The payback, with restocking's part in the saving. The verdict tells that of the `advised`
    steps, if any are given."""
    weeks, told = whole.period_weeks, ""

    def change(saved: float) -> str:
        amount = _hours(abs(saved) / 3600 / (weeks or 1))
        return f"{amount} {'less' if saved > 0 else 'more'}" if saved else "as long"

    if advised:
        restocking = before.restock_seconds - advised.restock_seconds
        tours = before.total_seconds - advised.total_seconds - restocking
        told = (
            f" On the search's own orders, the tours take {change(tours)}"
            f"{' a week' * bool(weeks)}, and restocking {change(restocking)}."
        ) * bool(tours or restocking)
    hours = (before.restock_seconds - after.restock_seconds) / 3600
    per_week = hours / weeks if weeks else None
    return replace(whole, verdict=whole.verdict + told, restock_hours_saved_per_week=per_week)


def _terms(work: float, saved: float, period_weeks: float | None, basis: str) -> str:
    """What some hours of work give."""
    takes = f"{_hours(work)} of moving"
    if saved <= 0:
        return f"{takes} {f'adds {_hours(-saved)}' if saved else 'saves nothing'} {basis}"
    if period_weeks is None:
        return f"{takes} saves {_hours(saved)} {basis}"
    weekly = saved / period_weeks
    return (
        f"{takes} saves {_hours(weekly)} a week {basis}, "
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
