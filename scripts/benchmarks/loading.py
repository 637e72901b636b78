"""Times `load` on made-up order files, each in a process of its own. They are of four kinds:

clean     order, sku and date, with 30 lines to an order and 100,000 SKUs
export    semicolons, CRLF, descriptions, returns, and a time on every line
shuffled  clean, with two lines to an order and the rows in random order
paged     clean, with a title and a header every 60 rows
"""

import resource
import time
from pathlib import Path

import numpy as np

from benchmarks.bench import Bench, alone, header, row
from pt_slap.readers import load
from pt_slap.writers import write_table
from pt_slap.writers.layout import layout_columns

SKUS, BLOCK = 100_000, 600_000
_FILES = ("clean", 5), ("clean", 30), ("export", 5), ("shuffled", 5), ("paged", 5)
"""Each kind, and its millions of lines."""


def write_orders(path: Path, lines: int, kind: str) -> None:
    rng = np.random.default_rng(0)
    titles = "order,sku,date\n"
    with path.open("w", newline="") as file:
        file.write(
            "Order No.;Item No.;Text;Quantity;Posting Date\r\n" if kind == "export" else titles
        )
        for first in range(0, lines, BLOCK):
            line = np.arange(first, min(lines, first + BLOCK))
            order = rng.integers(0, lines // 2, len(line)) if kind == "shuffled" else line // 30
            day = np.datetime64("2025-01-01") + order * 365 // (
                lines // (2 if kind == "shuffled" else 30) + 1
            )
            sku = (SKUS * rng.random(len(line)) ** 3).astype(int)
            cells = zip(
                line.tolist(), order.tolist(), sku.tolist(), day.astype(str).tolist(), strict=True
            )
            if kind == "export":
                rows = [
                    f'SO{o:08};P{s:06};"Part {s}; boxed";{k % 50 - 1},00;'
                    f"{d} {k // 3600 % 24:02}:{k // 60 % 60:02}:{k % 60:02}\r\n"
                    for k, o, s, d in cells
                ]
            else:
                rows = [f"SO{o:08},P{s:06},{d}\n" for _, o, s, d in cells]
            if kind == "paged":
                rows[::60] = [f"Pick history\n{titles}{text}" for text in rows[::60]]
            file.writelines(rows)


def measure(folder: Path) -> tuple[float, float]:
    began = time.perf_counter()
    load(folder / "orders.csv", folder / "slots.csv")
    return time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def times(bench: Bench) -> None:
    slots = layout_columns(aisles=100, bays=[50], levels=4, per_shelf=[5])
    slots["sku"] = [f"P{sku:06}" for sku in range(SKUS)]
    write_table(bench.folder / "slots.csv", slots)
    header("Kind", "Million lines", "Seconds", "Peak GiB")
    for kind, millions in _FILES:
        alone(write_orders, bench.folder / "orders.csv", millions * 10**6, kind)
        seconds, peak = alone(measure, bench.folder)
        row(kind, millions, f"{seconds:.1f}", f"{peak:.2f}")
