"""What retail plans save on the month after their orders, with and without `--half-life auto`."""

import pt_slap
from benchmarks import retail
from benchmarks.bench import Bench, header, row

_MONTHS = [f"2011-{month:02}" for month in range(4, 11)]
_STEPS = 2_000_000


def next_month(bench: Bench) -> None:
    picks = retail.read_picks(bench.retail_file)
    header(
        "Up to", "Equal weights: in-sample", "Next month", "`auto`: days", "In-sample", "Next month"
    )
    for month in _MONTHS:
        earlier, later = retail.cases(picks, month)
        cells, today = [month], pt_slap.score(later).total_seconds
        for half_life in (None, "auto"):
            result = pt_slap.solve(earlier, steps=_STEPS, half_life=half_life)
            if half_life:
                days = result.summary["half_life_days"]
                cells.append(f"{days:g}" if days else "none")
            own = 1 - result.after.total_seconds / result.before.total_seconds
            after = 1 - pt_slap.score(later, result.plan).total_seconds / today
            cells += [f"{own:.1%}", f"{after:.1%}"]
        row(*cells)
