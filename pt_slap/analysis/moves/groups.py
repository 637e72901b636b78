"""The rows of `moves.csv`: steps by name, in groups, with the running total of what they save."""

from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from pt_slap.analysis.moves.floor import Floor, Slots
from pt_slap.analysis.moves.schedule import schedule
from pt_slap.analysis.moves.steps import MOST_ROWS, Refit, Step
from pt_slap.analysis.outcome import Move
from pt_slap.analysis.pricing import open_ledger
from pt_slap.model.cost import slotting_costs
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.model.warehouse import TICKS_PER_SECOND


@dataclass(frozen=True)
class _Group:
    rows: list[tuple[str, str, str, str]]
    """Action, SKU, source and target."""
    gain: int


def list_moves(problem: Problem, plan: Slotting, reference: Slotting) -> tuple[Move, ...]:
    """The steps from today's slotting to a valid plan, with their saving against `reference`.

    Until it is put away, a new SKU is priced where `reference` has it.
    """
    floor = Floor(problem, plan)
    if floor.slot == floor.goal and not floor.planned:
        return ()
    today, n_skus = problem.today, len(problem.skus)
    home, assumed = today.slot_of(n_skus), reference.slot_of(n_skus)
    ledger = open_ledger(problem, today.shelf[assumed])
    differ = np.flatnonzero((home != EMPTY) & (home != assumed))
    saved = -ledger.shift(differ, today.shelf[home[differ]])

    order_gain = slotting_costs(problem, reference).total - slotting_costs(problem, plan).total
    groups: list[_Group] = []
    for steps, gain in schedule(floor, ledger, problem.orders, order_gain):
        rows = [_row(problem, floor, step) for step in steps]
        # The rows of a shared bin are one slot to the worker.
        _append(groups, _Group([row for row in rows if row[2] != row[3]], gain))

    moves = []
    for number, group in enumerate(groups, 1):
        saved += group.gain
        moves += [Move(number, *row, None) for row in group.rows[:-1]]
        moves.append(Move(number, *group.rows[-1], saved / TICKS_PER_SECOND))
    return tuple(moves)


def _row(problem: Problem, floor: Floor, step: Step) -> tuple[str, str, str, str]:
    if isinstance(step, Refit):
        return "refit", "", _listed(floor, step.going), _listed(floor, step.coming)
    return "move", problem.skus.name[step.sku], _name(floor, step.source), _name(floor, step.target)


def _append(groups: list[_Group], group: _Group) -> None:
    """Nobody would stop before a group that saves more per row than the last, so join the two."""
    while groups and group.rows:
        last = groups[-1]
        better = group.gain * len(last.rows) >= last.gain * len(group.rows)
        if not better or len(last.rows) + len(group.rows) > MOST_ROWS:
            break
        group = _Group(groups.pop().rows + group.rows, last.gain + group.gain)
    if group.rows:
        groups.append(group)


def _name(floor: Floor, slot: int) -> str:
    if slot >= EMPTY:
        return "" if slot == EMPTY else floor.name[slot]
    stages = (name for n in count(1) if (name := f"STAGE-{n}") not in floor.names)
    return next(islice(stages, EMPTY - slot - 1, None))


def _listed(floor: Floor, slots: Slots) -> str:
    return "; ".join(
        floor.name[slot] + (f" ({floor.size[slot]})" if floor.size[slot] else "") for slot in slots
    )
