"""The rows of `moves.csv`: named steps in groups, with the running total of their saving."""

from collections.abc import Callable
from itertools import count, islice, pairwise

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Floats, Ints, offsets
from pt_slap.model.labour import Labour
from pt_slap.model.objective import Objective
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.model.warehouse import TICKS_PER_SECOND
from pt_slap.relocation.move import MoveList
from pt_slap.relocation.moves.cuts import cuts
from pt_slap.relocation.moves.ranking import Snapshot
from pt_slap.relocation.moves.rounds import Planner
from pt_slap.relocation.moves.savings import Savings
from pt_slap.relocation.moves.state import Refit, Slots, SlotState, Step, ends_of
from pt_slap.relocation.moves.steps import Segment
from pt_slap.relocation.pricing import open_guide

Advice = Callable[[Floats, Floats, int], int]
"""The groups to keep, given the minutes and the saved seconds before each and after the last, and
the number of needed ones."""


def list_moves(
    problem: Problem,
    plan: Slotting,
    reference: Slotting,
    labour: Labour,
    forecast: Objective | None = None,
    advice: Advice | None = None,
) -> tuple[Slotting, MoveList]:
    """The steps from today's slotting toward a valid plan, and the slotting in which they end.

    That is the plan, unless the budget or the `advice` ends them early. They are chosen by the
    `forecast`, if there is one. Their savings are against `reference`, on the problem's own orders.
    Until it is put away, a new SKU is priced where `reference` has it.
    """
    state = SlotState(problem, plan)
    if not (len(state.pending()) or state.planned):
        none, zero = np.zeros(0, object), np.zeros(1)
        at_start = zero.astype(int), zero, zero, zero if forecast else None
        return plan, MoveList(none, none, none, none, *at_start, 0, True)
    location, home = np.array(state.location), np.array(state.slot)
    assumed = location[reference.slot_of(len(home))]
    start = np.where(home == EMPTY, assumed, location[home])
    forecast_or_not = (forecast.problem, start, forecast.weights) if forecast else (problem, start)
    guide = open_guide(*forecast_or_not)
    planner = Planner(state, guide, labour)
    needed = planner.needed()
    if waiting := state.slot.count(EMPTY):
        raise InputError(
            f"hours is too little to put away the new SKUs: {waiting:,} of "
            f"{np.count_nonzero(home == EMPTY):,} would have no slot"
        )
    segments = needed + (planner.rest() if not len(Snapshot(state).needed()) else [])
    whole = not (len(state.pending()) or state.planned)

    batches = _batches(state, segments)
    savings, differ = Savings(problem, assumed), np.flatnonzero(start != assumed)
    first = savings.along(np.array([0, len(differ)]), differ, start[differ])[-1]
    rows = offsets(np.array([len(_worked(state, segment)) for segment in segments], np.int64))
    minutes = np.cumsum([0.0, *(planner.minutes(_worked(state, each)) for each in segments)])
    if forecast:
        guide.shift(np.arange(len(start)), start)
        per_line = len(problem.orders.sku) / guide.lines
        worth = offsets(-guide.shifts(*batches)) * per_line / TICKS_PER_SECOND
    else:
        saved = first + savings.along(*batches)
        worth = saved / TICKS_PER_SECOND

    last = len(segments) if whole else len(needed) + int(worth[len(needed) :].argmax())
    parts = [_ends(rows, worth, *span) for span in pairwise([0, len(needed), last])]
    ends = [0, *parts[0], *parts[1]]
    if advice:
        ends = ends[: 1 + advice(minutes[ends], worth[ends], len(parts[0]))]
    if not whole or rows[ends[-1]] < rows[-1]:
        segments = segments[: ends[-1]]
        plan = state.slotting_after(step for segment in segments for step in segment)
    if forecast or len(segments) + 1 < len(rows):
        savings = savings if forecast else Savings(problem, start)
        saved = first + savings.along(*_batches(state, segments))

    steps = [step for segment in segments for step in _worked(state, segment)]
    texts = np.array([_named(state, step) for step in steps], object).reshape(-1, 4).T
    totals = np.append(0, saved[ends[1:]]) / TICKS_PER_SECOND
    expected = worth[ends] if forecast else None
    by_group = rows[ends], totals, minutes[ends], expected
    return plan, MoveList(
        texts[0], texts[1], texts[2], texts[3], *by_group, len(parts[0]), savings.exact
    )


def _worked(state: SlotState, steps: list[Step]) -> list[Step]:
    """The rows of a shared bin are one slot to the worker."""
    return [
        step
        for step in steps
        if isinstance(step, Refit)
        or min(step[1:]) < 0
        or state.name[step.source] != state.name[step.target]
    ]


def _ends(rows: Ints, saved: Floats, first: int, last: int) -> list[int]:
    """After which segments, from `first` up to `last`, the groups end."""
    stops = first + np.flatnonzero(np.diff(rows[first : last + 1], append=rows[last] + 1))
    return [int(stops[k]) for k in cuts(rows[stops] - rows[first], saved[stops] - saved[first])[1:]]


def _batches(state: SlotState, segments: list[Segment]) -> tuple[Ints, Ints, Ints]:
    """For the delta evaluator: the net move of each SKU in each segment."""
    ends = [ends_of(segment) for segment in segments]
    skus = [sku for each in ends for sku in each]
    locations = [state.location[slot] for each in ends for slot in each.values()]
    counts, *arrays = (np.array(each, np.int64) for each in ([*map(len, ends)], skus, locations))
    return offsets(counts), arrays[0], arrays[1]


def _named(state: SlotState, step: Step) -> tuple[str, str, str, str]:
    if isinstance(step, Refit):
        return "refit", "", _listed(state, step.going), _listed(state, step.coming)
    sku = state.problem.skus.name[step.sku]
    return "move", sku, _name(state, step.source), _name(state, step.target)


def _name(state: SlotState, slot: int) -> str:
    if slot >= EMPTY:
        return "" if slot == EMPTY else state.name[slot]
    stages = (name for n in count(1) if (name := f"STAGE-{n}") not in state.names)
    return next(islice(stages, EMPTY - slot - 1, None))


def _listed(state: SlotState, slots: Slots) -> str:
    named = ((state.name[slot], *state.containers((slot,))) for slot in slots)
    return "; ".join(f"{name} ({size})" if size else name for name, size in named)
