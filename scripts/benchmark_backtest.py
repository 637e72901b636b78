#!/usr/bin/env python3
"""What plans save on the month after their orders, with and without `--half-life auto`.

The orders are the Online Retail data set (D. Chen, doi:10.24432/C5BW33, CC BY 4.0), as CSV. The
warehouse is invented: it stocks every SKU of the data set, slotted by frequency in the earlier
orders. Prints a Markdown table.
"""

import argparse
from itertools import product
from pathlib import Path
from statistics import mean

import pandas as pd

import pt_slap

AISLES, BAYS, LEVEL_PAIRS, PER_SHELF = range(1, 14), range(1, 21), ((1, 2), (3, 4)), range(1, 5)


def read_picks(path: Path) -> pd.DataFrame:
    """Without cancellations, returns and service codes."""
    raw = pd.read_csv(path, dtype=str).dropna(subset=["InvoiceNo", "StockCode"])
    sold = raw.InvoiceNo.str.isdigit() & (raw.Quantity.astype(float) > 0)
    raw = raw[sold & raw.StockCode.str[:5].str.isdigit()]
    columns = {"order": raw.InvoiceNo, "sku": raw.StockCode.str.upper()}
    return pd.DataFrame(columns | {"date": raw.InvoiceDate.str[:10]}).drop_duplicates()


def cases(picks: pd.DataFrame, month: str) -> tuple[pt_slap.Problem, pt_slap.Problem]:
    """The orders up to the end of a month, and those of the month after."""
    months = picks.date.str[:7]
    earlier, later = picks[months <= month], picks[months == months[months > month].min()]
    counts = earlier.sku.value_counts().to_dict()
    busiest = iter(sorted(set(picks.sku), key=lambda sku: (-counts.get(sku, 0), sku)))
    slots = [
        {"slot": f"A{a:02}-{b:02}-{up}-{k}", "aisle": a, "bay": b, "level": up}
        | {"sku": next(busiest, "")}
        for levels in LEVEL_PAIRS
        for a, b, up, k in product(AISLES, BAYS, levels, PER_SHELF)
    ]
    return pt_slap.load(earlier, slots), pt_slap.load(later, slots)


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
