"""The routings on the plant, with `aisle = 3` and `cross = 4`."""

from dataclasses import replace

import pt_slap
from benchmarks.bench import Bench, afresh, header, row, searched, thousands
from pt_slap.model.routing import ROUTINGS


def _problems(bench: Bench) -> dict[str, pt_slap.Problem]:
    problem = bench.case("plant")
    seconds = replace(problem.warehouse.seconds, aisle=3, cross=4)
    return {
        name: replace(problem, warehouse=replace(problem.warehouse, routing=name, seconds=seconds))
        for name in ROUTINGS
    }


def crossed(bench: Bench) -> None:
    """Each routing's ten-second plan, priced under every routing."""
    problems = _problems(bench)
    header("Plan for", *(f"`{name}`" for name in problems))
    for name, problem in problems.items():
        plan = pt_slap.solve(afresh(problem), time=10, seed=1, threads=2, device="cpu").plan
        prices = (pt_slap.score(other, plan).total_seconds for other in problems.values())
        row(f"`{name}`", *map(thousands, prices))


def paces(bench: Bench) -> None:
    """Steps per second on one thread. `paper` takes every step under the true routing."""
    header("Routing", "`cooling`: million steps a second", "Slower by", "`paper`: slower by")
    rates = {}
    for name, problem in _problems(bench).items():
        points = [searched(problem, 1, time=2, schedule=each)[0] for each in ("cooling", "paper")]
        rates[name] = [point.steps / point.seconds for point in points]
        slower = (first / own for first, own in zip(rates["return"], rates[name], strict=True))
        row(f"`{name}`", f"{rates[name][0] / 1e6:.1f}", *(f"{ratio:.1f}" for ratio in slower))
