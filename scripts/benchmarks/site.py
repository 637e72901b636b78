"""Real orders in an invented site with three blocks, carts and restocking.

The orders are those of `retail.py` with up to 40 lines, and lines of up to 200 units. A plan is
made from four months, and priced on the next. Today's slotting is a spreadsheet's of the three
months before.
"""

import tomllib
from dataclasses import replace
from itertools import product
from random import Random
from statistics import mean

import pandas as pd

import pt_slap
from benchmarks.bench import Bench, header, row
from pt_slap.batching.pricing import score
from pt_slap.evaluation.baselines import by_spreadsheet
from pt_slap.model.shop import SETTINGS

_MONTHS = [f"2011-{month:02}" for month in range(5, 11)]
_SECONDS, _STEPS = 30, 1_500_000


def read_lines(bench: Bench) -> pd.DataFrame:
    raw = pd.read_csv(bench.retail_file, dtype=str).dropna(subset=["InvoiceNo", "StockCode"])
    names = {"InvoiceNo": "order", "StockCode": "sku", "InvoiceDate": "date", "Quantity": "qty"}
    lines = raw[list(names)].rename(columns=names).astype({"qty": float})
    lines = lines[lines.order.str.isdigit() & lines.sku.str[:5].str.isdigit()]
    lines = lines[lines.qty.between(1, 200)].assign(sku=lambda it: it.sku.str.upper())
    lines = lines.drop_duplicates(["order", "sku"])
    lines = lines.assign(date=lines.groupby("order").date.transform("first"))
    return lines[lines.groupby("order").sku.transform("size") <= 40]


def problems(lines: pd.DataFrame, month: str) -> list[pt_slap.Problem]:
    """With the history, and with the month after. 16 aisles of 30 bays have two lanes of 300 l on
    level 1, and four bins of 50 l on each of two more."""
    names, draw = sorted(set(lines.sku)), Random(0)
    litres = [round(min(draw.lognormvariate(-0.7, 0.9), 10) + 0.01, 2) for _ in names]
    stock, grid = iter(names), product(range(1, 17), range(1, 31), range(1, 4), range(4))
    slots = [
        {"slot": f"{aisle}-{bay}-{level}-{k}", "aisle": aisle, "bay": bay, "level": level}
        | {"litres": 50 if level > 1 else 300, "sku": next(stock, "")}
        for aisle, bay, level, k in grid
        if level > 1 or k < 2
    ]
    settings = tomllib.loads(SETTINGS)
    settings["layout"] |= {"cross_aisles": [10, 20], "end": 4}
    ago = pd.PeriodIndex(lines.date.str[:7], freq="M").asi8 * -1 + pd.Period(month).ordinal
    before, *periods = (
        pt_slap.load(
            lines[(first <= ago) & (ago <= last)],
            slots,
            warehouse=settings,
            skus={"sku": names, "litres": litres},
        )
        for first, last in ((4, 6), (0, 3), (-1, -1))
    )
    today = by_spreadsheet(before)
    return [replace(each, today=today) for each in periods]


def next_month(bench: Bench) -> None:
    """`--half-life auto --time 30` on two threads, against the spreadsheet of the same orders."""
    header(
        "History up to", "On the history", "Next month: total", "Walking", "Picking", "Restocking"
    )
    lines = read_lines(bench)
    for month in _MONTHS:
        problem, later = problems(lines, month)
        rival = by_spreadsheet(problem)
        results = [
            pt_slap.solve(
                problem, time=_SECONDS, half_life="auto", seed=seed, threads=2, device="cpu"
            )
            for seed in range(bench.seeds)
        ]
        own = mean(each.after.total_seconds for each in results)
        theirs, ours = score(later, rival), [pt_slap.score(later, each.plan) for each in results]
        saved = [
            [1 - getattr(each, part) / getattr(theirs, part) for each in ours]
            for part in ("total_seconds", "walking_seconds", "picking_seconds", "restock_seconds")
        ]
        first = 1 - own / score(problem, rival).total_seconds
        shares = [first, *map(mean, saved)]
        row(month, *(f"{share:.1%}" for share in shares))


def expected(bench: Bench) -> None:
    """`expected_saving` against the next month's, both against today's slotting."""
    header("Up to", "Own orders", "Expected", "Interval", "Next month")
    lines = read_lines(bench)
    for month in _MONTHS:
        problem, later = problems(lines, month)
        result = pt_slap.solve(problem, steps=_STEPS, half_life="auto", device="cpu")
        before, after = (pt_slap.score(later, it).total_seconds for it in (None, result.plan))
        summary = result.summary
        shares = (f"{summary[key]:.1%}" for key in ("saving", "expected_saving"))
        interval = "{:.1%} to {:.1%}".format(*summary["expected_saving_interval"])
        row(month, *shares, interval, f"{1 - after / before:.1%}")
