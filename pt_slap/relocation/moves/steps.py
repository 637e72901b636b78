"""The moves and refits of one job, in a sequence in which no step fills an occupied slot."""

from collections import Counter
from itertools import chain, count

from pt_slap.model.slotting import EMPTY
from pt_slap.relocation.moves.jobs import Job
from pt_slap.relocation.moves.state import Refit, Shift, SlotState, Step

MOST_ROWS = 40
"""The most rows in one group. At five minutes a row, one worker does them in half a shift."""

Segment = list[Step]
"""Steps after which work can stop."""


def backwards(steps: list[Step]) -> list[Step]:
    """The steps that undo the given ones."""
    return [
        Refit(*step[::-1]) if isinstance(step, Refit) else Shift(step.sku, step.target, step.source)
        for step in reversed(steps)
    ]


def segments_of(state: SlotState, steps: list[Step]) -> list[Segment]:
    """Cut steps wherever staging is empty, and no containers wait for a shelf."""
    segments: list[Segment] = []
    staged: set[int] = set()
    loose: Counter[int] = Counter()
    for step in steps:
        if not (staged or any(loose.values())):
            segments.append([])
        segments[-1].append(step)
        if isinstance(step, Shift):
            (staged.add if step.target < EMPTY else staged.discard)(step.sku)
        else:
            loose[state.shelf_type(step.going)] += 1
            loose[state.shelf_type(step.coming)] -= 1
    return segments


def sequence(state: SlotState, job: Job) -> list[Step]:
    """The steps of a job. Where moves block each other, one SKU goes to a temporary slot."""
    sequencer = _Sequencer(state, job)
    while sequencer.unmoved or sequencer.ready:
        if sequencer.ready:
            sku = sequencer.ready.pop()
            sequencer.shift(sku, job.moves[sku])
        else:
            sku = sequencer.blocker()
            sequencer.shift(sku, sequencer.temporary_slot(sku))
    return sequencer.steps


class _Sequencer:
    """Tracks a job while its steps are put in sequence. It does not change the `SlotState`."""

    def __init__(self, state: SlotState, job: Job) -> None:
        self.state, self.job = state, job
        self.steps: list[Step] = []
        self.unmoved = {
            sku: state.slot[sku] for sku, to in job.moves.items() if to != state.slot[sku]
        }
        self.aside: dict[int, int] = {}
        self.coming = {slot: sku for sku, slot in job.moves.items()}
        self.spare: list[int] = []
        self.ready = [
            sku
            for sku, slot in reversed(job.moves.items())
            if state.installed[slot] and state.occupant[slot] == EMPTY
        ]
        self.residents = {
            place: [sku for slot in state.fitted[place] if (sku := state.occupant[slot]) != EMPTY]
            for place in job.refits
        }
        for place in job.refits:
            self._refit_if_empty(place)

    def shift(self, sku: int, target: int) -> None:
        self.steps.append(Shift(sku, self.aside.pop(sku, self.state.slot[sku]), target))
        if target != self.job.moves[sku]:
            self.aside[sku] = target
        source = self.unmoved.pop(sku, EMPTY)
        if source == EMPTY:
            return
        place = self.state.place[source]
        if place in self.residents:
            self.residents[place].remove(sku)
            self._refit_if_empty(place)
        else:
            self._offer(source)

    def blocker(self) -> int:
        """An SKU on the emptiest shelf to refit, or else in a cycle; if possible, one not moved."""
        state, moves = self.state, self.job.moves
        return min(
            min(self.residents.values(), key=len) if self.residents else self.unmoved,
            key=lambda sku: (
                state.times_moved[sku] + (moves[sku] != state.goal[sku]),
                state.weight[sku],
            ),
        )

    def temporary_slot(self, sku: int) -> int:
        """An empty slot nearby that the job does not need, or else the first free staging place."""
        state, taken = self.state, set(self.aside.values())
        free = (
            slot
            for slot in state.empty_near(sku, self.unmoved[sku])
            if state.installed[slot]
            and state.occupant[slot] == EMPTY
            and state.place[slot] not in self.job.refits
        )
        for slot in chain(state.suitable(sku, self.spare), free):
            if slot not in self.coming and slot not in taken:
                return slot
        return next(stage for stage in count(EMPTY - 1, -1) if stage not in taken)

    def _refit_if_empty(self, place: int) -> None:
        if not self.residents[place]:
            del self.residents[place]
            self.steps.append(Refit(self.state.fitted[place], self.job.refits[place]))
            for slot in reversed(self.job.refits[place]):
                self._offer(slot)

    def _offer(self, slot: int) -> None:
        if slot in self.coming:
            self.ready.append(self.coming[slot])
        else:
            self.spare.append(slot)
