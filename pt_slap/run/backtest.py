"""A whole backtest: its options, its budget, and one split after another."""

from dataclasses import replace
from time import perf_counter
from typing import Literal

from pt_slap.analysis.backtest.holdout import hold_out, whole_budget
from pt_slap.analysis.backtest.periods import choose_periods
from pt_slap.analysis.backtest.result import Backtest, summarise
from pt_slap.analysis.backtest.splits import Split, run_split
from pt_slap.backends.protocol import Device
from pt_slap.checkpoint.content import Request
from pt_slap.devices.choice import choose_device
from pt_slap.errors import InputError
from pt_slap.model.problem import Problem
from pt_slap.run.request import request_of
from pt_slap.run.sitting import Watcher

_LEAST_SHARE = 0.6
"""Of a split's part of the time, however far the others have overrun theirs."""


def backtest(
    problem: Problem,
    *,
    splits: int | None = None,
    horizon: int | None = None,
    time: float | None = None,
    steps: int | None = None,
    seed: int = 0,
    device: str = "auto",
    threads: int | None = None,
    max_moves: int | None = None,
    move_cost: float = 0,
    half_life: float | Literal["auto"] | None = None,
) -> Backtest:
    """Plan on earlier orders and price on later ones. The other keywords are those of `solve`.

    Args:
        problem: What `load` returns. Its orders must have dates.
        splits: How many times the history is cut. By default 4, if it is long enough.
        horizon: The days after each cut that are priced. By default up to 28.
        time: The budget of all the splits together, as is `steps`. By default that of one `solve`.

    Raises:
        InputError: An option is bad, or the history has no dates or is too short.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be what `load` returns, not a {type(problem).__name__}")
    request = request_of(
        time=time,
        steps=steps,
        seed=seed,
        max_moves=max_moves,
        move_cost=move_cost,
        half_life=half_life,
    )
    hardware = choose_device(device, threads)
    return run_backtest(problem, request, hardware, Watcher(), splits, horizon)


def run_backtest(
    problem: Problem,
    request: Request,
    device: Device,
    watcher: Watcher,
    splits: int | None,
    horizon: int | None,
) -> Backtest:
    """The splits share the budget equally. One that overruns its time leaves the others less."""
    started, options = perf_counter(), request.options
    periods, notes = choose_periods(problem.orders, splits, horizon)
    if options.steps and options.steps < len(periods):
        raise InputError(f"{options.steps} steps are too few for {len(periods)} splits")
    watcher.device(device)
    done: list[Split] = []
    for k, period in enumerate(periods):
        watcher.notice(f"Split {k + 1} of {len(periods)}: orders before {period.first_day}")
        holdout = hold_out(problem, period.earlier, period.later)
        time, steps = whole_budget(holdout.earlier, options)
        if time:
            left = (started + time - perf_counter()) / (len(periods) - k)
            time = max(left, _LEAST_SHARE * time / len(periods))
        share = replace(options, time=time, steps=steps and steps // len(periods))
        done.append(run_split(holdout, period, share, request.auto_half_life, device))
    if not any(len(split.later_day) for split in done):
        raise InputError(
            "there is nothing to price: no SKU of the later orders has a slot or an earlier order"
        )
    return Backtest(
        summarise(done, notes)
        | {"seed": options.seed, "device": device.name, "seconds": perf_counter() - started}
    )
