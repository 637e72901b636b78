"""A candidate: a job with its steps in sequence, cut where work can stop."""

import math
from contextlib import suppress
from itertools import accumulate
from typing import NamedTuple

from pt_slap.model.slotting import EMPTY
from pt_slap.relocation.moves.jobs import Job, RoundContext, TooLongError
from pt_slap.relocation.moves.state import SlotState, Step, ends_of
from pt_slap.relocation.moves.steps import MOST_ROWS, Segment, segments_of, sequence

_UNSPLIT_ROWS = 5
"""A job of up to this many rows is one segment: a stop inside it would spare too little work."""
REFIT = 0
"""In place of the length of a chain: the job is a refit."""


class Candidate(NamedTuple):
    start: int
    length: int
    """Of the ejection chain from SKU `start`; or `REFIT`, and `start` is then a place."""
    job: Job
    steps: list[Step]
    excess: int
    """The rows by which its longest segment exceeds a group's limit."""


def candidate_of(
    context: RoundContext, start: int, length: int, minutes: float
) -> Candidate | None:
    """The job or, if that overfills a group or takes over `minutes`, a shorter one from the same
    start. None if none fits. A size is a chain's length, where 0 is a bare put-away, or the rows
    that a refit may take."""
    state, candidates = context.state, []
    sizes, reserved = [MOST_ROWS, 1, 0] if length == REFIT else [length, 1], 0.0
    if length != REFIT and minutes < math.inf and state.slot[start] == EMPTY:
        sizes.append(0)
        reserved = state.most_minutes * (state.slot.count(EMPTY) - 1)  # No put-away can wait.
    for size in dict.fromkeys(sizes):
        with suppress(TooLongError):
            if length == REFIT:
                job = Job(context).refit(start, size)
            else:
                job = Job(context).chain(start, size) if size else Job(context).put_away(start)
            steps = sequence(state, job)
            if minutes == math.inf or state.minutes(steps) <= minutes - reserved * (len(steps) > 1):
                longest = max(map(len, cut_job(state, steps))) if len(steps) > MOST_ROWS else 0
                candidates.append(Candidate(start, length, job, steps, max(longest - MOST_ROWS, 0)))
                if not candidates[-1].excess:
                    break
    return min(candidates, key=lambda each: each.excess, default=None)


def cut_job(state: SlotState, steps: list[Step]) -> list[Segment]:
    """A job's steps, before they are applied. Under a site's rules, work stops only where none is
    worse off than at the last stop."""
    breaches = state.breaches
    if len(steps) <= (MOST_ROWS if breaches.active else _UNSPLIT_ROWS):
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


def batches_of(
    state: SlotState, moves: list[dict[int, int]]
) -> tuple[list[int], list[int], list[int]]:
    """For the delta evaluator. Each batch maps some SKUs to their new slots."""
    skus = [sku for each in moves for sku in each]
    locations = [state.location[slot] for each in moves for slot in each.values()]
    return [0, *accumulate(map(len, moves))], skus, locations
