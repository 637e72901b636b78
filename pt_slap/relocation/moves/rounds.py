"""The greedy choice of jobs: each round does those that save most per row.

A round prices each pending SKU's move to its goal alone, drafts the jobs that those prices make
most promising, prices each draft as a whole, and does the best of them.
"""

import math
from collections.abc import Iterator

import numpy as np

from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.model.arrays import Floats, offsets
from pt_slap.relocation.moves.candidates import Candidates, parking_gains, rank_candidates
from pt_slap.relocation.moves.jobs import RoundContext, draft_job
from pt_slap.relocation.moves.look_ahead import look_ahead_gains
from pt_slap.relocation.moves.state import SlotState
from pt_slap.relocation.moves.steps import MOST_ROWS, Job, Refit, Segment, pieces, sequence

_DRAFTED_SHARE = 0.08
"""The rows that a round drafts, as a share of the SKUs and shelves to change.

Every round prices all pending SKUs, so a fixed share keeps the number of rounds independent of the
size of the plan.
"""
_FEWEST_DRAFTED = 100
"""The least number of rows that a round drafts, so that a small plan still offers a choice."""
_KEPT_SHARE = 0.15
"""The share of its drafts that a round does: few, as each job changes the gains of the others.

Without look-ahead, which is how the end of the list is made, it is doubled.
"""
_REPEAT_PENALTY = 3
"""Parking an SKU counts as 1 + _REPEAT_PENALTY * (its moves so far) extra moves.

This keeps most SKUs to two moves.
"""
_BATCHES, _BATCHES_IF_LARGE = 10, 3
"""The batches of the look-ahead. Each prices all SKUs left, so a large plan gets fewer, and so
does a slow evaluator."""


def do_needed(state: SlotState, evaluator: DeltaEvaluator) -> list[Segment]:
    """Put away the new SKUs and repair the broken rules, with as few other moves as possible."""
    segments: list[Segment] = []
    quota = max(_FEWEST_DRAFTED, _DRAFTED_SHARE * state.remaining())
    while len(mandatory := state.mandatory()):
        gain = -evaluator.trial(
            np.arange(len(mandatory) + 1), mandatory, state.locations(state.goal, mandatory)
        )
        ranked = Candidates(mandatory[np.argsort(-gain, kind="stable")], np.ones_like(mandatory))
        context = RoundContext(state, evaluator, list(state.planned), max(np.abs(gain).mean(), 1))
        segments += _do(context, ranked, quota, np.zeros(len(state.slot)), 1)
    return segments


def do_best(
    state: SlotState,
    evaluator: DeltaEvaluator,
    share: float,
    extra_move_penalty: float,
    look_ahead_weight: float = 0,
) -> list[Segment]:
    """Do the best `share` of the remaining work.

    `extra_move_penalty` is the price of a row that brings no SKU to its goal, as a multiple of the
    mean absolute gain of a pending SKU. With `look_ahead_weight` w, from 0 to 1, a move is valued
    at (1 - w) * its immediate gain + w * its look-ahead gain.
    """
    segments: list[Segment] = []
    remaining, parking = state.remaining(), np.zeros(len(state.slot))
    quota, thorough = max(_FEWEST_DRAFTED, _DRAFTED_SHARE * remaining), not state.is_large
    kept = (_KEPT_SHARE if look_ahead_weight else 2 * _KEPT_SHARE) if thorough else 1
    while state.remaining() > (1 - share) * remaining:
        pending = state.pending()
        locations, goals = (
            state.locations(state.slot, pending),
            state.locations(state.goal, pending),
        )
        alone, credit = np.zeros((2, len(state.slot)))
        alone[pending] = -evaluator.trial(np.arange(len(pending) + 1), pending, goals)
        # The first round looks only at what is saved at once, so the total starts above zero.
        if look_ahead_weight and segments and len(pending):
            batches = _BATCHES if thorough and not evaluator.is_slow else _BATCHES_IF_LARGE
            value = look_ahead_gains(evaluator, pending, locations, goals, batches)
            credit[pending] = look_ahead_weight * (value - alone[pending])
        if thorough:
            parking[pending] = parking_gains(state, evaluator, pending)
        penalty_ticks = (
            extra_move_penalty * max(np.abs(alone + credit).sum(), 1) / max(len(pending), 1)
        )
        extra_moves = 1 + _REPEAT_PENALTY * np.array(state.times_moved) + state.lacks_empty_slot()
        ranked = rank_candidates(
            state, pending, alone + credit, parking - penalty_ticks * extra_moves
        )
        context = RoundContext(
            state, evaluator, ranked.start[ranked.length == 0][::-1].tolist(), penalty_ticks
        )
        segments += _do(context, ranked, quota, credit, kept)
        parking[list(context.parking_gain)] = list(context.parking_gain.values())
    return segments


def _do(
    context: RoundContext, ranked: Candidates, quota: float, credit: Floats, kept: float
) -> list[Segment]:
    """Draft jobs, and apply the best of them to the state and the evaluator."""
    state = context.state
    drafts = _drafts(context, ranked, quota, MOST_ROWS) or _drafts(context, ranked, quota, math.inf)
    segments, ends = [], {}
    for segment in _segments(state, _best(context, drafts, credit, kept)):
        segments.append(segment)
        for step in segment:
            if isinstance(step, Refit):
                state.refit(step.coming)
            else:
                state.move(step.sku, step.target)
                if step.target >= 0:
                    ends[step.sku] = state.location[step.target]
    context.evaluator.shift(np.array(list(ends), np.int64), np.array(list(ends.values()), np.int64))
    return segments


def _segments(state: SlotState, jobs: list[Job]) -> Iterator[Segment]:
    """The steps of each job in turn, made when those before it are done.

    A job that would overfill a group waits for a later round, unless nothing else can be done.
    """
    for rank, job in enumerate(jobs):
        segments = pieces(sequence(state, job))
        if rank == 0 or max(map(len, segments)) <= MOST_ROWS:
            yield from segments


def _drafts(
    context: RoundContext, ranked: Candidates, quota: float, most_rows: float
) -> list[tuple[Job, int]]:
    """Jobs with about `quota` rows in all, or fewer if no more exist, and the rows of each."""
    drafts = []
    for start, length in zip(ranked.start.tolist(), ranked.length.tolist(), strict=True):
        if found := draft_job(context, start, length, most_rows):
            context.reserve(found[0])
            drafts.append(found)
            quota -= found[1]
            if quota <= 0:
                break
    return drafts


def _best(
    context: RoundContext, drafts: list[tuple[Job, int]], credit: Floats, share: float
) -> list[Job]:
    """A share of the drafts, chosen by gain after look-ahead and penalties, best saving first."""
    state = context.state
    jobs, rows = [job for job, _ in drafts], np.array([rows for _, rows in drafts])
    skus = np.array([sku for job in jobs for sku in job.moves], np.int64)
    locations = np.array(
        [state.location[slot] for job in jobs for slot in job.moves.values()], np.int64
    )
    gain = -context.evaluator.trial(
        offsets(np.array([len(job.moves) for job in jobs])), skus, locations
    )
    priority = gain.astype(float)
    for k, job in enumerate(jobs):
        parked = [sku for sku, slot in job.moves.items() if slot != state.goal[sku]]
        priority[k] += credit[list(job.moves.keys() - parked)].sum()
        if parked:
            temporary_moves = rows[k] - len(job.moves) - len(job.refits)
            priority[k] -= context.penalty_ticks * (
                temporary_moves
                + sum(1 + _REPEAT_PENALTY * state.times_moved[sku] for sku in parked)
            )
    chosen = np.argsort(-priority / rows, kind="stable")[: math.ceil(share * len(jobs))]
    return [jobs[k] for k in chosen[np.argsort(-(gain / rows)[chosen], kind="stable")]]
