"""Puts the floor, its picks and a typical tour together, for `templates/drawing.svg`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pt_slap.model.arrays import Ints
from pt_slap.model.embedding import Points
from pt_slap.model.floor_facts import floor_facts, walk_caveat
from pt_slap.model.floor_plan import FloorPlan, floor_plan
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.report.charts import round_step
from pt_slap.report.floor.heat import heat
from pt_slap.report.floor.shapes import arrowheads, segments
from pt_slap.report.floor.sheet import FULL, HALF, Label, Sheet
from pt_slap.report.floor.tour import BESIDE, Leg, tour
from pt_slap.report.floor.typical import MOST_LINES, Typical, typical_tour
from pt_slap.report.wording import count, duration, floor_in_words, number

_CROWDED = 9
"""If aisles or nodes would be fewer pixels apart on half the page, the floor gets all of it."""
_TALL = 1.2
"""A floor that is this much taller than half the page is wide gains little from all of it."""
_NAME_LENGTH = 14
"""Longer names are cut, so that they leave room for others."""
_MOST_NAMES = 200
"""More cannot fit along a sheet."""


@dataclass(frozen=True)
class Panel:
    """The floor under one slotting."""

    title: str
    caption: str
    shades: list[str]
    legs: list[Leg]
    names: list[Label]


@dataclass(frozen=True)
class Drawing:
    """Texts that are no label or note are SVG path data."""

    sheet: Sheet
    paths: str
    odd_paths: str
    arrows: str
    path_width: float
    dot_width: float
    """0 if the picks are drawn as racks."""
    ends: list[Label]
    panels: list[Panel]
    most_picks: int
    bar: tuple[float, str] | None
    """The pixels of the scale bar, and what they stand for."""
    notes: list[str]


def draw(problem: Problem, slottings: Mapping[str, Slotting | None]) -> Drawing:
    """A panel for each title. A slotting must hold every ordered SKU. None is the bare floor."""
    plan, given = floor_plan(problem.today, problem.warehouse), list(slottings.values())
    typical = None if None in given else typical_tour(problem, list(filter(None, given)))
    places = [plan.slots(each or problem.today) for each in given]
    corners = places[0][:, None] + np.array([-0.5, 0.5]) * plan.cell
    points = np.concatenate([plan.lines.ravel(), corners.ravel(), [plan.start, plan.end]])
    spacing = plan.cell.real or _spacing(plan.lines)
    sheet = Sheet.around(points, HALF)
    if (len(given) == 1 or spacing * sheet.scale < _CROWDED) and sheet.height < _TALL * HALF:
        sheet = Sheet.around(points, FULL)
    spacing *= sheet.scale

    picks = [_picks(problem, each) for each in given]
    shades, most = heat(list(map(sheet.pixels, places)), picks, plan.cell * sheet.scale)
    ends, panels = _ends(plan, sheet), []
    for k, (title, slotting) in enumerate(slottings.items()):
        own, legs, caption = replace(sheet, taken=[*sheet.taken]), [], ""
        names = _names(plan, own) if plan.cell else []
        if typical and slotting:
            legs = tour(typical.skus, problem, slotting, plan, own)
            caption = _caption(typical, k, legs)
        panels.append(Panel(title, caption, shades[k], legs, names or _names(plan, own)))

    lines, step = sheet.pixels(plan.lines), round_step(HALF / 10 / sheet.scale)
    length = f"{number(step)} {plan.unit or 'in the units of x and y'}"
    return Drawing(
        sheet=sheet,
        paths=segments(lines[~plan.out_of_scale]),
        odd_paths=segments(lines[plan.out_of_scale]),
        arrows=arrowheads(lines[plan.one_way], min(max(spacing / 3, 2), 4)),
        path_width=min(max(spacing / 3.5, 0.4), 12 if plan.cell else 5),
        dot_width=0 if plan.cell else min(max(0.8 * spacing, 4), 16),
        ends=ends,
        panels=panels,
        most_picks=most,
        bar=None if plan.unit is None else (step * sheet.scale, length),
        notes=_notes(problem, plan, typical, given),
    )


def _spacing(lines: Points) -> float:
    lengths = abs(lines[:, 1] - lines[:, 0])
    return float(np.median(lengths[lengths > 0])) if lengths.any() else 1


def _picks(problem: Problem, slotting: Slotting | None) -> Ints:
    """By slot."""
    if slotting is None:
        return np.zeros(len(problem.today), np.int64)
    picks = np.append(problem.orders.picks(len(problem.skus)), 0)
    return np.where(slotting.reserve, 0, picks[slotting.sku])


def _ends(plan: FloorPlan, sheet: Sheet) -> list[Label]:
    """Their labels stand outside the floor if they can, and keep the points themselves clear."""
    same, labels = plan.start == plan.end, []
    named = {"Start and end": plan.start} if same else {"Start": plan.start, "End": plan.end}
    sheet.taken.extend((sheet.pixels(at), 4 + 4j) for at in named.values())
    for text, at in named.items():
        at = sheet.pixels(at)
        outward = 1.4j if at.imag >= sheet.height / 2 else -1.4j
        labels.append(sheet.label(at, text, (outward, -outward, *BESIDE), 4))
    return list(filter(None, labels))


def _names(plan: FloorPlan, sheet: Sheet) -> list[Label]:
    """Of aisles, nodes and bays: those that there is room for."""
    labels = []
    for names in plan.names, plan.bays:
        for at, text, side in names[:: math.ceil(len(names) / _MOST_NAMES) or 1]:
            short = text if len(text) <= _NAME_LENGTH else text[: _NAME_LENGTH - 1] + "…"
            outward = side.conjugate() * (1 if plan.cell else 1.4)  # A dot needs more room.
            labels.append(sheet.label(sheet.pixels(at), short, [outward], 2))
    return list(filter(None, labels))


def _caption(typical: Typical, k: int, legs: list[Leg]) -> str:
    stops = count(sum(len(leg.stops) for leg in legs), "stop")
    passes = f" in {len(legs)} passes" * (len(legs) > 1)
    total, walking = duration(typical.seconds[k]), duration(typical.walking_seconds[k])
    return f"{total} for {stops}{passes}, with {walking} of walking"


def _notes(
    problem: Problem, plan: FloorPlan, typical: Typical | None, given: list[Slotting | None]
) -> list[str]:
    what, how = floor_in_words(floor_facts(problem.today, problem.warehouse))
    if plan.unit is not None:
        scale = "The drawing is to scale."
    elif plan.cell:
        scale = "The drawing is schematic: [walk] in the warehouse file would put it to scale."
    else:
        scale = "The drawing is schematic, from walking times: [floor] nodes would put it to scale."
    key = [
        scale,
        "The front is at the bottom, with aisles named above and bays on the left."
        * bool(plan.cell),
        "Only paths between neighbours are drawn; the tour goes straight along any other."
        * plan.thinned,
        "A storey that lies over another is moved to the right." * plan.unstacked,
        "Grey arrows mark one-way paths." * bool(plan.one_way.any()),
        "A hatched path, such as stairs, takes a time that its length does not show."
        * bool(plan.out_of_scale.any()),
    ]
    if typical:
        name = f"order {typical.name}" if typical.name else "one order"
        if typical.orders > 1:
            name = f"a cart of {typical.orders:,} orders"
            name += f", one of them {typical.name}" * bool(typical.name)
            name += ", filled as they arrived" * problem.warehouse.batches_by_proximity
        middle = "saving" if len(given) > 1 else "time"
        order = (
            f"The tour picks {name}. It has {count(typical.lines, 'line')}, a typical size, "
            f"and the median {middle} for that size. Its stops are numbered in turn. "
            + walk_caveat(problem.warehouse, len(typical.skus))
        )
    elif None in given:
        order = "No tour is drawn, since not every ordered SKU has a slot."
    else:
        order = f"No tour is drawn, since a typical one has over {MOST_LINES} lines."
    return [f"Floor: {what}. Routing: {how}.", " ".join(filter(None, key)), order.strip()]
