#!/usr/bin/env python3
"""Time `load` on made-up order files of growing size, each in a process of its own.

    scripts/benchmark_load.py [--kind clean|export|shuffled|paged] [MILLIONS_OF_LINES ...]

clean     order, sku and date, with 30 lines to an order and 100,000 SKUs
export    semicolons, CRLF, descriptions, returns, and a time on every line
shuffled  clean, with two lines to an order and the rows in random order
paged     clean, with a title and a header every 60 rows
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from pt_slap.readers import load
from pt_slap.writers import write_table
from pt_slap.writers.layout import layout_columns

SKUS, BLOCK = 100_000, 600_000


def write_orders(path: Path, lines: int, kind: str) -> None:
    rng = np.random.default_rng(0)
    header = "order,sku,date\n"
    with path.open("w", newline="") as file:
        file.write(
            "Order No.;Item No.;Text;Quantity;Posting Date\r\n" if kind == "export" else header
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
                rows[::60] = [f"Pick history\n{header}{row}" for row in rows[::60]]
            file.writelines(rows)


def measure(folder: Path) -> tuple[float, float, float]:
    wall, cpu = time.perf_counter(), time.process_time()
    load(folder / "orders.csv", folder / "slots.csv")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return time.perf_counter() - wall, time.process_time() - cpu, peak


def alone(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("millions", nargs="*", type=float, default=[1, 5])
    parser.add_argument("--kind", choices=["clean", "export", "shuffled", "paged"], default="clean")
    options = parser.parse_args()
    slots = layout_columns(aisles=100, bays=[50], levels=4, per_shelf=[5])
    slots["sku"] = [f"P{sku:06}" for sku in range(SKUS)]
    print(f"{'lines':>12} {'wall s':>8} {'CPU s':>8} {'peak GiB':>9}  ({options.kind})")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_table(folder / "slots.csv", slots)
        for millions in options.millions:
            lines = round(millions * 1e6)
            alone(write_orders, folder / "orders.csv", lines, options.kind)
            print("{:12,} {:8.1f} {:8.1f} {:9.2f}".format(lines, *alone(measure, folder)))


if __name__ == "__main__":
    main()
