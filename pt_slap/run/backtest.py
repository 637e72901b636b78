"""A whole backtest: its parameters, its budget, and one split after another."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter
from typing import Any

from pt_slap.backends.protocol import Device
from pt_slap.errors import InputError
from pt_slap.evaluation.backtest.holdout import Holdout, hold_out, whole_budget
from pt_slap.evaluation.backtest.net import compared, with_net
from pt_slap.evaluation.backtest.periods import Period, choose_periods
from pt_slap.evaluation.backtest.result import Backtest, summarise
from pt_slap.evaluation.backtest.rolling import carryover_after, first_carryover, starting_from
from pt_slap.evaluation.backtest.splits import Split, run_split
from pt_slap.host.progress import phase
from pt_slap.model.assumed_times import time_facts
from pt_slap.model.problem import Problem
from pt_slap.readers.settings.values import flag
from pt_slap.run.checkpoint.content import Request
from pt_slap.run.request import request_of
from pt_slap.run.watcher import Watcher
from pt_slap.search.parameters import Parameters

_LEAST_SHARE = 0.6
"""Of a split's part of the time, however far the others have overrun theirs."""


def requests_of(hours: Any, roll: bool, **options: Any) -> list[Request]:
    """One for each value of `hours`. The other keywords are those of `request_of`."""
    flag(roll, "roll")
    if not isinstance(hours, Iterable) or isinstance(hours, str | bytes):
        return [request_of(hours=hours, **options)]
    budgets = list(hours)
    if not budgets or any(each is None for each in budgets):
        raise InputError(f"hours must be a number from 0, or several, not {hours!r}")
    if len(budgets) > 1 and not roll:
        raise InputError(
            f"hours has {len(budgets)} values, which only a rolling backtest compares; give "
            "--roll, or one value such as 2.5"
        )
    return list(dict.fromkeys(request_of(hours=each, **options) for each in budgets))


def run_backtest(
    problem: Problem,
    requests: Sequence[Request],
    device: Device,
    watcher: Watcher,
    splits: int | None,
    horizon: int | None,
    roll: bool = False,
) -> Backtest:
    """Each request has the whole budget of time or steps, so it finds what it would alone."""
    started, parameters = perf_counter(), requests[0].parameters
    periods, notes = choose_periods(problem.orders, splits, horizon, roll)
    if parameters.steps and parameters.steps < len(periods):
        raise InputError(f"{parameters.steps} steps are too few for {len(periods)} splits")
    watcher.device(device)
    found = []
    for request in requests:
        done = list(_splits(problem, request, periods, device, watcher, roll))
        if not any(len(split.later_day) for split in done):
            raise InputError(
                "there is nothing to price: no SKU of the later orders has a slot or an earlier "
                "order"
            )
        terms = {
            "roll": roll,
            "horizon_days": (periods[0].last_day - periods[0].first_day).days + 1,
            "budget_hours": request.parameters.hours,
            "minutes_per_move": request.labour(problem.warehouse).rates.minutes,
        }
        found.append(summarise(done, notes, roll) | terms)
    summary = compared([with_net(each) for each in found]) if roll else found[0]
    return Backtest(
        summary
        | time_facts(problem)
        | {"seed": parameters.seed, "device": device.name, "seconds": perf_counter() - started}
    )


def _splits(
    problem: Problem,
    request: Request,
    periods: list[Period],
    device: Device,
    watcher: Watcher,
    roll: bool,
) -> Iterator[Split]:
    """Each starts from today's slotting or, if they `roll`, from the last one's plan."""
    auto, minutes, hours = (
        request.auto_half_life,
        request.minutes_per_move,
        request.parameters.hours,
    )
    carried = first_carryover(problem) if roll else None
    limit = f", and up to {hours:g} h of work" if roll and hours is not None else ""
    for k, (period, cut, share) in enumerate(_shares(problem, request.parameters, periods), 1):
        name = f"{'Period' if roll else 'Split'} {k} of {len(periods)}"
        watcher.notice(f"{name}: orders before {period.first_day}{limit}")
        with _named(name, period):
            holdout, unchanged = starting_from(carried, cut) if carried else (cut, None)
            split = run_split(holdout, period, share, auto, device, minutes, unchanged)
        if unchanged is not None:
            carried = carryover_after(holdout.earlier, split.slottings["plan"], unchanged)
        yield split


def _shares(
    problem: Problem, parameters: Parameters, periods: list[Period]
) -> Iterator[tuple[Period, Holdout, Parameters]]:
    """The splits share the budget equally. One that overruns its time leaves the others less."""
    started = perf_counter()
    for k, period in enumerate(periods):
        with phase("Cutting the history"):
            holdout = hold_out(problem, period.earlier, period.later)
            time, steps = whole_budget(holdout.earlier, parameters)
        if time:
            left = (started + time - perf_counter()) / (len(periods) - k)
            time = max(left, _LEAST_SHARE * time / len(periods))
        yield period, holdout, replace(parameters, time=time, steps=steps and steps // len(periods))


@contextmanager
def _named(name: str, period: Period) -> Iterator[None]:
    """A split's progress and its errors say which it is."""
    try:
        with phase(name):
            yield
    except InputError as error:
        raise InputError(f"{name.lower()}, from {period.first_day}: {error}") from None
