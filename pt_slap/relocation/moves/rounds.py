"""The greedy choice of jobs: the needed ones first, then those that save most per row.

A round ranks all jobs by estimates, drafts the leaders, prices each draft, and does the best. It
does a fixed share of the whole plan, so the number of rounds does not grow with it.
"""

import math

import numpy as np

from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.host.progress import advance
from pt_slap.model.arrays import Floats, Ints
from pt_slap.relocation.moves.drafts import Draft, batches_of, draft_of
from pt_slap.relocation.moves.jobs import Surroundings
from pt_slap.relocation.moves.look_ahead import look_ahead_gains
from pt_slap.relocation.moves.ranking import Snapshot
from pt_slap.relocation.moves.state import SlotState
from pt_slap.relocation.moves.steps import MOST_ROWS, Segment, backwards

_DRAFTED_SHARE, _FEWEST_DRAFTED = 0.08, 100
"""The rows that a round drafts: a share of the SKUs and shelves to change, and enough for a
choice."""
_KEPT_SHARE, _LARGE = 0.15, 3_500
"""Of its drafts, a round does few, as each job changes the gains of the others; backwards, twice
as many. Beyond this many changes the share rises, which keeps a long list to seconds."""
_ROW_PRICE, _SHORT_LIST_ROW_PRICE, _SHORT, _THRIFTY = 1.2, 2, 0.25, 1000
"""Of a row that brings no SKU to its goal, as a multiple of the mean gain of a move. A list for so
small a share of the SKUs is mostly done whole, so its length counts for more. Under a budget, only
that counts."""
_REPEAT_PENALTY = 3
"""Parking an SKU counts as 1 + _REPEAT_PENALTY * (its moves so far) rows. This keeps most SKUs to
two moves."""
_LOOK_AHEAD_WEIGHT, _LOOK_AGAIN = 0.8, 0.95
"""A move is valued by so much of its look-ahead gain and, should work stop early, the rest of its
immediate one. The look-ahead is made anew when this share of its SKUs is left."""
_FAILED_ROWS = 10
"""What a job counts for that turns out too long, for the time that it took."""
_FORWARD = 0.3
"""The share of the work that is chosen from today onward."""
_LEAST_KEPT = 0.9
"""A job waits if it would take the saving below this share of its highest so far."""
_PATIENCE, _LITTLE, _MOST_MOVES = 3, 0.25, 3 * MOST_ROWS
"""After so many rounds in a row that do less than this share of their part, a job may do that,
overfill a group, or have more than so many moves."""


class Planner:
    """Sequences a plan, as far as a budget reaches. The state and the evaluator follow."""

    def __init__(self, state: SlotState, evaluator: DeltaEvaluator) -> None:
        self._state, self._evaluator, budget = state, evaluator, state.labour.budget
        self._minutes_left = math.inf if budget is None else budget
        self._in_all = state.remaining()
        self._kept = min(_KEPT_SHARE * max(self._in_all / _LARGE, 1), 1)
        self._quota = max(_FEWEST_DRAFTED, _DRAFTED_SHARE * self._in_all)
        self._value, self._valued = np.zeros(len(state.slot)), math.inf
        self._needed, self._backward = True, False
        self._poor_rounds = self._saved = self._peak = 0

    def needed(self) -> list[Segment]:
        """Put away the new SKUs, and repair the broken rules."""
        return self._rounds()

    def rest(self) -> list[Segment]:
        """Choosing from today onward makes a good start, but leaves parked SKUs that hold down the
        saving until the very end. So without a budget, most of the list is made backwards: from
        the plan, the jobs that lose least are undone until the first part is met."""
        state, self._needed = self._state, False
        if len(Snapshot(state).needed()):
            return []
        if self._minutes_left < math.inf:
            return self._rounds()
        first, skus = self._rounds((1 - _FORWARD) * state.remaining()), state.pending()
        self._evaluator.shift(skus, np.array(state.location)[np.array(state.goal)[skus]])
        state.reverse()
        self._backward = True
        return first + [backwards(segment) for segment in reversed(self._rounds())]

    def _rounds(self, until: float = 0) -> list[Segment]:
        segments: list[Segment] = []
        self._poor_rounds = 0
        while (remaining := self._state.remaining()) > until and self._poor_rounds <= _PATIENCE:
            advance(1 - remaining / self._in_all)
            self._state.list_empty_slots()
            now = Snapshot(self._state)
            starts = now.needed() if self._needed else now.pending
            if self._needed and not len(starts):
                break
            segments += self._round(now, starts)
        return segments

    def _round(self, now: Snapshot, starts: Ints) -> list[Segment]:
        state, evaluator, skus = self._state, self._evaluator, now.pending
        thrifty, alone = self._minutes_left < math.inf, np.zeros(len(state.slot))
        alone[skus] = now.gains(evaluator, skus, now.goal[skus])
        credit = 0 * alone if self._needed or self._backward else self._credit(now, alone)
        mean_gain = max(np.abs(alone + credit).sum(), 1) / max(len(skus), 1)
        usual = _SHORT_LIST_ROW_PRICE if self._in_all <= _SHORT * len(alone) else _ROW_PRICE
        row_price = mean_gain * (_THRIFTY if thrifty else usual)
        parking, can_park = now.parking(evaluator, row_price)
        parking -= row_price * (1 + _REPEAT_PENALTY * np.array(state.times_moved))

        places = np.array(list(state.planned), np.int64)
        refit_rates = now.refits(places, alone + credit, parking)
        rows = min(MOST_ROWS, self._minutes_left / (state.least_minutes or 1e-9))
        rows = 1 if self._needed and not thrifty else int(rows)
        lengths, rates = now.chains(starts, alone + credit, parking, can_park, rows)
        ranked = np.stack([starts, lengths], axis=1)
        if not self._needed:
            ranked = np.append(ranked, np.stack([places, 0 * places], axis=1), axis=0)
            ranked = ranked[np.argsort(-np.append(rates, refit_rates), kind="stable")]

        waiting = places[np.argsort(-refit_rates, kind="stable")].tolist(), now.misplaced().tolist()
        most_moves = _MOST_MOVES if self._poor_rounds < _PATIENCE else math.inf
        around = Surroundings(state, evaluator, row_price, *waiting, most_moves)
        drafts = self._drafts(around, ranked.tolist())
        return self._make(around, drafts if self._needed else self._best(drafts, credit, row_price))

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

    def _drafts(self, around: Surroundings, ranked: list[list[int]]) -> list[Draft]:
        """Of the leaders that begin outside all others, up to the quota of rows."""
        quota = self._quota * 2**self._poor_rounds * (self._kept if self._needed else 1)
        drafts: list[Draft] = []
        skus: set[int] = set()
        places: set[int] = set()
        for start, length in ranked:
            if quota <= 0:
                break
            if start in (skus if length else places):
                continue
            draft = draft_of(around, start, length, self._minutes_left)
            quota -= len(draft.steps) if draft else _FAILED_ROWS
            if draft:
                drafts.append(draft)
                skus.update(draft.job.moves)
                places.update(draft.job.refits)
        return drafts

    def _best(self, drafts: list[Draft], credit: Floats, row_price: float) -> list[Draft]:
        """A share of them, chosen by gain after look-ahead and penalties, best saving first."""
        state, rows = self._state, np.array([len(draft.steps) for draft in drafts])
        gain = -self._evaluator.trial(*batches_of(state, [draft.job.moves for draft in drafts]))
        worth = gain.astype(float)
        for k, (_, _, job, *_) in enumerate(drafts):
            parked = [sku for sku, slot in job.moves.items() if slot != state.goal[sku]]
            worth[k] += credit[list(job.moves.keys() - parked)].sum()
            further = sum(1 + _REPEAT_PENALTY * state.times_moved[sku] for sku in parked)
            further += bool(parked) * (rows[k] - len(job.moves) - len(job.refits))
            worth[k] -= row_price * further
        count = math.ceil(self._kept * (1 + self._backward) * len(drafts))
        chosen = np.lexsort([-worth / rows, [draft.excess for draft in drafts]])[:count]
        return [drafts[k] for k in chosen[np.argsort(-(gain / rows)[chosen], kind="stable")]]

    def _make(self, around: Surroundings, drafts: list[Draft]) -> list[Segment]:
        """Each is drafted again, as those before it have changed the state."""
        state, patient = self._state, self._poor_rounds < _PATIENCE
        segments: list[Segment] = []
        for start, length, *_ in drafts:
            if state.slot[start] == state.goal[start] if length else start not in state.planned:
                continue
            draft = draft_of(around, start, length, self._minutes_left)
            if not draft or (draft.excess and patient):
                continue
            batch = batches_of(state, [draft.job.moves])
            if not (self._needed or self._backward):
                saved = self._saved - int(self._evaluator.trial(*batch)[0])
                if patient and saved < min(self._saved, _LEAST_KEPT * self._peak):
                    continue
                self._saved, self._peak = saved, max(saved, self._peak)
            self._evaluator.shifts(*batch)
            around.forget(draft.job)
            state.make(draft.steps)
            self._minutes_left -= draft.minutes
            segments += draft.segments
        expected = min(self._kept * self._quota, state.remaining())
        enough = sum(map(len, segments)) >= _LITTLE * expected or not patient
        self._poor_rounds = 0 if segments and enough else self._poor_rounds + 1
        return segments
