#!/usr/bin/env python3
"""What plans save on the month after their orders, with and without `--half-life auto`.

It uses the retail case of benchmarks/retail.py, and prints a Markdown table.
"""

import argparse
from pathlib import Path
from statistics import mean

from benchmarks.retail import cases, read_picks

import pt_slap


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="online_retail.csv or .csv.gz")
    parser.add_argument("--months", nargs="+", default=[f"2011-{m:02}" for m in range(4, 11)])
    parser.add_argument("--seeds", type=int, default=1, help="how many to average")
    parser.add_argument("--time", type=float)
    parser.add_argument("--steps", type=float)
    parser.add_argument("--threads", type=int, default=1)
    given = parser.parse_args()
    budget = {"time": given.time, "steps": given.steps, "threads": given.threads}

    picks = read_picks(given.data)
    print("| Up to | All alike: in-sample | Next month | `auto`: days | In-sample | Next month |")
    print("|---|---|---|---|---|---|")
    for month in given.months:
        earlier, later = cases(picks, month)
        cells, today = [month], pt_slap.score(later).total_seconds
        for half_life in (None, "auto"):
            results = [
                pt_slap.solve(earlier, seed=seed, half_life=half_life, **budget)
                for seed in range(given.seeds)
            ]
            if half_life:
                days = {result.summary["half_life_days"] for result in results}
                cells.append(", ".join(sorted(f"{each:g}" if each else "none" for each in days)))
            own = mean(1 - r.after.total_seconds / r.before.total_seconds for r in results)
            after = mean(1 - pt_slap.score(later, r.plan).total_seconds / today for r in results)
            cells += [f"{own:.1%}", f"{after:.1%}"]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
