"""A job with its steps, cut where work can stop."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pt_slap.model.arrays import Ints, offsets
from pt_slap.model.slotting import EMPTY
from pt_slap.relocation.moves.jobs import Job, Surroundings, TooLongError
from pt_slap.relocation.moves.state import SlotState, Step, ends_of
from pt_slap.relocation.moves.steps import MOST_ROWS, Segment, segments_of, sequence

_PIECE = 5
"""A job of up to this many rows is never split."""


class Draft(NamedTuple):
    start: int
    length: int
    """Of the ejection chain from SKU `start`. 0 means a refit, and `start` is then its place."""
    job: Job
    steps: list[Step]
    segments: list[Segment]
    minutes: float

    @property
    def excess(self) -> int:
        """Of its longest segment, over a group's rows."""
        return max(max(map(len, self.segments)) - MOST_ROWS, 0)


def draft_of(around: Surroundings, start: int, length: int, minutes: float) -> Draft | None:
    """The job or, if that overfills a group or some minutes, a shorter one. None if none fits."""
    state, drafts = around.state, []
    sizes, reserved = [length, 1] if length else [MOST_ROWS, 1, 0], 0.0
    if length and minutes < math.inf and state.slot[start] == EMPTY:
        sizes.append(0)
        reserved = state.most_minutes * (state.slot.count(EMPTY) - 1)  # No put-away can wait.
    for size in dict.fromkeys(sizes):
        with suppress(TooLongError):
            if not length:
                job = Job(around).refit(start, size)
            else:
                job = Job(around).chain(start, size) if size else Job(around).put_away(start)
            steps = sequence(state, job)
            if (work := state.minutes(steps)) <= minutes - reserved * (len(steps) > 1):
                drafts.append(Draft(start, length, job, steps, _cut(state, steps), work))
                if not drafts[-1].excess:
                    break
    return min(drafts, key=lambda draft: draft.excess, default=None)


def _cut(state: SlotState, steps: list[Step]) -> list[Segment]:
    """Under a site's rules, work stops only where none is worse off than at the last stop."""
    breaches = state.breaches
    if len(steps) <= (MOST_ROWS if breaches.active else _PIECE):
        return [steps]
    if not breaches.active:
        return segments_of(state, steps)

    def stops_after(segment: Segment) -> bool:
        before = {sku: breaches.slot[sku] for sku in ends_of(segment)}
        if clean := not any(breaches.worsened(moves := state.rows_of(ends_of(segment)))):
            breaches.shift(moves)
            undo.append(before)
        return clean

    segments: list[Segment] = [[]]
    undo: list[dict[int, int]] = []
    for segment in segments_of(state, steps):
        segments[-1] += segment
        segments += [[]] * stops_after(segments[-1])
    # The end is no worse than the start, but may be worse than a stop on the way.
    while segments[-1] and not stops_after(segments[-1]):
        breaches.shift(undo.pop())
        segments[-2:] = [segments[-2] + segments[-1]]
    for before in reversed(undo):
        breaches.shift(before)
    return [segment for segment in segments if segment]


def batches_of(state: SlotState, moves: list[dict[int, int]]) -> tuple[Ints, Ints, Ints]:
    """For the delta evaluator. Each batch maps some SKUs to their new slots."""
    skus = np.array([sku for each in moves for sku in each], np.int64)
    locations = [state.location[slot] for each in moves for slot in each.values()]
    return offsets(np.array([*map(len, moves)], np.int64)), skus, np.array(locations, np.int64)
