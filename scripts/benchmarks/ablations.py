"""What each heuristic of the search is worth, on cases that it was not tuned on."""

from dataclasses import replace
from statistics import mean, stdev
from typing import Any
from unittest.mock import patch

from benchmarks.bench import Bench, header, routed, row
from pt_slap import Problem
from pt_slap.backends.cpu import Cpu
from pt_slap.search import loop, rounds, schedules, start
from pt_slap.search.parameters import Parameters

_NO_SURROGATE = {"cooling": replace(schedules.SCHEDULE["cooling"], surrogate_until=0)}
_WITHOUT: dict[str, Any] = {
    "A clustered start": patch.object(start, "_FEWEST_CLUSTERED_GROUPS", 10**9),
    "Aimed draws": patch.object(rounds, "_AIMED", (0, 0)),
    "Balanced aim": patch.object(rounds, "_BALANCED_EVERY", 10**9),
    "Shelf swaps": patch.object(rounds, "_SHELVES_EVERY", 10**9),
    "Shared visits": patch.object(rounds, "_MOST_SHARING", 0),
    "A smoothed lift": patch.object(rounds, "_SMOOTHING", 0),
    "The surrogate": patch.dict(schedules.SCHEDULE, _NO_SURROGATE),
    "The piecewise schedule": patch.object(schedules, "_HOT_HALF", 0.5),
    "The polish": patch.object(loop, "_POLISH_ITERATIONS", 0),
}


def each_left_out(bench: Bench) -> None:
    """The change in the mean cost, at equal iterations. The standard error is that of a difference
    of two means, each with the spread of the usual search."""
    cases = {
        "Plant, seed 5": (bench.case("plant:5"), 400),
        "The same, `traverse`": (routed(bench.case("plant:5"), "traverse"), 400),
        "Three plants": (bench.case("medium:6"), 150),
    }
    if bench.retail:
        cases["Retail, four months"] = bench.case("retail:2011-03"), 80
    header("Without", *cases)
    usual = [_costs(*case, bench.seeds) for case in cases.values()]
    for name, change in _WITHOUT.items():
        with change:
            costs = [_costs(*case, bench.seeds) for case in cases.values()]
        rises = (mean(each) / mean(base) - 1 for each, base in zip(costs, usual, strict=True))
        row(name, *(f"{rise:+.1%}" for rise in rises))
    if bench.seeds > 1:
        error = max(stdev(base) / mean(base) for base in usual) * (2 / bench.seeds) ** 0.5
        print(f"\nEach figure is uncertain by up to {100 * error:.1f} points (a standard error).")


def _costs(problem: Problem, iterations: int, seeds: int) -> list[float]:
    costs = []
    for seed in range(seeds):
        parameters = Parameters(steps=iterations * len(problem.skus), seed=seed)
        *_, search = loop.optimise(problem, parameters, Cpu(1))
        costs.append(search.best_seconds)
    return costs
