"""One tour on the sheet: its passes, and its stops numbered in turn."""

from dataclasses import dataclass

import numpy as np

from pt_slap.model.arrays import Ints
from pt_slap.model.floor_plan import FloorPlan
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.model.walks import walk_of
from pt_slap.report.floor.shapes import arrowheads, keep_right, polyline
from pt_slap.report.floor.sheet import Label, Sheet

STYLES = 4
"""Passes take turns at this many colours in `drawing.css`, each in a lane of its own."""
_LANE, _ARROW = 2.6, 4
"""In pixels."""
_AROUND = (1, -1, 1 - 1j, -1 - 1j, 1 + 1j, -1 + 1j, -1j, 1j)
BESIDE = tuple(ring * side for ring in (1.1, 2.4) for side in _AROUND)
"""Where a label may stand, the nearest first."""


@dataclass(frozen=True)
class Stop:
    at: complex
    label: Label | None
    """None if there is no room for its number."""
    title: str


@dataclass(frozen=True)
class Leg:
    """One pass."""

    style: int
    line: str
    arrows: str
    stops: list[Stop]


def tour(
    skus: Ints, problem: Problem, slotting: Slotting, plan: FloorPlan, sheet: Sheet
) -> list[Leg]:
    legs, number = [], 0
    slots = slotting.slot_of(len(problem.skus))[skus]
    for k, each in enumerate(walk_of(slots, slotting, problem.warehouse)):
        at, stops = sheet.pixels(plan.locate(each.network)), []
        for node, picked in each.stops:
            number += 1
            names = zip(problem.skus.name[slotting.sku[picked]], slotting.name[picked], strict=True)
            title = f"Stop {number}: " + ", ".join(f"{sku} from {slot}" for sku, slot in names)
            stops.append(Stop(at[node], sheet.label(at[node], str(number), BESIDE, 2), title))
        corners = keep_right(at[each.nodes], _LANE * (1 + k % STYLES))
        lines = np.column_stack([corners[:-1], corners[1:]])
        lines = lines[abs(np.diff(corners)) > 2 * _LANE * (1 + k % STYLES) + 1]
        legs.append(Leg(k % STYLES, polyline(corners), arrowheads(lines, _ARROW), stops))
    return legs
