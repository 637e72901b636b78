"""The greedy choice of jobs: the needed ones first, then those that save most per row.

A round ranks all jobs by estimates, drafts the leaders, prices each draft, and does the best. It
does a fixed share of the whole plan, so the number of rounds does not grow with it.
"""

import math
from typing import NamedTuple

import numpy as np

from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.host.progress import advance
from pt_slap.model.arrays import Floats, Ints, offsets
from pt_slap.model.labour import Labour
from pt_slap.relocation.moves.jobs import Job, Surroundings
from pt_slap.relocation.moves.look_ahead import look_ahead_gains
from pt_slap.relocation.moves.ranking import Candidates, Snapshot
from pt_slap.relocation.moves.state import Refit, SlotState, Step, ends_of
from pt_slap.relocation.moves.steps import MOST_ROWS, Segment, backwards, segments_of, sequence

_DRAFTED_SHARE, _FEWEST_DRAFTED = 0.08, 100
"""The rows that a round drafts: a share of the SKUs and shelves to change, and enough for a
choice."""
_KEPT_SHARE, _LARGE = 0.15, 3_500
"""Of its drafts, a round does few, as each job changes the gains of the others; backwards, twice
as many. Beyond this many changes the share rises, which keeps a long list to seconds."""
_ROW_PRICE, _THRIFTY = 1.2, 1000
"""Of a row that brings no SKU to its goal, as a multiple of the mean gain of a move. Under a budget
a list has as few such rows as can be."""
_REPEAT_PENALTY = 3
"""Parking an SKU counts as 1 + _REPEAT_PENALTY * (its moves so far) rows. This keeps most SKUs to
two moves."""
_LOOK_AHEAD_WEIGHT, _LOOK_AGAIN = 0.8, 0.95
"""A move is valued by so much of its look-ahead gain and, should work stop early, the rest of its
immediate one. The look-ahead is made anew when this share of its SKUs is left."""
_LEAST_KEPT = 0.9
"""A job waits if it would take the saving below this share of its highest so far."""
_FORWARD = 0.3
"""The share of the work that is chosen from today onward."""
_PIECE = 5
"""A job of up to this many rows is never split."""
_PATIENCE = 3
"""Rounds in a row that do little, after which a job may do that, or overfill a group."""


class _Draft(NamedTuple):
    start: int
    length: int
    job: Job
    segments: list[Segment]

    @property
    def rows(self) -> int:
        return sum(map(len, self.segments))

    @property
    def excess(self) -> int:
        """Of its longest segment, over a group's rows."""
        return max(max(map(len, self.segments)) - MOST_ROWS, 0)


class Planner:
    """Sequences a plan, as far as a budget reaches. The state and the evaluator follow."""

    def __init__(self, state: SlotState, evaluator: DeltaEvaluator, labour: Labour) -> None:
        self._state, self._evaluator, self._labour = state, evaluator, labour
        self._left = math.inf if labour.budget is None else labour.budget
        self._minutes = labour.at(state.problem.today.size).tolist()
        self._in_all = self._remaining()
        self._backward = False
        self._kept = min(_KEPT_SHARE * max(self._in_all / _LARGE, 1), 1)
        self._quota = max(_FEWEST_DRAFTED, _DRAFTED_SHARE * self._in_all)
        self._value, self._valued = np.zeros(len(state.slot)), math.inf
        self._poor_rounds = self._saved = self._peak = 0

    def minutes(self, steps: list[Step]) -> float:
        like = self._state.like
        return sum(
            self._labour.refit
            if isinstance(step, Refit)
            else max(self._minutes[like[slot]] for slot in step[1:] if slot >= 0)
            for step in steps
        )

    def needed(self) -> list[Segment]:
        """Put away the new SKUs, and repair the broken rules."""
        return self._rounds(0, needed=True)

    def rest(self) -> list[Segment]:
        """Choosing from today onward makes a good start, but leaves parked SKUs that hold down the
        saving until the very end. So without a budget, most of the list is made backwards: from
        the plan, the jobs that lose least are undone until the first part is met."""
        if self._labour.budget is not None:
            return self._rounds(0)
        state, first = self._state, self._rounds((1 - _FORWARD) * self._remaining())
        skus = state.pending()
        self._evaluator.shift(skus, np.array(state.location)[np.array(state.goal)[skus]])
        state.reverse()
        self._backward = True
        return first + [backwards(segment) for segment in reversed(self._rounds(0))]

    def _remaining(self) -> int:
        return len(self._state.pending()) + len(self._state.planned)

    def _rounds(self, until: float, *, needed: bool = False) -> list[Segment]:
        segments: list[Segment] = []
        self._poor_rounds = 0
        while (remaining := self._remaining()) > until and self._poor_rounds <= _PATIENCE + 1:
            advance(1 - remaining / self._in_all)
            self._state.list_empty_slots()
            now = Snapshot(self._state)
            if not len(starts := now.needed() if needed else now.pending) and needed:
                break
            segments += self._round(now, starts, needed=needed)
        return segments

    def _round(self, now: Snapshot, starts: Ints, *, needed: bool) -> list[Segment]:
        state, evaluator, skus = self._state, self._evaluator, now.pending
        alone = np.zeros(len(state.slot))
        alone[skus] = now.gains(evaluator, skus, now.goal[skus])
        credit = 0 * alone if needed or self._backward else self._credit(now, alone)
        row_price = _ROW_PRICE if self._labour.budget is None else _THRIFTY
        row_price *= max(np.abs(alone + credit).sum(), 1) / max(len(skus), 1)
        parking, can_park = now.parking(evaluator, row_price)
        parking -= row_price * (1 + _REPEAT_PENALTY * np.array(state.times_moved))

        places = np.array(list(state.planned), np.int64)
        refit_rates = now.refits(places, alone + credit, parking)
        most_rows = int(min(MOST_ROWS, self._left / (min(self._minutes) or 1e-9)))
        if needed and self._labour.budget is None:
            most_rows = 1
        lengths, rates = now.chains(starts, alone + credit, parking, can_park, most_rows)
        ranked = Candidates(starts, lengths)
        if not needed:
            best_first = np.argsort(-np.append(rates, refit_rates), kind="stable")
            ranked = Candidates(
                *(
                    np.append(*each)[best_first]
                    for each in ((starts, places), (lengths, 0 * places))
                )
            )
        places = places[np.argsort(-refit_rates, kind="stable")]
        around = Surroundings(
            state, evaluator, row_price, places.tolist(), now.misplaced().tolist()
        )

        drafts = self._drafts(around, ranked, needed=needed)
        if not needed:
            drafts = self._best(drafts, credit, row_price)
        return self._make(around, drafts, needed=needed)

    def _credit(self, now: Snapshot, alone: Floats) -> Floats:
        """What the look-ahead adds to each move's gain. The first round has none, so that the total
        starts above zero."""
        skus = now.pending
        if self._valued == math.inf or not len(skus):
            self._valued = 2 * len(self._value)
            return 0 * alone
        if len(skus) <= _LOOK_AGAIN * self._valued:
            here, there = (now.location[slots[skus]] for slots in (now.slot, now.goal))
            self._value[skus] = look_ahead_gains(self._evaluator, skus, here, there)
            self._valued = len(skus)
        return np.where(now.slot == now.goal, 0, _LOOK_AHEAD_WEIGHT * (self._value - alone))

    def _drafts(self, around: Surroundings, ranked: Candidates, *, needed: bool) -> list[_Draft]:
        """Of the leaders that share no start with another, up to the quota of rows."""
        drafts, quota = [], self._quota * 2**self._poor_rounds * (self._kept if needed else 1)
        skus: set[int] = set()
        places: set[int] = set()
        for start, length in zip(ranked.start.tolist(), ranked.length.tolist(), strict=True):
            if start not in (skus if length else places):
                drafts.append(draft := self._draft(around, start, length, needed=needed))
                skus.update(draft.job.moves)
                places.update(draft.job.refits)
                if (quota := quota - draft.rows) <= 0:
                    break
        return drafts

    def _draft(self, around: Surroundings, start: int, length: int, *, needed: bool) -> _Draft:
        """The job or, if that overfills a group or the budget, the least that it could be."""
        drafts = []
        for size in dict.fromkeys((length, 1) if length else (MOST_ROWS, 1, 0)):
            job = Job(around).chain(start, size) if length else Job(around).refit(start, size)
            segments = self._stops(sequence(self._state, job), needed=needed)
            drafts.append(draft := _Draft(start, length, job, segments))
            if not draft.excess and self._affords(draft):
                return draft
        return min(drafts, key=lambda draft: (not self._affords(draft), draft.excess))

    def _affords(self, draft: _Draft) -> bool:
        return self._left == math.inf or sum(map(self.minutes, draft.segments)) <= self._left

    def _stops(self, steps: list[Step], *, needed: bool) -> list[Segment]:
        """Work can stop where staging is empty and no rule is worse off."""
        state = self._state
        if len(steps) <= (MOST_ROWS if state.breaches.active else _PIECE):
            return [steps]
        if not state.breaches.active:
            return segments_of(state, steps)
        if needed:
            return [steps]
        segments: list[Segment] = [[]]
        before = {sku: state.breaches.slot[sku] for sku in ends_of(steps)}
        for segment in segments_of(state, steps):
            segments[-1] += segment
            if not any(state.breaches.worsened(moves := state.rows_of(ends_of(segments[-1])))):
                state.breaches.shift(moves)
                segments.append([])
        state.breaches.shift(before)
        return [segment for segment in segments if segment]

    def _best(self, drafts: list[_Draft], credit: Floats, row_price: float) -> list[_Draft]:
        """A share of them, chosen by gain after look-ahead and penalties, best saving first."""
        state, jobs = self._state, [draft.job for draft in drafts]
        skus = np.array([sku for job in jobs for sku in job.moves], np.int64)
        slots = [slot for job in jobs for slot in job.moves.values()]
        start = offsets(np.array([len(job.moves) for job in jobs]))
        locations = np.array([state.location[slot] for slot in slots], np.int64)
        gain, rows = -self._evaluator.trial(start, skus, locations), [each.rows for each in drafts]
        worth = gain.astype(float)
        for k, job in enumerate(jobs):
            parked = [sku for sku, slot in job.moves.items() if slot != state.goal[sku]]
            worth[k] += credit[list(job.moves.keys() - parked)].sum()
            if parked:
                repeats = _REPEAT_PENALTY * sum(state.times_moved[sku] for sku in parked)
                worth[k] -= row_price * (
                    rows[k] - len(job.moves) - len(job.refits) + len(parked) + repeats
                )
        unfit = [(not self._affords(each), each.excess) for each in drafts]
        chosen = np.lexsort([-worth / rows, *np.array(unfit).T[::-1]])[
            : math.ceil(self._kept * (1 + self._backward) * len(jobs))
        ]
        return [drafts[k] for k in chosen[np.argsort(-(gain / rows)[chosen], kind="stable")]]

    def _make(self, around: Surroundings, drafts: list[_Draft], *, needed: bool) -> list[Segment]:
        """Each is drafted again, as those before it have changed the state."""
        state, segments = self._state, []
        for start, length, *_ in drafts:
            if state.slot[start] == state.goal[start] if length else start not in state.planned:
                continue
            draft = self._draft(around, start, length, needed=needed)
            moves = draft.job.moves
            skus = np.array([*moves], np.int64)
            locations = np.array([state.location[slot] for slot in moves.values()], np.int64)
            saved = self._saved - int(
                self._evaluator.trial(np.array([0, len(skus)]), skus, locations)[0]
            )
            dips = not (needed or self._backward) and saved < min(
                self._saved, _LEAST_KEPT * self._peak
            )
            if not self._affords(draft) or (
                (draft.excess or dips) and self._poor_rounds < _PATIENCE
            ):
                continue
            self._evaluator.shift(skus, locations)
            self._saved, self._peak = (0, 0) if needed else (saved, max(saved, self._peak))
            around.forget(draft.job)
            for segment in draft.segments:
                self._left -= 0 if self._left == math.inf else self.minutes(segment)
                segments.append(segment)
            state.make([step for segment in draft.segments for step in segment])
        enough = 4 * sum(map(len, segments)) >= sum(min(each.rows, MOST_ROWS) for each in drafts)
        patient = self._poor_rounds < _PATIENCE
        self._poor_rounds = 0 if segments and (enough or not patient) else self._poor_rounds + 1
        return segments
