"""The functions and types that `pt_slap` exports, beside `load`."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from pt_slap.api.plans import AnyPlan, slotting_of
from pt_slap.api.results import DetailedScore, Plan, Result
from pt_slap.batching import pricing
from pt_slap.devices.choice import choose_device
from pt_slap.errors import InputError
from pt_slap.evaluation.backtest.result import Backtest
from pt_slap.model.problem import Problem
from pt_slap.readers.settings.values import flag
from pt_slap.run import driver
from pt_slap.run.backtest import requests_of, run_backtest
from pt_slap.run.request import request_of
from pt_slap.run.watcher import Watcher

__all__ = ["Plan", "Result", "backtest", "resume", "score", "solve"]


def solve(
    problem: Problem,
    *,
    time: float | None = None,
    steps: int | None = None,
    seed: int = 0,
    device: str = "auto",
    threads: int | None = None,
    schedule: str = "cooling",
    replicas: int | None = None,
    max_moves: int | None = None,
    hours: float | None = None,
    move_cost: float = 0,
    half_life: float | Literal["auto"] | None = None,
    minutes_per_move: float | None = None,
    weeks: float | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    xlsx: bool = False,
    checkpoint_every: float | None = None,
) -> Result:
    """Search for a better slotting. The keywords are the options of `pt-slap solve`.

    Args:
        problem: What `load` returns.
        time: The budget in seconds. By default it suits the size of the problem.
        steps: The budget in steps, each one SKU in one iteration. No hardware changes the plan.
        seed: Another seed gives another plan.
        device: `"auto"`, `"cpu"` or `"cuda"`.
        threads: By default, the cores that this process may use.
        schedule: `"cooling"`, `"tempering"` or `"paper"`.
        replicas: By default, as many as suit the budget and the hardware.
        max_moves: The most SKUs that may end in another slot.
        hours: A budget of labour, in which all rows of the list of moves fit.
        move_cost: The seconds of picking, over all the orders, that a move must save.
        half_life: The age in days at which an order counts half. `"auto"` chooses by backtest.
        minutes_per_move: For `hours` and the payback time. By default the warehouse's, or 5.
        weeks: The time that the orders cover, for the payback. By default their dates tell.
        out: The run folder to write. Without one, no file is written.
        overwrite: Replace a run that is already in `out`.
        xlsx: Write the plan and the moves as workbooks too.
        checkpoint_every: In seconds.

    Raises:
        InputError: An option is bad, no valid plan exists, or `out` cannot be used.
        KeyboardInterrupt: On Ctrl-C. With `out`, the run has been saved for `resume`.
    """
    _check_problem(problem)
    request = request_of(
        time=time,
        steps=steps,
        seed=seed,
        schedule=schedule,
        replicas=replicas,
        max_moves=max_moves,
        hours=hours,
        move_cost=move_cost,
        half_life=half_life,
        minutes_per_move=minutes_per_move,
        weeks=weeks,
        xlsx=xlsx,
        checkpoint_every=checkpoint_every,
    )
    flag(overwrite, "overwrite")
    folder = None if out is None else Path(out).expanduser()
    hardware = choose_device(device, threads)
    return Result(driver.start(problem, request, hardware, Watcher(), folder, overwrite))


def resume(
    folder: str | os.PathLike[str],
    *,
    time: float | None = None,
    steps: int | None = None,
    device: str = "auto",
    threads: int | None = None,
    checkpoint_every: float | None = None,
) -> Result:
    """Finish an interrupted run, or extend one. Of a finished run, return its result.

    `time` and `steps` count from now. With neither, the run uses what is left of its budget.
    If the checkpoint is damaged and the previous one is used, there is a warning.
    """
    findings = driver.resume(
        Path(folder).expanduser(),
        _Warner(),
        time=time,
        steps=steps,
        device=device,
        threads=threads,
        checkpoint_every=checkpoint_every,
    )
    return Result(findings)


def score(problem: Problem, plan: AnyPlan | None = None) -> DetailedScore:
    """Price the problem's orders under a plan, by default under today's slotting.

    The plan may be of another problem in the same warehouse, such as last month's. SKUs that it
    does not have are priced where they are today, as they are without a plan.

    Args:
        problem: What `load` returns.
        plan: A `Plan` or its `Result`, a run folder, a mapping from SKUs to slots, or a table with
            the columns `slot` and `sku`: a file, a frame or a mapping of columns.

    Returns:
        A `Score`, which also has the tables `by_order` and `by_aisle`, and `not_in_plan`.
    """
    _check_problem(problem)
    slotting, lacking = slotting_of(problem, plan)
    return DetailedScore.of(pricing.score(problem, slotting), problem, slotting, lacking)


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
    hours: float | Sequence[float] | None = None,
    minutes_per_move: float | None = None,
    roll: bool = False,
) -> Backtest:
    """Plan on earlier orders and price on later ones. The other keywords are those of `solve`.

    Args:
        problem: What `load` returns. Its orders must have dates.
        splits: How many times the history is cut. By default 4, if it is long enough.
        horizon: The days after each cut that are priced. By default up to 28.
        time: The budget of all the splits together, as is `steps`. By default that of one `solve`.
        hours: Each split's budget of labour. With `roll`, several may be compared, and each then
            has the whole of `time` or `steps`.
        roll: Start each period from the last one's plan, and report the saving net of the work.
            By default there are then up to 13 periods of 7 days.

    Raises:
        InputError: An option is bad, or the history has no dates or is too short.
    """
    _check_problem(problem)
    requests = requests_of(
        hours,
        roll,
        minutes_per_move=minutes_per_move,
        time=time,
        steps=steps,
        seed=seed,
        max_moves=max_moves,
        move_cost=move_cost,
        half_life=half_life,
    )
    hardware = choose_device(device, threads)
    return run_backtest(problem, requests, hardware, Watcher(), splits, horizon, roll)


class _Warner(Watcher):
    def warning(self, text: str) -> None:
        warnings.warn(text, stacklevel=5)


def _check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be what `load` returns, not a {type(problem).__name__}")
