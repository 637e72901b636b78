"""A plan in any form, as a slotting of a problem's floor."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from pt_slap.api.results import Plan, Result
from pt_slap.errors import InputError
from pt_slap.evaluation.baselines import present_slotting
from pt_slap.model.arrays import Bools
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.model.transfer import completed, in_places_of, on_floor_of
from pt_slap.readers.formats.sources import Source
from pt_slap.readers.later import as_table, read_slotting, reading_of
from pt_slap.readers.notes import Notes
from pt_slap.readers.settings.reading import Reading
from pt_slap.run.outputs import PLAN

AnyPlan: TypeAlias = Plan | Result | Source


def slotting_of(problem: Problem, plan: AnyPlan | None) -> tuple[Slotting, tuple[str, ...]]:
    """Also the ordered SKUs that the plan lacks. They are where they would be without a plan."""
    n_skus, today = len(problem.skus), problem.today
    ordered = problem.orders.picks(n_skus) > 0

    def lacking(slotting: Slotting) -> Bools:
        found: Bools = ordered & (slotting.slot_of(n_skus) == EMPTY)
        return found

    if plan is None:
        return present_slotting(problem), ()
    plan = plan.plan if isinstance(plan, Result) else plan
    if isinstance(plan, Plan):
        index = {name: sku for sku, name in enumerate(problem.skus.name)}
        same = np.array([*(index.get(name, EMPTY) for name in plan), EMPTY])
        given = plan._slotting.holding(same[plan._slotting.sku])
        if not lacking(given).any():
            return on_floor_of(problem, given), ()
        given = in_places_of(problem, given.take(np.flatnonzero(given.sku != EMPTY)))
    else:
        given = _read(problem, plan)
    others = present_slotting(problem) if lacking(given).any() else today
    return completed(given, others, n_skus), tuple(problem.skus.name[lacking(given)])


def _read(problem: Problem, source: Any) -> Slotting:
    """As a plan is written, or else as the problem's own SLOTS was."""
    if isinstance(source, str | os.PathLike):
        folder = Path(os.path.expanduser(source))  # noqa: PTH111 - It cannot raise.
        source = folder / PLAN if os.path.isdir(folder) else source  # noqa: PTH112
    elif hasattr(source, "items") and not hasattr(source, "columns"):
        pairs: Mapping[Any, Any] = dict(source.items())
        if not pairs:
            raise InputError("the plan is empty")
        if not any(isinstance(it, Iterable) and not isinstance(it, str) for it in pairs.values()):
            source = as_table(pairs, problem.today)
    elif not isinstance(source, Iterable) and not hasattr(source, "columns"):
        kind = type(source).__name__
        raise InputError(f"plan must be a Plan, a file, a frame or a mapping, not a {kind}")
    try:
        return read_slotting(problem, source, Reading(), Notes())[0]
    except InputError:
        if not problem.audit.reading or isinstance(source, dict):
            raise
        return read_slotting(problem, source, reading_of(problem, {}), Notes())[0]
