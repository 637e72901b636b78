"""How much sooner pt-slap reaches the baseline's cost, and how good its plans get."""

from dataclasses import replace
from statistics import mean

import pt_slap
from benchmarks import baseline
from benchmarks.bench import Bench, average, header, on_path, row, searched, thousands
from pt_slap.host.library import supported_paths

_FACTORS = (1600, 1200, 800, 600, 500, 400, 300, 250, 200, 170, 140, 120, 100, 80, 60, 40, 20)
_MONTHS = ("2010-12", "2011-01", "2011-03", "2011-05")
_MOST_OVERRUN = 1.05


def cases(bench: Bench) -> None:
    header("Case", "SKUs", "Aisles", "Orders", "Today")
    for name in bench.cases or ["plant", "large", *["retail"] * bool(bench.retail)]:
        problem = bench.case(name)
        sizes = len(problem.skus), len(problem.today.aisle_names), len(problem.orders)
        today = thousands(pt_slap.score(problem).total_seconds)
        row(name.capitalize(), *(f"{size:,}" for size in sizes), today)


def against_the_baseline(bench: Bench) -> None:
    """N times faster: in 1/N of the tuned baseline's time, a mean cost at most 0.3% above its.

    The largest N of a list for which that holds is reported, by the time really used.
    """
    retail = ["retail", *(f"retail:{month}" for month in _MONTHS)] if bench.retail else []
    header(
        "Case", "Baseline", "Its time", "Path", "pt-slap", "Its time", "Iterations", "Times faster"
    )
    for name in bench.cases or ["plant", "plant:2", *retail, "large"]:
        problem, seeds = bench.case(name), range(1, bench.baseline_seeds + 1)
        theirs = average([baseline.tuned(bench, name, seed) for seed in seeds])
        for path in supported_paths()[:0:-1] or supported_paths():
            for factor in _FACTORS:
                budget = theirs.seconds / factor
                with on_path(path):
                    ours = average(searched(problem, bench.seeds, time=budget))
                if reached := ours.cost <= baseline.TOLERANCE * theirs.cost:
                    break
            if ours.seconds > _MOST_OVERRUN * budget:
                factor = int(theirs.seconds / ours.seconds)
            row(
                *(name, thousands(theirs.cost), f"{theirs.seconds:.0f} s", path),
                *(thousands(ours.cost), f"{ours.seconds:.2f} s", f"{ours.iterations:,.0f}"),
                "under " * (not reached) + f"{factor}",
            )


def other_models(bench: Bench) -> None:
    """The baseline knows one model, so here the yardstick is our own `paper` schedule."""
    header("Plant under", "`cooling`, 0.5 s", "`paper`, 5 s")
    problem = bench.case("plant:3")
    for routing, passes in (("return", "single"), ("return", "per-level"), ("traverse", "single")):
        changed = replace(
            problem, warehouse=replace(problem.warehouse, routing=routing, passes=passes)
        )
        quick = average(searched(changed, bench.seeds, time=0.5))
        slow = average(searched(changed, 1, time=5, schedule="paper"))
        row(f"`{routing}`, `{passes}`", thousands(quick.cost), thousands(slow.cost))


def best_plans(bench: Bench) -> None:
    header("Case", "Budget on two threads", "Mean", "Best seed", "Worst seed")
    for name in bench.cases or ["plant", *["retail"] * bool(bench.retail), "large"]:
        seconds = 30 if name == "large" else 10
        seeds = bench.seeds if name == "plant" else 1
        costs = [p.cost for p in searched(bench.case(name), seeds, time=seconds, threads=2)]
        row(
            name.capitalize(),
            f"{seconds} s",
            *map(thousands, (mean(costs), min(costs), max(costs))),
        )
