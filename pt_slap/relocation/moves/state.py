"""The state of the slots while moves are sequenced: which are installed, and what each holds."""

from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from pt_slap.model.arrays import Ints
from pt_slap.model.breaches import Breaches
from pt_slap.model.fit import fit_of
from pt_slap.model.geometry import proximity_ranks
from pt_slap.model.labour import Labour
from pt_slap.model.problem import Problem
from pt_slap.model.refit import fresh_names, rows_today, weakest_slots
from pt_slap.model.rules import sku_rules, spots_of
from pt_slap.model.slotting import EMPTY, Slotting

Slots = tuple[int, ...]

_SLOTS_SCANNED = 32
"""On each side of a place, in search of an empty one. It bounds the time to park one SKU."""


class Shift(NamedTuple):
    """An SKU changes slot. A new one comes from `EMPTY`, and `EMPTY - n` is `STAGE-n`."""

    sku: int
    source: int
    target: int


class Refit(NamedTuple):
    """An empty shelf gets other slots."""

    going: Slots
    coming: Slots


Step = Shift | Refit


class Shelf(NamedTuple):
    type: int
    zone: str
    limit: float


class SlotState:
    """Slots are numbered: today's, then the plan's refitted ones, then any that are fitted for a
    while. A place is one of today's shelves. `Fit` defines kinds, classes and locations.

    Columns are `array`s, since jobs read single entries, and each round copies them to NumPy.
    """

    def __init__(self, problem: Problem, plan: Slotting, labour: Labour) -> None:
        today, skus = problem.today, problem.skus
        self.problem, self.fit = problem, fit_of(problem)
        self.labour, self._minutes = labour, labour.at(today.size).tolist()
        self.least_minutes: float = min(self._minutes)
        self.most_minutes: float = max(self._minutes)
        self.name: list[str] = []
        self.row = array("q")
        """Today's slot with the same place, zone and weight limit."""
        self.container_row: list[int] = []
        """Today's slot with the same container."""
        self.place: list[int] = []
        self.kind = array("q")
        """Or -1 for a container that no place of its zone has today, which takes no SKU."""
        self.location = array("q")
        self.limit: list[float] = []
        self.installed = array("b")
        self.occupant = array("q")
        self.target_sku = array("q")
        """The SKU that each slot holds in the plan."""
        self.names: set[str] = set()

        each, row = np.arange(len(today)), rows_today(today, plan)
        self._add(today.name.tolist(), each, each, self.fit.kind)
        self.installed, self.occupant = array("b", [True] * len(today)), _column(today.sku)
        self._weakest, new = weakest_slots(today), np.flatnonzero(row == EMPTY)
        kind = self.fit.kinds_of(plan)[new]
        rows, container_row = self._weakest[plan.shelf[new]], self.fit.example[kind]
        row[new] = self._add(plan.name[new].tolist(), rows, container_row, kind)
        for slot, sku in zip(row.tolist(), plan.sku.tolist(), strict=True):
            self.target_sku[slot] = sku

        self.slot = _column(today.slot_of(len(skus)))
        self.goal = _column(row[plan.slot_of(len(skus))])
        self.weight: list[float] = skus.weight.tolist()
        self.times_moved = array("q", [0] * len(skus))
        may_end_early = labour.budget is not None
        self.breaches = Breaches(
            sku_rules(problem), spots_of(today), np.array(self.slot), strict=may_end_early
        )
        """It knows only today's slots, so each SKU is at the `row` of its slot there."""

        self.planned = self._by_place(row[new].tolist())
        """The plan's slots, for each place that has yet to get them."""
        self.fitted = self._by_place(np.flatnonzero(np.isin(today.shelf, plan.shelf[new])).tolist())
        """The slots that those places have now."""
        self._interim: dict[tuple[int, int], Slots] = {}
        self._container: list[str] = today.container.tolist()
        self._rank = proximity_ranks(today, problem.warehouse)
        self._types: dict[tuple[str, ...], int] = {}
        self._type_of: dict[Slots, int] = {}
        allowed = [[*kinds, False] for kinds in self.fit.allowed.tolist()]
        self._allowed: list[list[bool]] = [allowed[each] for each in self.fit.profile.tolist()]
        """By SKU and kind, with -1 last."""
        self._describe_planned()
        self.list_empty_slots()

    def _add(self, names: list[str], rows: Ints, container_row: Ints, kind: Ints) -> Slots:
        today, first = self.problem.today, len(self.name)
        self.name += names
        self.names.update(names)
        self.row += _column(rows)
        self.container_row += container_row.tolist()
        self.place += today.shelf[rows].tolist()
        self.kind += _column(kind)
        self.location += _column(self.fit.location(today.shelf[rows], np.maximum(kind, 0)))
        self.limit += today.max_weight[rows].tolist()
        self.installed.extend([False] * len(names))
        self.occupant.extend([EMPTY] * len(names))
        self.target_sku.extend([EMPTY] * len(names))
        return tuple(range(first, len(self.name)))

    def _by_place(self, slots: list[int]) -> dict[int, Slots]:
        shelves = defaultdict(list)
        for slot in slots:
            shelves[self.place[slot]].append(slot)
        return {place: tuple(shelf) for place, shelf in shelves.items()}

    def _describe_planned(self) -> None:
        zone = self.problem.today.zone
        self.planned_shelf = {
            place: Shelf(self.shelf_type(slots), zone[self.row[slots[0]]], self.limit[slots[0]])
            for place, slots in self.planned.items()
        }

    def is_at_goal(self, sku: int) -> bool:
        return self.slot[sku] == self.goal[sku]

    def is_refitted(self, place: int) -> bool:
        """Whether it has the plan's slots."""
        return place not in self.planned

    def pending(self) -> Ints:
        """The SKUs that are not at their goals."""
        return np.flatnonzero(np.not_equal(self.slot, self.goal))

    def remaining(self) -> int:
        """The SKUs and shelves that have yet to change."""
        return len(self.pending()) + len(self.planned)

    def minutes(self, steps: list[Step]) -> float:
        """The work. A move takes as long as the slower of its two slots."""
        moves = [step[1:] for step in steps if isinstance(step, Shift)]
        slower = (
            max(self._minutes[self.container_row[k]] for k in ends if k >= 0) for ends in moves
        )
        return sum(slower, self.labour.refit * (len(steps) - len(moves)))

    def suitable(self, sku: int, slots: Iterable[int]) -> Iterator[int]:
        """Those whose kind and weight limit suit an SKU."""
        allowed, weight, kind, limit = self._allowed[sku], self.weight[sku], self.kind, self.limit
        return (k for k in slots if allowed[kind[k]] and weight <= limit[k])

    def container(self, slot: int) -> str:
        return self._container[self.container_row[slot]]

    def shelf_type(self, slots: Slots) -> int:
        """A number that shelves with the same containers share."""
        if (found := self._type_of.get(slots)) is None:
            containers = tuple(sorted(map(self.container, slots)))
            found = self._type_of[slots] = self._types.setdefault(containers, len(self._types))
        return found

    def interim_slots(self, place: int, others: Slots) -> Slots:
        """Slots for a place that has the containers of `others` until it gets those of the plan."""
        if (key := (place, self.shelf_type(others))) not in self._interim:
            today, row = self.problem.today, int(self._weakest[place])
            examples = [self.container_row[slot] for slot in others]
            kinds = [
                self.fit.kind_named.get((self._container[k], today.zone[row]), -1) for k in examples
            ]
            names = fresh_names(today, row, len(others), self.names)
            self._interim[key] = self._add(
                names, np.full(len(others), row), *np.array([examples, kinds])
            )
        return self._interim[key]

    def list_empty_slots(self) -> None:
        """Sets `empty`, by compatibility class and proximity. Later steps do not update it."""
        empty = np.flatnonzero((np.array(self.occupant) == EMPTY) & np.array(self.installed, bool))
        rows, kind = np.array(self.row)[empty], np.array(self.kind)[empty]
        usable = ~self.problem.pinned[rows] & (kind >= 0)
        empty, places = empty[usable], self.problem.today.shelf[rows[usable]]
        keys = self.fit.kind_class[kind[usable]] << 32 | self._rank[places]
        self.empty, self._keys = empty[np.argsort(keys, kind="stable")], np.sort(keys)
        self._listed: dict[int, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        """By class: the slots, and the ranks of their places."""
        for slot, key in zip(self.empty.tolist(), self._keys.tolist(), strict=True):
            slots, ranks = self._listed[key >> 32]
            slots.append(slot)
            ranks.append(key & 0xFFFFFFFF)

    def nearest_empty(self, skus: Ints, places: Ints) -> Ints:
        """The index in `empty` at which each SKU's class passes a place."""
        return np.searchsorted(self._keys, self.fit.sku_class[skus] << 32 | self._rank[places])

    def empty_near(self, sku: int, slot: int) -> Iterator[int]:
        """Slots that suit an SKU and were listed as empty, going outward from a slot."""
        empty, ranks = self._listed[self.fit.sku_class.item(sku)]
        middle = bisect_left(ranks, self._rank.item(self.place[slot]))
        after = empty[middle : middle + _SLOTS_SCANNED]
        before = empty[max(middle - _SLOTS_SCANNED, 0) : middle][::-1]
        by_turns = chain.from_iterable(zip(after, before, strict=False))
        return self.suitable(sku, chain(by_turns, after[len(before) :], before[len(after) :]))

    def rows_of(self, moves: dict[int, int]) -> dict[int, int]:
        """Moves as `breaches` takes them."""
        return {sku: self.row[slot] for sku, slot in moves.items()}

    def apply(self, steps: list[Step]) -> None:
        for step in steps:
            if isinstance(step, Refit):
                self._refit(step)
                continue
            sku, source, target = step
            if source >= 0:
                self.occupant[source] = EMPTY
            if target >= 0:
                self.occupant[target] = sku
            self.slot[sku] = target
            self.times_moved[sku] += 1
        if self.breaches.active:
            self.breaches.shift(self.rows_of(ends_of(steps)))

    def reverse(self) -> None:
        """Exchange the state and the goal. Both must keep all rules."""
        for shelves, installed in (self.fitted, False), (self.planned, True):
            for slot in chain.from_iterable(shelves.values()):
                self.installed[slot] = installed
        self.slot, self.goal = self.goal, self.slot
        self.occupant, self.target_sku = self.target_sku, self.occupant
        self.fitted, self.planned = self.planned, self.fitted
        self._interim.clear()
        self._describe_planned()
        self.breaches.shift(self.rows_of(dict(enumerate(self.slot))))

    def _refit(self, step: Refit) -> None:
        place = self.place[step.coming[0]]
        for slots, installed in (step.going, False), (step.coming, True):
            for slot in slots:
                self.installed[slot] = installed
        self._interim.pop((place, self.shelf_type(step.coming)), None)  # A name serves only once.
        self.fitted[place] = step.coming
        if step.coming == self.planned[place]:
            del self.planned[place], self.fitted[place]

    def slotting_after(self, steps: Iterable[Step]) -> Slotting:
        """Today's slotting after the first few of the steps that were applied."""
        today = self.problem.today
        held = dict(enumerate(today.sku.tolist()))
        for step in steps:
            if isinstance(step, Refit):
                for slot in step.going:
                    del held[slot]
                held |= dict.fromkeys(step.coming, EMPTY)
            else:
                held |= {step.source: EMPTY, step.target: step.sku}
        slots = sorted((slot for slot in held if slot >= 0), key=self.row.__getitem__)
        rows, container_row = np.array(self.row)[slots], np.array(self.container_row)[slots]
        sku, name = np.array([held[slot] for slot in slots]), np.array(self.name, object)[slots]
        return replace(today.take(rows).with_containers(today, container_row), name=name, sku=sku)


def _column(values: Ints) -> "array[int]":
    return array("q", values.tolist())


def ends_of(steps: Iterable[Step]) -> dict[int, int]:
    """The slot in which each SKU that they move ends."""
    return {step.sku: step.target for step in steps if isinstance(step, Shift)}
