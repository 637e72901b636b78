"""A graph of 10,000 nodes with 30,000 slots and a million lines, as whole processes."""

import json
import os
import subprocess
import sys
from pathlib import Path
from time import perf_counter

import numpy as np

from benchmarks.bench import Bench, header, row
from pt_slap.model.routing import ON_ANY_FLOOR
from pt_slap.writers import write_table

_AISLES, _DEPTH, _LEVELS, _SKUS, _LINES = 100, 100, 3, 27_000, 1_000_000
_MEAN_LINES, _FAMILY, _SECONDS = 10, 30, 30


def write_case(folder: Path) -> None:
    """Every fifth aisle is one-way, and a cross aisle comes after every 33 nodes. An order takes
    most of its SKUs from one family."""
    rng = np.random.default_rng(0)
    node = np.arange(_AISLES * _DEPTH).reshape(_AISLES, _DEPTH)
    along, across = node[:, :-1].ravel(), node[:-1, ::33].ravel()
    paths = {
        "from": np.append(along, across),
        "to": np.append(along + 1, across + _DEPTH),
        "metres": np.append(np.full(len(along), 1.4), np.full(len(across), 3.1)),
        "one_way": np.where(np.append(along // _DEPTH % 5 == 2, 0 * across), "yes", ""),
    }
    at = np.repeat(node.ravel(), _LEVELS)
    aisle, depth = np.divmod(at, _DEPTH)
    stock = rng.permutation(len(at))
    slots = {
        "slot": np.arange(len(at)),
        "node": at,
        "level": np.arange(len(at)) % _LEVELS + 1,
        "sequence": aisle * _DEPTH + np.where(aisle % 2, _DEPTH - 1 - depth, depth),
        "sku": np.where(stock < _SKUS, np.char.add("P", stock.astype(str)), ""),
    }
    order = np.cumsum(rng.random(_LINES) < 1 / _MEAN_LINES)
    family = (_SKUS // _FAMILY * rng.random(order[-1] + 1) ** 2).astype(int)[order]
    related = family * _FAMILY + rng.integers(_FAMILY, size=_LINES)
    sku = np.where(rng.random(_LINES) < 0.7, related, (_SKUS * rng.random(_LINES) ** 2).astype(int))
    tables = {
        "paths": paths,
        "nodes": {
            "node": node.ravel(),
            "x": node.ravel() // _DEPTH * 3.1,
            "y": node.ravel() % _DEPTH * 1.4,
        },
        "slots": slots,
        "orders": {"order": order, "sku": np.char.add("P", sku.astype(str))},
    }
    for name, columns in tables.items():
        write_table(folder / f"{name}.csv", {key: each.tolist() for key, each in columns.items()})
    for routing in ON_ANY_FLOOR:
        (folder / f"{routing}.toml").write_text(
            f'routing = "{routing}"\n[seconds]\naisle = 0\nlift = 0\n[walk]\nspeed = 1.3\n'
            '[floor]\npaths = "paths.csv"\nnodes = "nodes.csv"\nstart = 0\nend = 500\n'
        )


def whole_process(bench: Bench) -> None:
    """`solve --time 30` on two threads."""
    write_case(bench.folder)
    header("Routing", "Saving", "Iterations", "Seconds outside the search", "GiB")
    for routing in ON_ANY_FLOOR:
        command = f"solve orders.csv slots.csv --warehouse {routing}.toml --out {routing}"
        options = f"--time {_SECONDS} --threads 2 --device cpu --overwrite"
        began = perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "pt_slap", *command.split(), *options.split()],
            cwd=bench.folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        usage, seconds = os.wait4(process.pid, 0)[2], perf_counter() - began
        summary = json.loads((bench.folder / routing / "summary.json").read_text())
        row(
            *(f"`{routing}`", f"{summary['saving']:.1%}", summary["iterations"]),
            *(f"{seconds - _SECONDS:.0f}", f"{usage.ru_maxrss / 2**20:.1f}"),
        )
