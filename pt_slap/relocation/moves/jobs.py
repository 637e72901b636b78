"""Jobs that bring some SKUs to their goals, and park those in the way in other slots."""

from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np

from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.model.slotting import EMPTY
from pt_slap.relocation.moves.refit_cycles import RefitCycles
from pt_slap.relocation.moves.state import Slots, SlotState
from pt_slap.relocation.moves.steps import MOST_ROWS, Job, pieces, sequence

_SLOTS_SCANNED = 64
"""The empty slots examined around an SKU's slot or goal. It bounds the time to park one SKU."""
_SLOTS_PRICED = 3
"""The usable ones among them that are priced. Pricing takes much longer than examining."""
_BEFORE_REFIT = 6
"""The rows charged for parking on a shelf that awaits a refit, which may force a third move."""
_IN_A_GOAL = 0.5
"""The rows charged for parking in another SKU's goal, which matters only if that SKU is first."""


class ConflictError(Exception):
    """A job needs a slot that another has reserved, or has grown too large."""


class RoundContext:
    """What the jobs of one round share. They use disjoint slots, so any subset can be done."""

    def __init__(
        self,
        state: SlotState,
        evaluator: DeltaEvaluator,
        places: Iterable[int],
        penalty_ticks: float,
    ) -> None:
        """`places` await a refit, worst first. `penalty_ticks` is charged for each extra move."""
        self.state, self.evaluator, self.penalty_ticks = state, evaluator, penalty_ticks
        self.reserved: set[int] = set()
        self.cycles = RefitCycles(
            state, places, lambda place: self.any_reserved(state.fitted[place])
        )
        self.parking_gain: dict[int, int] = {}
        """The ticks that each SKU parked by a draft gains in its temporary slot."""

    def any_reserved(self, slots: Iterable[int]) -> bool:
        return not self.reserved.isdisjoint(slots)

    def reserve(self, job: Job) -> None:
        state = self.state
        self.reserved.update(job.moves.values(), (state.slot[sku] for sku in job.moves))
        self.reserved.update(*(state.fitted[place] for place in job.refits))
        self.reserved.discard(EMPTY)


def draft_job(
    context: RoundContext, start: int, length: int, most_rows: float
) -> tuple[Job, int] | None:
    """A job for one of the `Candidates`, and its number of rows.

    Returns None if it conflicts with another job, or keeps staging in use for over `most_rows`.
    """
    variants: list[Callable[[Draft], Draft]]
    if length:
        if context.any_reserved((context.state.slot[start], context.state.goal[start])):
            return None
        variants = [lambda draft: draft.chain(start, length), lambda draft: draft.chain(start, 1)]
    else:
        variants = [
            lambda draft: draft.refit(start).stock(),
            lambda draft: draft.refit(start),
            lambda draft: draft.refit(start, whole_cycle=False),
        ]
    too_long = []
    for variant, avoid_repeats in (variants[0], True), *((variant, False) for variant in variants):
        try:
            job = variant(Draft(context, MOST_ROWS if avoid_repeats else 10 * most_rows)).finish(
                avoid_repeats=avoid_repeats
            )
        except ConflictError:
            if avoid_repeats:
                continue
            return None
        steps = sequence(context.state, job)
        if len(steps) <= MOST_ROWS:
            return job, len(steps)
        too_long.append((max(MOST_ROWS, *map(len, pieces(steps))), len(steps), job))
    longest, rows, job = min(too_long, key=lambda option: option[:2])
    return (job, rows) if longest <= most_rows else None


class Draft:
    """A job under construction. The SKUs that it displaces have no slot until `finish`."""

    def __init__(self, context: RoundContext, most_moves: float) -> None:
        self._context, self._state, self._most_moves = context, context.state, most_moves
        self._job = Job()
        self._taken: dict[int, int] = {}
        self._opened: list[int] = []
        self._displaced: list[int] = []

    def chain(self, sku: int, length: int) -> "Draft":
        """Send an SKU to its goal, then the one that was there to its own, and so on."""
        self._send(sku)
        while self._displaced and len(self._job.moves) < length:
            self._send(self._displaced.pop())
        return self

    def refit(self, place: int, *, whole_cycle: bool = True) -> "Draft":
        """Give a place the plan's containers.

        Without `whole_cycle` it swaps containers with one other place, which is refitted again
        later.
        """
        state = self._state
        cycle = self._context.cycles.through(place, self._job.refits)
        if cycle is None or place in self._job.refits:
            raise ConflictError
        if whole_cycle or len(cycle) <= 2:
            for member in cycle:
                self._fit(member, state.planned[member])
        else:
            self._fit(place, state.planned[place])
            self._fit(
                cycle[1], state.interim_slots(cycle[1], state.containers(state.fitted[place]))
            )
        return self

    def stock(self) -> "Draft":
        """Send to the refitted shelves the SKUs that the plan has there."""
        state = self._state
        for slots in self._job.refits.values():
            for sku in (state.target_sku[slot] for slot in slots):
                if sku != EMPTY and state.slot[sku] not in self._context.reserved:
                    self._send(sku)
        return self

    def finish(self, *, avoid_repeats: bool) -> Job:
        """Find a slot for each displaced SKU. One that cannot be parked goes on to its goal.

        With `avoid_repeats`, so does one that has been moved before.
        """
        state = self._state
        while self._displaced:
            self._displaced.sort(key=lambda sku: state.weight[sku])
            sku = self._displaced.pop()
            if sku not in self._job.moves and (
                (avoid_repeats and state.times_moved[sku])
                or self._is_free(state.goal[sku])
                or not self._park(sku)
            ):
                self._send(sku)
        return self._job

    def _send(self, sku: int) -> None:
        goal = self._state.goal[sku]
        if not self._will_be_installed(goal):
            self.refit(self._state.place[goal])
        self._put(sku, goal)

    def _put(self, sku: int, slot: int) -> None:
        state, moves = self._state, self._job.moves
        if self._context.any_reserved((slot, state.slot[sku])) or len(moves) > self._most_moves:
            raise ConflictError
        self._clear(slot)
        if state.slot[sku] != EMPTY:
            self._opened.append(state.slot[sku])
        moves[sku], self._taken[slot] = slot, sku

    def _fit(self, place: int, slots: Slots) -> None:
        if self._context.any_reserved(self._state.fitted[place]):
            raise ConflictError
        for slot in self._state.fitted[place]:
            self._clear(slot)
        self._job.refits[place] = slots
        self._opened += slots

    def _clear(self, slot: int) -> None:
        sku = self._state.occupant[slot]
        if slot in self._taken:
            sku = self._taken.pop(slot)
            del self._job.moves[sku]
        if sku != EMPTY and sku not in self._job.moves:
            self._displaced.append(sku)

    def _will_be_installed(self, slot: int) -> bool:
        slots = self._job.refits.get(self._state.place[slot])
        return self._state.installed[slot] if slots is None else slot in slots

    def _is_open(self, slot: int) -> bool:
        return (
            slot not in self._taken
            and slot not in self._context.reserved
            and self._will_be_installed(slot)
        )

    def _is_free(self, slot: int) -> bool:
        occupant = self._state.occupant[slot]
        return (occupant == EMPTY or occupant in self._job.moves) and self._is_open(slot)

    def _park(self, sku: int) -> bool:
        """Put an SKU in the best of a few free slots, or else in that of a misplaced SKU."""
        state, context = self._state, self._context

        def usable(slots: Iterable[int], test: Callable[[int], bool]) -> Iterable[int]:
            fitting = (slot for slot in slots if test(slot) and state.fits(sku, slot))
            return islice(fitting, 1 if state.is_large else _SLOTS_PRICED)

        class_id = state.sku_class[sku]
        options = [
            *usable([s for s in self._opened if state.slot_class[s] == class_id], self._is_free)
        ]
        for near in state.slot[sku], state.goal[sku]:
            options += usable(
                islice(state.free_slots(sku, state.place[near]), _SLOTS_SCANNED), self._is_free
            )
        options = options or [
            *usable(islice(state.violating[class_id], _SLOTS_SCANNED), self._is_open)
        ]
        if not options:
            return False
        locations = np.array([state.location[slot] for slot in options])
        changes = context.evaluator.trial(
            np.arange(len(options) + 1), np.full(len(options), sku), locations
        )
        _, change, slot = min(
            (change + context.penalty_ticks * self._extra_moves(slot), change, slot)
            for change, slot in zip(changes.tolist(), options, strict=True)
        )
        context.parking_gain[sku] = -change
        self._put(sku, slot)
        return True

    def _extra_moves(self, slot: int) -> float:
        """An estimate of the further rows that parking in a slot brings."""
        state, place = self._state, self._state.place[slot]
        closes_a_cycle = state.occupant[slot] != EMPTY or not state.installed[slot]
        awaits_refit = place in state.planned and slot not in state.planned[place]
        is_a_goal = state.target_sku[slot] != EMPTY
        return closes_a_cycle + _BEFORE_REFIT * awaits_refit + _IN_A_GOAL * is_a_goal
