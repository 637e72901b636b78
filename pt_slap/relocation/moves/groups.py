"""The rows of `moves.csv`: named steps in groups, with the running total of their saving."""

from itertools import count, islice, pairwise
from typing import NamedTuple

import numpy as np

from pt_slap.model.arrays import offsets
from pt_slap.model.fit import fit_of
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.model.warehouse import TICKS_PER_SECOND
from pt_slap.relocation.move import Move
from pt_slap.relocation.moves.cuts import PIECE, cuts
from pt_slap.relocation.moves.savings import Savings
from pt_slap.relocation.moves.schedule import schedule
from pt_slap.relocation.moves.shifts import shifts_of
from pt_slap.relocation.moves.state import Slots, SlotState
from pt_slap.relocation.moves.steps import Refit, Segment, Step, pieces
from pt_slap.relocation.pricing import open_guide


class MoveList(NamedTuple):
    moves: tuple[Move, ...]
    needed: int
    """The leading groups, which put away new SKUs and repair broken rules."""
    exact: bool
    """Whether every running total is. The last one always is."""


def list_moves(problem: Problem, plan: Slotting, reference: Slotting) -> MoveList:
    """The steps from today's slotting to a valid plan, with their saving against `reference`.

    Until it is put away, a new SKU is priced where `reference` has it.
    """
    state = SlotState(problem, plan)
    if not state.remaining():
        return MoveList((), 0, True)
    today, n_skus = problem.today, len(problem.skus)
    location = fit_of(problem).locations(today)
    home, assumed = today.slot_of(n_skus), location[reference.slot_of(n_skus)]
    start = np.where(home == EMPTY, assumed, location[home])
    state, *parts = schedule(state, open_guide(problem, start))

    savings = Savings(problem, assumed)
    differ = np.flatnonzero(start != assumed)
    saved = int(savings.along(np.array([0, len(differ)]), differ, start[differ])[-1])
    needed, optional = (_groups(problem, state, savings, segments) for segments in parts)
    moves = []
    for number, (rows, gain) in enumerate(needed + optional, 1):
        saved += gain
        moves += [Move(number, *row, None) for row in rows[:-1]]
        moves.append(Move(number, *rows[-1], saved / TICKS_PER_SECOND))
    return MoveList(tuple(moves), len(needed), savings.exact)


def _groups(
    problem: Problem, state: SlotState, savings: Savings, segments: list[Segment]
) -> list[tuple[list[tuple[str, str, str, str]], int]]:
    """The rows of each group, and the ticks that it saves."""
    segments = [piece for segment in segments for piece in pieces(segment, PIECE)]
    shifts = shifts_of(state, segments)
    saved = savings.along(shifts.start, shifts.skus, shifts.targets)
    # The rows of a shared bin are one slot to the worker.
    named = [[_row(problem, state, step) for step in segment] for segment in segments]
    named = [[row for row in segment if row[2] != row[3]] for segment in named]
    rows = [row for segment in named for row in segment]
    ends, stops = np.unique(
        offsets(np.array([len(segment) for segment in named], int)), return_index=True
    )
    saved = saved[stops]
    return [
        (rows[ends[first] : ends[last]], int(saved[last] - saved[first]))
        for first, last in pairwise(cuts(ends, saved.astype(float)))
    ]


def _row(problem: Problem, state: SlotState, step: Step) -> tuple[str, str, str, str]:
    if isinstance(step, Refit):
        return "refit", "", _listed(state, step.going), _listed(state, step.coming)
    return "move", problem.skus.name[step.sku], _name(state, step.source), _name(state, step.target)


def _name(state: SlotState, slot: int) -> str:
    if slot >= EMPTY:
        return "" if slot == EMPTY else state.name[slot]
    stages = (name for n in count(1) if (name := f"STAGE-{n}") not in state.names)
    return next(islice(stages, EMPTY - slot - 1, None))


def _listed(state: SlotState, slots: Slots) -> str:
    return "; ".join(
        state.name[slot] + (f" ({state.size[slot]})" if state.size[slot] else "") for slot in slots
    )
