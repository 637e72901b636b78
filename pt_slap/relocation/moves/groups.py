"""The rows of `moves.csv`: named steps in groups, with the running total of their saving."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, count, islice

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Floats, Ints, offsets
from pt_slap.model.labour import Labour
from pt_slap.model.objective import Objective
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.model.warehouse import TICKS_PER_SECOND
from pt_slap.relocation.move import MoveList
from pt_slap.relocation.moves.candidates import batches_of
from pt_slap.relocation.moves.cuts import cuts
from pt_slap.relocation.moves.rounds import Planner
from pt_slap.relocation.moves.sample import sampling_evaluator
from pt_slap.relocation.moves.savings import Savings
from pt_slap.relocation.moves.state import Refit, Slots, SlotState, Step, ends_of

Advice = Callable[[Floats, Floats, int], int]
"""The groups to keep, given the minutes and the saved seconds before each and after the last, and
the number of needed ones."""


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Planning makes many small objects and no cycles. Scanning them would only take time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_collector_paused()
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
    state = SlotState(problem, plan, labour)
    location, home = np.array(state.location), np.array(state.slot)
    assumed = location[reference.slot_of(len(home))]
    start = np.where(home == EMPTY, assumed, location[home])
    if not state.remaining():
        none, zero = np.zeros(0, object), np.zeros(1)
        at_start = zero.astype(int), zero, zero, zero if forecast else None
        return plan, MoveList(none, none, none, none, *at_start, 0, True)

    weights = forecast.weights if forecast else None
    evaluator = sampling_evaluator(forecast.problem if forecast else problem, start, weights)
    planner = Planner(state, evaluator)
    needed = len(segments := planner.needed())
    if waiting := state.slot.count(EMPTY):
        raise InputError(
            f"hours is too little to put away the new SKUs: {waiting:,} of "
            f"{np.count_nonzero(home == EMPTY):,} would have no slot"
        )
    segments += planner.rest()
    worked = [_rows_for_worker(state, segment) for segment in segments]
    rows = offsets(np.array([*map(len, worked)], np.int64))
    minutes = np.cumsum([0.0, *map(state.minutes, worked)])
    ends_by_segment = [ends_of(segment) for segment in segments]
    batches = [np.array(each, np.int64) for each in batches_of(state, ends_by_segment)]

    def saved_seconds(count: int) -> tuple[Floats, bool]:
        """Before each of the first segments and after them, and whether that is exact."""
        savings, differ = Savings(problem, assumed), np.flatnonzero(start != assumed)
        first = savings.along(np.array([0, len(differ)]), differ, start[differ])[-1]
        edges = batches[0][: count + 1]
        ticks = first + savings.along(edges, *(each[: edges[-1]] for each in batches[1:]))
        return ticks / TICKS_PER_SECOND, savings.exact

    if forecast:
        evaluator.shift(np.arange(len(start)), start)
        per_line = len(problem.orders.sku) / evaluator.lines
        worth = offsets(-evaluator.shifts(*batches)) * per_line / TICKS_PER_SECOND
    else:
        worth, exact = saved_seconds(len(segments))

    # A list that the budget cuts short ends where it has saved most.
    last = needed + int(worth[needed:].argmax()) if state.remaining() else len(segments)
    needed_ends = _group_ends(rows, worth, 0, needed)
    ends = [0, *needed_ends, *_group_ends(rows, worth, needed, last)]
    if advice:
        ends = ends[: 1 + advice(minutes[ends], worth[ends], len(needed_ends))]

    def slotting_after(groups: int) -> Slotting:
        return state.slotting_after(chain.from_iterable(segments[: ends[groups]]))

    if shortened := state.remaining() or rows[ends[-1]] < rows[-1]:
        plan = slotting_after(-1)
    saved, exact = saved_seconds(ends[-1]) if forecast or shortened else (worth, exact)

    steps = chain.from_iterable(worked[: ends[-1]])
    action, sku, source, target = (
        np.array([_named(state, s) for s in steps], object).reshape(-1, 4).T
    )
    totals = np.append(0, saved[ends[1:]]), minutes[ends], worth[ends] if forecast else None
    listed = MoveList(action, sku, source, target, rows[ends], *totals, len(needed_ends), exact)
    return plan, listed if advice else replace(listed, slotting_after=slotting_after)


def _rows_for_worker(state: SlotState, steps: list[Step]) -> list[Step]:
    """Without the moves within a shared bin, which is one slot to the worker."""
    return [
        step
        for step in steps
        if isinstance(step, Refit)
        or min(step[1:]) < 0
        or state.name[step.source] != state.name[step.target]
    ]


def _group_ends(rows: Ints, saved: Floats, first: int, last: int) -> list[int]:
    """After which segments, from `first` up to `last`, the groups end."""
    stops = first + np.flatnonzero(np.diff(rows[first : last + 1], append=rows[last] + 1))
    return [int(stops[k]) for k in cuts(rows[stops] - rows[first], saved[stops] - saved[first])[1:]]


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
    named = ((state.name[slot], state.container(slot)) for slot in slots)
    return "; ".join(f"{name} ({size})" if size else name for name, size in named)
