"""Builds and runs the yardstick: the paper's algorithm in plain incremental C++."""

import csv
import subprocess
from pathlib import Path

import numpy as np

import pt_slap
from benchmarks.bench import Bench, Point

TUNED = {
    "plant": (2e7, 700, 10, 0.08),
    "retail": (2e7, 500, 5, 0.01),
    "large": (1e8, 700, 10, 0.08),
}
"""The best settings known: steps, the first and last temperature, and the share of shelf swaps."""

PAPER = (2e6, 1e7, 1, 0.05)

RECORDED = {"retail": 9_661_130, "large": 32_761_000}
"""The costs of whole tuned runs from seed 1, which take from minutes to half an hour."""
TOLERANCE = 1.003
"""A mean cost of at most this many times the baseline's has reached it."""
_TIMED_STEPS = 2e6


def tuned(bench: Bench, name: str, seed: int = 1) -> Point:
    """With `--scaled`, a recorded cost comes with a time that is scaled up from a short run."""
    steps, *settings = TUNED[name.partition(":")[0]]
    if not (bench.scaled and name in RECORDED):
        return run(bench, name, (steps, *settings), seed)
    short = run(bench, name, (_TIMED_STEPS, *settings), seed)
    return Point(RECORDED[name], short.seconds * steps / _TIMED_STEPS, steps)


def run(bench: Bench, name: str, settings: tuple[float, ...], seed: int = 1) -> Point:
    """A run that another section has made is not made again."""
    folder = bench.folder / name.replace(":", "-")
    arguments = [str(each) for each in (settings[0], seed, *settings[1:])]
    if not folder.exists():
        _write(folder, bench.case(name))
    if not (printed := folder / "_".join(arguments)).exists():
        program = bench.program("baseline_sa", "-O3")
        printed.write_bytes(subprocess.check_output([program, folder, *arguments]))
    cost, seconds = map(float, printed.read_text().split())
    return Point(cost, seconds, settings[0])


def _write(folder: Path, problem: pt_slap.Problem) -> None:
    slots, orders, names = problem.today, problem.orders, np.append(problem.skus.name, "")
    tables = {
        "orders.csv": {"order": orders.order_of_line(), "sku": names[orders.sku]},
        "slots.csv": {"slot": slots.name, "aisle": slots.aisle + 1, "bay": slots.bay}
        | {"level": slots.level, "size": slots.size, "sku": names[slots.sku]},
    }
    folder.mkdir()
    for name, columns in tables.items():
        with (folder / name).open("w", newline="") as file:
            rows = zip(*columns.values(), strict=True)
            csv.writer(file, lineterminator="\n").writerows([columns, *rows])
