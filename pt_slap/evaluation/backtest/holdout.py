"""A history cut in two, and a search that sees only the earlier part."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pt_slap.backends.encoding import encode
from pt_slap.backends.protocol import Device
from pt_slap.model.arrays import Bools
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY
from pt_slap.search.budget import first_budget
from pt_slap.search.loop import Search, optimise
from pt_slap.search.parameters import Parameters


@dataclass(frozen=True, eq=False)
class Holdout:
    """Two problems that differ only in their orders."""

    earlier: Problem
    later: Problem
    lines_left_out: int
    """Later lines of SKUs with no slot and no earlier order, which no planner could know of."""


def hold_out(problem: Problem, earlier: Bools, later: Bools) -> Holdout:
    """Both masks are by order. `Holdout.earlier` owes nothing to the other orders.

    It has no forecast for new SKUs either: that is of a time after the whole history, and no later
    order could bear it out.
    """
    past, future = (problem.orders.take(np.flatnonzero(mask)) for mask in (earlier, later))
    today, skus = problem.today, replace(problem.skus, expected_lines=None, like=None)
    problem = replace(problem, skus=skus)
    known = past.picks(len(skus)) > 0
    known[today.sku[today.sku != EMPTY]] = True
    lines = len(future.sku)
    if not known.all():
        number = np.append(np.where(known, np.cumsum(known) - 1, EMPTY), EMPTY)
        past, future = past.renumbered(number), future.renumbered(number)
        problem = replace(problem, skus=skus.take(known), today=today.holding(number[today.sku]))
    return Holdout(
        replace(problem, orders=past), replace(problem, orders=future), lines - len(future.sku)
    )


def searched(
    problem: Problem,
    parameters: Parameters,
    device: Device,
    stop: Callable[[], bool],
    progress: Callable[[float], None] = lambda _: None,
) -> Search:
    """A search with no checkpoints, at its end. `progress` hears the share that is done."""
    for search in optimise(problem, parameters, device, stop=stop):
        progress(search.progress)
    search.confirm()
    return search


def whole_budget(problem: Problem, parameters: Parameters) -> tuple[float | None, int | None]:
    """The seconds and the steps that a search would get, by default too."""
    if parameters.time or parameters.steps:
        return parameters.time, parameters.steps
    budget = first_budget(parameters, encode(problem))
    return budget.seconds, budget.steps
