"""From tables to a `Problem`."""

import csv
import tomllib
from pathlib import Path

import numpy as np

from pt_slap.model.orders import Orders
from pt_slap.model.problem import Problem, Skus
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.model.warehouse import Layout, Seconds, Warehouse


def load(
    orders: Path | str, slots: Path | str, *, warehouse: Path | str | None = None, **_rest: object
) -> Problem:
    """Read clean CSV files."""
    config = tomllib.loads(Path(warehouse).read_text()) if warehouse else {}
    seconds, layout = Seconds(**config.pop("seconds", {})), Layout(**config.pop("layout", {}))
    rows = list(csv.DictReader(Path(slots).read_text().splitlines()))
    text = {
        key: np.array([row.get(key, "") for row in rows], object)
        for key in ("slot", "aisle", "bay", "level", "side", "size", "zone", "locked", "sku")
    }
    aisles, aisle = np.unique(text["aisle"].astype(int), return_inverse=True)
    full = text["sku"] != ""
    index = {name: k for k, name in enumerate(text["sku"][full])}
    today = Slotting(
        tuple(map(str, aisles)),
        text["slot"],
        aisle,
        text["bay"].astype(int),
        text["level"].astype(int),
        text["side"],
        text["size"],
        text["zone"],
        np.full(len(rows), np.inf),
        text["locked"] == "yes",
        np.zeros(len(rows), bool),
        np.array([index.get(name, EMPTY) for name in text["sku"]]),
    )
    lines = list(csv.DictReader(Path(orders).read_text().splitlines()))
    _, first, order = np.unique([r["order"] for r in lines], return_index=True, return_inverse=True)
    day = np.array([lines[k]["date"] for k in first], "M8[D]") if "date" in lines[0] else None
    return Problem(
        Orders.from_lines(order, np.array([index[row["sku"]] for row in lines]), day),
        today,
        Skus(text["sku"][full], text["size"][full], text["zone"][full], np.zeros(len(index))),
        Warehouse(**config, seconds=seconds, layout=layout),
        np.zeros(len(rows), bool),
    )
