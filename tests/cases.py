"""Seeded problems for the tests, and the public data sets where they are at hand."""

import csv
import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from pt_slap.model.orders import Orders
from pt_slap.model.problem import Problem, Skus
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.model.warehouse import Layout, Seconds, Warehouse

ROOT = Path(__file__).resolve().parents[1]


def public_data(name):
    """A public data set. They are not part of the project, so only CI must have them."""
    path = Path(os.environ.get("PT_SLAP_DATA", ROOT.parent / "shared/data")) / name
    if not path.exists():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"the public data set {name} is not here; set PT_SLAP_DATA to its parent")
    return path


def texts(values):
    return np.array(list(values), object)


def random_warehouse(seed, aisles=4, **settings):
    """Decimal times, uneven aisle positions and a depot anywhere."""
    rng = np.random.default_rng(seed)
    order, aisle, bay, cross, lift, *pick = (rng.integers(0, 20_000, 8) / 1000).tolist()
    positions = (np.cumsum(rng.integers(1, 12, aisles)) / 4).tolist()
    layout = Layout(
        floor_levels=int(rng.integers(0, 3)),
        depot=int(rng.integers(-4, 4 * positions[-1] + 8)) / 4,
        aisle_positions={str(k): at for k, at in enumerate(positions, 1)},
    )
    seconds = Seconds(order, aisle, bay, cross, lift, tuple(pick))
    return Warehouse(seconds=seconds, layout=layout, **settings)


def random_problem(
    seed,
    warehouse=None,
    *,
    aisles=4,
    bays=5,
    levels=4,
    per_shelf=3,
    orders=150,
    lines=8,
    sizes=2,
    fill=0.85,
    rules=False,
):
    """A valid start in aisles of uneven length. `rules` adds zones, weight limits and locks."""
    rng = np.random.default_rng(seed)
    rows = []
    for aisle in range(aisles):
        for bay in range(1, 1 + (bays if aisle == 0 else rng.integers(1 + bays // 2, bays + 1))):
            for level in range(1, levels + 1):
                size = int(rng.integers(sizes))
                zone = "cold" if rules and bay == bays else ""
                limit = 10.0 if rules and level > 2 else np.inf
                for k in range(max(1, per_shelf - size)):
                    odd = rules and rng.random() < 0.1
                    name = f"{aisle + 1}-{bay}-{level}-{k + 1}"
                    rows.append((name, aisle, bay, level, f"s{size}", zone, 5.0 if odd else limit))
    name, aisle, bay, level, size, zone, limit = zip(*rows, strict=True)
    n_slots = len(rows)
    n_skus = max(1, round(fill * n_slots))
    home = rng.permutation(n_slots)[:n_skus]
    sku = np.full(n_slots, EMPTY)
    sku[home] = np.arange(n_skus)
    today = Slotting(
        aisle_names=tuple(str(k + 1) for k in range(aisles)),
        name=texts(name),
        aisle=np.array(aisle),
        bay=np.array(bay),
        level=np.array(level),
        side=texts([""] * n_slots),
        size=texts(size),
        zone=texts(zone),
        max_weight=np.array(limit),
        locked=rules & (rng.random(n_slots) < 0.06),
        reserve=np.zeros(n_slots, bool),
        sku=sku,
    )
    weight = rules * np.minimum(rng.integers(1, 16, n_skus), today.max_weight[home])
    skus = Skus(texts(f"P{k}" for k in range(n_skus)), today.size[home], today.zone[home], weight)

    order = np.repeat(np.arange(orders), rng.integers(1, lines + 1, orders))
    picked = (n_skus * rng.random(len(order)) ** 2).astype(int)
    day = np.datetime64("2025-01-01") + np.arange(orders) * 120 // orders
    return Problem(
        Orders.from_lines(order, picked, day),
        today,
        skus,
        warehouse or Warehouse(),
        held=np.zeros(n_slots, bool),
    )


def with_settings(problem, **settings):
    return replace(problem, warehouse=replace(problem.warehouse, **settings))


def with_given_times(problem):
    """As if its warehouse file had set them."""
    return replace(problem, audit=replace(problem.audit, given_times=tuple(vars(Seconds()))))


def write_case(problem, folder, slotting=None):
    """Clean files for a problem. Returns the paths of its orders, slots and warehouse."""
    folder.mkdir(parents=True, exist_ok=True)
    slots, orders, skus = (
        problem.today if slotting is None else slotting,
        problem.orders,
        problem.skus,
    )
    order = orders.order_of_line()
    tables = {
        "orders.csv": {"order": order, "sku": skus.name[orders.sku]}
        | ({} if orders.day is None else {"date": orders.day[order]}),
        "slots.csv": {
            "slot": slots.name,
            "aisle": texts(slots.aisle_names)[slots.aisle],
            "bay": slots.bay,
            "level": slots.level,
            "size": slots.size,
            "zone": slots.zone,
            "max_weight": [limit if limit < np.inf else "" for limit in slots.max_weight],
            "locked": np.where(slots.locked, "yes", ""),
            "sku": np.append(skus.name, "")[slots.sku],
        },
        "skus.csv": {"sku": skus.name, "size": skus.size, "zone": skus.zone, "weight": skus.weight},
    }
    for name in ("node", "sequence"):
        if getattr(slots, name) is not None:
            tables["slots.csv"][name] = getattr(slots, name)
    if graph := problem.warehouse.graph:
        tables["paths.csv"] = {
            "from": graph.name[graph.source],
            "to": graph.name[graph.target],
            "seconds": graph.ticks / 1e6,
            "one_way": np.where(graph.one_way, "yes", ""),
        }
    for name, columns in tables.items():
        with (folder / name).open("w", newline="") as file:
            csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])

    settings, layout = problem.warehouse, problem.warehouse.layout
    lines = [f'{key} = "{getattr(settings, key)}"' for key in ("routing", "passes", "shelves")]
    lines += ["[seconds]", *(f"{k} = {json.dumps(v)}" for k, v in vars(settings.seconds).items())]
    if graph:
        start, end = graph.name[[graph.start, graph.end]]
        lines += ["[floor]", 'paths = "paths.csv"', f'start = "{start}"', f'end = "{end}"']
    given = {k: v for k, v in vars(layout).items() if v is not None and k != "aisle_positions"}
    lines += ["[layout]", *(f"{k} = {json.dumps(v)}" for k, v in given.items())]
    lines += ["[layout.aisle_positions]"]
    lines += [f'"{name}" = {at}' for name, at in layout.aisle_positions.items()]
    (folder / "warehouse.toml").write_text("\n".join(lines) + "\n")
    return folder / "orders.csv", folder / "slots.csv", folder / "warehouse.toml"
