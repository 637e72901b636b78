"""The greedy choice of jobs: the needed ones first, then those that save most per row.

A round ranks all jobs by estimates, builds the leaders as candidates, prices those, and applies the
best. It applies a fixed share of the whole plan, so the number of rounds does not grow with that.
"""

import math

import numpy as np

from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.host.progress import advance
from pt_slap.model.arrays import Floats, Ints
from pt_slap.relocation.moves.candidates import REFIT, Candidate, batches_of, candidate_of, cut_job
from pt_slap.relocation.moves.jobs import RoundContext
from pt_slap.relocation.moves.look_ahead import look_ahead_gains
from pt_slap.relocation.moves.ranking import Snapshot
from pt_slap.relocation.moves.state import SlotState
from pt_slap.relocation.moves.steps import MOST_ROWS, Segment, backwards

_QUOTA_SHARE, _LEAST_QUOTA = 0.08, 100
"""With N SKUs and shelves to change, a round builds candidates of max(_QUOTA_SHARE * N,
_LEAST_QUOTA) rows in all. The least quota leaves a short list a choice."""
_APPLIED_SHARE, _MANY_CHANGES = 0.15, 3_500
"""A round applies few of its candidates, as each job changes the gains of the others: this share
forwards, and twice that backwards. With N > _MANY_CHANGES it is multiplied by N / _MANY_CHANGES,
which keeps a long list to seconds."""
_ROW_FACTOR, _SHORT_LIST_ROW_FACTOR, _BUDGET_ROW_FACTOR = 1.2, 2, 1000
"""A row that brings no SKU to its goal is charged the row price: this factor * a move's mean gain.
A short list is mostly done whole, so its length counts for more. Under a budget, only that does."""
_SHORT_LIST_SHARE = 0.25
"""A list is short if its changes are at most this share of the SKUs."""
_REPEAT_PENALTY = 3
"""Parking an SKU counts as 1 + _REPEAT_PENALTY * (its moves so far) rows. This keeps most SKUs to
two moves."""
_LOOK_AHEAD_WEIGHT, _LOOK_AGAIN_SHARE = 0.8, 0.95
"""A move is worth w * (look-ahead gain) + (1 - w) * (immediate gain), as work may stop early. The
look-ahead is renewed when the pending SKUs have fallen to this share of those that it had."""
_FAILED_ROWS = 10
"""What a job that turns out too long takes from the quota, for the time spent on it."""
_FORWARD_SHARE = 0.3
"""Of the changes: those that are chosen from today onward. See `Planner.rest`."""
_LEAST_OF_PEAK = 0.9
"""A job waits if it would lower the running saving to under this share of its peak."""
_MOST_MOVES = 3 * MOST_ROWS
"""A job is given up beyond this, as it is unlikely to split into segments that fit a group."""
_PATIENCE, _POOR_SHARE = 3, 0.25
"""A round is poor if it applies under _POOR_SHARE of the rows that it should. Each poor round
doubles the quota. After _PATIENCE in a row, a job may break the last two limits, and MOST_ROWS."""


class Planner:
    """Sequences a plan, as far as a budget reaches, and applies each job to the state and to the
    evaluator. Call `needed`, and then `rest`. Gains are in ticks."""

    def __init__(self, state: SlotState, evaluator: DeltaEvaluator) -> None:
        self._state, self._evaluator, budget = state, evaluator, state.labour.budget
        self._minutes_left = math.inf if budget is None else budget
        self._changes = state.remaining()
        self._applied_share = min(_APPLIED_SHARE * max(self._changes / _MANY_CHANGES, 1), 1)
        self._quota = max(_LEAST_QUOTA, _QUOTA_SHARE * self._changes)
        self._look_ahead = np.zeros(len(state.slot))
        self._looked_ahead_at: float | None = None
        """The number of pending SKUs when `_look_ahead` was last renewed."""
        short = self._changes <= _SHORT_LIST_SHARE * len(state.slot)
        usual = _SHORT_LIST_ROW_FACTOR if short else _ROW_FACTOR
        self._row_factor = usual if budget is None else _BUDGET_ROW_FACTOR
        self._repairing, self._backward = True, False
        self._poor_rounds = self._saved = self._peak = 0

    def needed(self) -> list[Segment]:
        """Put away the new SKUs, and repair the broken rules."""
        return self._rounds()

    def rest(self) -> list[Segment]:
        """Choosing from today onward makes a good start, but leaves parked SKUs that hold down the
        saving until the very end. So without a budget, most of the list is made backwards: from
        the plan, the jobs that lose least are undone until the first part is met."""
        state, self._repairing = self._state, False
        if len(Snapshot(state).needed()):
            return []
        if self._minutes_left < math.inf:
            return self._rounds()
        first, skus = self._rounds((1 - _FORWARD_SHARE) * state.remaining()), state.pending()
        self._evaluator.shift(skus, np.array(state.location)[np.array(state.goal)[skus]])
        state.reverse()
        self._backward = True
        return first + [backwards(segment) for segment in reversed(self._rounds())]

    def _rounds(self, until: float = 0) -> list[Segment]:
        segments: list[Segment] = []
        self._poor_rounds = 0
        while (remaining := self._state.remaining()) > until and self._poor_rounds <= _PATIENCE:
            advance(1 - remaining / self._changes)
            self._state.list_empty_slots()
            now = Snapshot(self._state)
            starts = now.needed() if self._repairing else now.pending
            if self._repairing and not len(starts):
                break
            segments += self._round(now, starts)
        return segments

    def _round(self, now: Snapshot, starts: Ints) -> list[Segment]:
        state, evaluator, skus = self._state, self._evaluator, now.pending
        gain = np.zeros(len(state.slot))
        gain[skus] = now.gains(evaluator, skus, now.goal[skus])
        bonus = self._look_ahead_bonus(now, gain)
        arrival = gain + bonus
        row_price = max(np.abs(arrival).sum(), 1) / max(len(skus), 1) * self._row_factor
        parking, can_park = now.parking(evaluator, row_price)
        parking -= row_price * (1 + _REPEAT_PENALTY * np.array(state.times_moved))

        places = np.array(list(state.planned), np.int64)
        refit_rates = now.refits(places, arrival, parking)
        lengths, rates = now.chains(starts, arrival, parking, can_park, self._most_chain_rows())
        ranked = np.stack([starts, lengths], axis=1)
        if not self._repairing:
            refits = np.stack([places, np.full_like(places, REFIT)], axis=1)
            best_first = np.argsort(-np.append(rates, refit_rates), kind="stable")
            ranked = np.concatenate([ranked, refits])[best_first]

        waiting = places[np.argsort(-refit_rates, kind="stable")].tolist(), now.misplaced().tolist()
        most_moves = _MOST_MOVES if self._poor_rounds < _PATIENCE else math.inf
        context = RoundContext(state, evaluator, row_price, *waiting, most_moves)
        candidates = self._candidates(context, ranked)
        chosen = candidates if self._repairing else self._best(candidates, bonus, row_price)
        return self._apply(context, chosen)

    def _most_chain_rows(self) -> int:
        if self._minutes_left == math.inf:
            return 1 if self._repairing else MOST_ROWS
        return int(min(MOST_ROWS, self._minutes_left / (self._state.least_minutes or 1e-9)))

    def _look_ahead_bonus(self, now: Snapshot, gain: Floats) -> Floats:
        """What the look-ahead adds to each move's gain, among the optional jobs that are chosen
        forwards. Their first round has none, so that the running saving starts above zero."""
        skus = now.pending
        if self._repairing or self._backward:
            return np.zeros_like(gain)
        if self._looked_ahead_at is None or not len(skus):
            self._looked_ahead_at = math.inf
            return np.zeros_like(gain)
        if len(skus) <= _LOOK_AGAIN_SHARE * self._looked_ahead_at:
            here, there = (now.location[slots[skus]] for slots in (now.slot, now.goal))
            self._look_ahead[skus] = look_ahead_gains(self._evaluator, skus, here, there)
            self._looked_ahead_at = len(skus)
        return np.where(now.slot == now.goal, 0, _LOOK_AHEAD_WEIGHT * (self._look_ahead - gain))

    def _candidates(self, context: RoundContext, ranked: Ints) -> list[Candidate]:
        """From the top of the ranking to the quota, less jobs whose start an earlier one moves."""
        quota = self._quota * 2**self._poor_rounds * (self._applied_share if self._repairing else 1)
        candidates: list[Candidate] = []
        skus: set[int] = set()
        places: set[int] = set()
        for start, length in zip(*ranked.T.tolist(), strict=True):
            if quota <= 0:
                break
            if start in (places if length == REFIT else skus):
                continue
            candidate = candidate_of(context, start, length, self._minutes_left)
            quota -= len(candidate.steps) if candidate else _FAILED_ROWS
            if candidate:
                candidates.append(candidate)
                skus.update(candidate.job.moves)
                places.update(candidate.job.refits)
        return candidates

    def _best(
        self, candidates: list[Candidate], bonus: Floats, row_price: float
    ) -> list[Candidate]:
        """Those to apply: chosen by (gain + look-ahead bonus - penalty for extra rows) / rows, and
        sorted by gain / rows."""
        state, rows = self._state, np.array([len(candidate.steps) for candidate in candidates])
        jobs = [candidate.job for candidate in candidates]
        gain = -self._evaluator.trial(*batches_of(state, [job.moves for job in jobs]))
        worth = gain.astype(float)
        for k, job in enumerate(jobs):
            parked = [sku for sku, slot in job.moves.items() if slot != state.goal[sku]]
            worth[k] += bonus[list(job.moves.keys() - parked)].sum()
            extra_rows = sum(1 + _REPEAT_PENALTY * state.times_moved[sku] for sku in parked)
            extra_rows += bool(parked) * (rows[k] - len(job.moves) - len(job.refits))
            worth[k] -= row_price * extra_rows
        count = math.ceil(self._applied_share * (1 + self._backward) * len(candidates))
        chosen = np.lexsort([-worth / rows, [candidate.excess for candidate in candidates]])[:count]
        return [candidates[k] for k in chosen[np.argsort(-(gain / rows)[chosen], kind="stable")]]

    def _apply(self, context: RoundContext, candidates: list[Candidate]) -> list[Segment]:
        """Each is built again, as those before it have changed the state."""
        state, patient = self._state, self._poor_rounds < _PATIENCE
        segments: list[Segment] = []
        for start, length, *_ in candidates:
            if state.is_refitted(start) if length == REFIT else state.is_at_goal(start):
                continue
            candidate = candidate_of(context, start, length, self._minutes_left)
            if not candidate or (candidate.excess and patient):
                continue
            batch = batches_of(state, [candidate.job.moves])
            if not (self._repairing or self._backward):
                saved = self._saved - int(self._evaluator.trial(*batch)[0])
                if patient and saved < min(self._saved, _LEAST_OF_PEAK * self._peak):
                    continue
                self._saved, self._peak = saved, max(saved, self._peak)
            self._evaluator.shifts(*batch)
            context.forget(candidate.job)
            segments += cut_job(state, candidate.steps)
            state.apply(candidate.steps)
            if self._minutes_left < math.inf:
                self._minutes_left -= state.minutes(candidate.steps)
        expected = min(self._applied_share * self._quota, state.remaining())
        enough = sum(map(len, segments)) >= _POOR_SHARE * expected or not patient
        self._poor_rounds = 0 if segments and enough else self._poor_rounds + 1
        return segments
