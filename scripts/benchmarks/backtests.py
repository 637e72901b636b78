"""`backtest` on real orders: in splits, and rolling under several budgets of hours."""

import pt_slap
from benchmarks import site
from benchmarks.bench import Bench, header, row

_STEPS, _ROLLING_STEPS = 4_000_000, 2_000_000
_WEEKS, _HOURS, _HALF_LIFE = 4, (2, 8), 30
_TOTALS = "work_hours", "saved_hours", "net_hours", "last_saved_hours_per_week"


def in_splits(bench: Bench) -> None:
    """What the command prints."""
    problem = bench.case("retail")
    print(pt_slap.backtest(problem, steps=_STEPS, half_life="auto", device="cpu"))


def rolling(bench: Bench) -> None:
    """Both histories end in August."""
    cases = {
        "Retail": bench.case("retail"),
        "Site": site.problems(site.read_lines(bench), "2011-08")[0],
    }
    header("Case", "Budget a week", "Work", "Saved", "Net", "Saved in the last week")
    for name, problem in cases.items():
        found = pt_slap.backtest(
            problem,
            roll=True,
            splits=_WEEKS,
            hours=_HOURS,
            half_life=_HALF_LIFE,
            steps=_ROLLING_STEPS,
            device="cpu",
        )
        for k, budget in enumerate(found.summary["budgets"]):
            totals = (f"{budget[key]:.1f}" for key in _TOTALS)
            row("" if k else name, f"{budget['budget_hours']:g}", *totals)
