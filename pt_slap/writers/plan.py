"""A plan, as a clean SLOTS table."""

import math
from collections import Counter
from typing import Any

import numpy as np

from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.readers.headers.vocabulary import SIDES


def plan_columns(problem: Problem, plan: Slotting) -> dict[str, list[Any]]:
    """The columns of `plan.csv`. One that would be empty is left out, unless it is `sku`.

    Three are there only so that the plan reads back as it is: `reserve` marks reserve stock,
    `bin_place` numbers the places of a shared bin, and `pt_slap` turns off the settings that
    decoded the input, as bays and levels now count from 1.
    """
    names = plan.name.tolist()
    sides = [[], [], []] if plan.dimensions is None else plan.dimensions.T.tolist()
    columns: dict[str, list[Any]] = {
        "slot": names,
        "aisle": [plan.aisle_names[aisle] for aisle in plan.aisle.tolist()],
        "bay": plan.bay.tolist() if plan.has_bays or plan.has_aisles else [],
        "level": plan.level.tolist(),
        "side": plan.side.tolist(),
        "node": [] if plan.node is None else plan.node.tolist(),
        "sequence": [] if plan.sequence is None else list(map(_number, plan.sequence.tolist())),
        "size": plan.size.tolist(),
        "zone": plan.zone.tolist(),
        "max_weight": list(map(_number, plan.max_weight.tolist())),
        "litres": [] if plan.litres is None else list(map(_number, plan.litres.tolist())),
        **{name: list(map(_number, side)) for name, side in zip(SIDES, sides, strict=True)},
        "locked": np.where(plan.locked, "yes", "").tolist(),
        "sku": np.append(problem.skus.name, "")[plan.sku].tolist(),
        "reserve": np.where(plan.reserve, "yes", "").tolist(),
        "bin_place": _places(names),
        "pt_slap": ["plan" * problem.audit.reshaped] * len(plan),
    }
    return {
        name: cells
        for name, cells in columns.items()
        if name == "sku" or any(cell not in ("", None) for cell in cells)
    }


def _number(value: float) -> float | None:
    if not math.isfinite(value):
        return None
    return int(value) if value.is_integer() else value


def _places(names: list[str]) -> list[int | None]:
    total, seen = Counter(names), Counter[str]()
    places: list[int | None] = []
    for name in names:
        seen[name] += 1
        places.append(seen[name] if total[name] > 1 else None)
    return places
