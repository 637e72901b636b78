"""Cost against time on the plant, for each schedule and for others' annealers."""

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from benchmarks import baseline, rival
from benchmarks.bench import Bench, Point, average, header, row, searched, thousands
from pt_slap.search.parameters import SCHEDULES

_BUDGETS = (0.25, 0.5, 1, 2, 5)
_REPLICAS = (
    ("1 replica", "cooling", 1),
    ("4", "cooling", 4),
    ("16", "cooling", 16),
    ("16, `tempering`", "tempering", 16),
)
_STYLES = [("#0072B2", "o"), ("#56B4E9", "s"), ("#009E73", "^"), ("#D55E00", "D"), ("#555555", "v")]


def cost_against_time(bench: Bench) -> None:
    problem, (steps, *tuned) = bench.case("plant"), baseline.TUNED["plant"]
    curves = {
        f"pt-slap, {schedule}": [
            average(
                searched(problem, 3 if schedule == "cooling" else 1, time=time, schedule=schedule)
            )
            for time in _BUDGETS
        ]
        for schedule in SCHEDULES
    }
    curves["Tuned C++ baseline"] = [
        baseline.run(bench, "plant", (steps / fewer, *tuned)) for fewer in (200, 40, 8, 1)
    ]
    curves["simanneal"] = [rival.anneal(problem, steps) for steps in (20_000, 60_000, 200_000)]
    header("Search", "Seconds: cost")
    for name, points in curves.items():
        row(name, "; ".join(f"{p.seconds:.2g}: {thousands(p.cost)}" for p in points))
    _draw(bench, curves)


def _draw(bench: Bench, curves: dict[str, list[Point]]) -> None:
    figure = Figure(figsize=(7.5, 4.4), layout="constrained")
    axes = figure.subplots()
    for (name, points), (colour, marker) in zip(curves.items(), _STYLES, strict=True):
        seconds, costs = [p.seconds for p in points], [p.cost / 1000 for p in points]
        axes.plot(seconds, costs, color=colour, marker=marker, label=name)
    axes.set(xscale="log", xlabel="Search time on one thread (seconds)")
    axes.set(
        ylabel="Picking time (thousands of seconds)", title="The plant: lower and left is better"
    )
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e5e5e5")
    axes.legend(frameon=False)
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(bench.plot, metadata={"Date": None})
    print(f"\nThe plot is in {bench.plot}.")


def replicas(bench: Bench) -> None:
    """What replicas buy: at equal work, at equal time on two threads, and if they cost nothing."""
    problem = bench.case("plant")
    header("On the plant", "4,000,000 steps in all", "2 s on two threads", "250,000 steps each")
    for label, schedule, count in _REPLICAS:
        points = [
            searched(problem, bench.seeds, schedule=schedule, replicas=count, threads=2, **budget)
            for budget in ({"steps": 4e6}, {"time": 2}, {"steps": 2.5e5 * count})
        ]
        row(label, *(thousands(average(each).cost) for each in points))
