"""The functions and types that `pt_slap` exports, beside `load`."""

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np

from pt_slap.batching import pricing
from pt_slap.devices.choice import choose_device
from pt_slap.errors import InputError
from pt_slap.evaluation.backtest.result import Backtest
from pt_slap.model.cost import Score
from pt_slap.model.problem import Problem
from pt_slap.model.refit import on_floor_of
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.readers.settings.values import flag
from pt_slap.relocation.move import Move
from pt_slap.run import driver
from pt_slap.run.backtest import requests_of, run_backtest
from pt_slap.run.findings import Findings
from pt_slap.run.request import request_of
from pt_slap.run.watcher import Watcher
from pt_slap.run.wording import describe
from pt_slap.writers.plan import plan_columns


class Plan(Mapping[str, str]):
    """The slot of each SKU, by name."""

    def __init__(self, problem: Problem, slotting: Slotting) -> None:
        self._problem, self._slotting = problem, slotting
        slots = slotting.name[slotting.slot_of(len(problem.skus))]
        self._slot: dict[str, str] = dict(zip(problem.skus.name, slots, strict=True))

    def __getitem__(self, sku: str) -> str:
        return self._slot[sku]

    def __iter__(self) -> Iterator[str]:
        return iter(self._slot)

    def __len__(self) -> int:
        return len(self._slot)

    def __repr__(self) -> str:
        return f"<Plan of {len(self):,} SKUs in {len(self._slotting):,} slots>"

    @property
    def columns(self) -> dict[str, list[Any]]:
        """The columns of `plan.csv`, which `load` takes as slots, and pandas as a frame."""
        return plan_columns(self._problem, self._slotting)


class Result:
    """What a search found. `print` it for a summary. Times are of the search's own orders."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings

    @cached_property
    def plan(self) -> Plan:
        return Plan(self._findings.problem, self._findings.plan)

    @property
    def before(self) -> Score:
        """The price of today's slotting."""
        return self._findings.before

    @property
    def after(self) -> Score:
        """The price of the plan."""
        return self._findings.after

    @property
    def moves(self) -> tuple[Move, ...]:
        """The rows of `moves.csv`."""
        return self._findings.outcome.moves

    @property
    def summary(self) -> Mapping[str, Any]:
        """The content of `summary.json`."""
        return self._findings.summary

    def __str__(self) -> str:
        notes = [f"Note: {notice}" for notice in self._findings.problem.audit.notices]
        return "\n".join([describe(self.summary), *notes])

    def __repr__(self) -> str:
        before, after = self.before.total_seconds / 3600, self.after.total_seconds / 3600
        return f"<Result: {before:,.2f} h before, {after:,.2f} h after>"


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


def score(problem: Problem, plan: Plan | None = None) -> Score:
    """Price the problem's orders under a plan, by default under today's slotting.

    The plan may be of another problem in the same warehouse, such as last month's.
    """
    _check_problem(problem)
    if plan is None:
        return pricing.score(problem)
    if not isinstance(plan, Plan):
        raise InputError("plan must be the plan of a Result; `load` any other as slots")
    index = {name: sku for sku, name in enumerate(problem.skus.name)}
    same = np.array([*(index.get(name, EMPTY) for name in plan), EMPTY])
    return pricing.score(
        problem, on_floor_of(problem, plan._slotting.holding(same[plan._slotting.sku]))
    )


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
