"""The functions that `pt_slap` exports."""

from dataclasses import dataclass
from time import perf_counter
from typing import Any

from pt_slap.backends.choice import choose_device
from pt_slap.backends.encoding import encode
from pt_slap.model.checker import check_plan
from pt_slap.model.placement import valid_start
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.search.beginning import begin
from pt_slap.search.demand import weighted
from pt_slap.search.history import History
from pt_slap.search.loop import Search
from pt_slap.search.options import Options


@dataclass(frozen=True, eq=False)
class Result:
    plan: Slotting
    history: History


def solve(
    problem: Problem, *, device: str = "auto", threads: int | None = None, **options: Any
) -> Result:
    """Search for a better slotting."""
    started, chosen, hardware = perf_counter(), Options(**options), choose_device(device, threads)
    encoding = encode(*weighted(problem, chosen.half_life), chosen.move_cost)
    state = begin(encoding, valid_start(problem), chosen, hardware)
    search = Search(encoding, chosen, hardware, state, started)
    while not search.finished:
        search.advance()
    plan = search.best_plan()
    check_plan(problem, plan)
    return Result(plan, search.state().history)
