"""The state of the slots while moves are sequenced: which are installed, and what each holds."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from itertools import chain, zip_longest

import numpy as np

from pt_slap.model.arrays import Bools, Ints
from pt_slap.model.fit import fit_of
from pt_slap.model.geometry import proximity_ranks
from pt_slap.model.placement import misplaced
from pt_slap.model.problem import Problem
from pt_slap.model.refit import fresh_names, rows_today
from pt_slap.model.slotting import EMPTY, Slotting

Slots = tuple[int, ...]

_LARGE = 8_000
"""From this many SKUs and shelves to change, fewer options are priced, to bound the run time."""


class SlotState:
    """The slots on the way from today's slotting to a plan.

    Slots are numbered: today's, then the plan's refitted ones, then any that are fitted
    temporarily. A place is the index of one of today's shelves. `Fit` defines kinds,
    compatibility classes and locations.
    """

    def __init__(self, problem: Problem, plan: Slotting) -> None:
        today, skus = problem.today, problem.skus
        row = rows_today(today, plan)
        new = np.flatnonzero(row == EMPTY)
        row[new] = len(today) + np.arange(len(new))
        self._today = today
        self._ranks = proximity_ranks(today, problem.warehouse)
        self._rank: list[int] = self._ranks.tolist()
        self._pinned = set(np.flatnonzero(problem.pinned).tolist())
        self._fit = fit = fit_of(problem)
        self._containers: dict[Slots, tuple[str, ...]] = {}
        self._interim: dict[tuple[int, tuple[str, ...]], Slots] = {}

        self.name: list[str] = [*today.name, *plan.name[new]]
        self.size: list[str] = [*today.container, *plan.container[new]]
        self.zone: list[str] = [*today.zone, *plan.zone[new]]
        self.limit: list[float] = np.append(today.max_weight, plan.max_weight[new]).tolist()
        self.place: list[int] = np.append(today.shelf, plan.shelf[new]).tolist()
        kind = np.append(fit.kind, fit.kinds_of(plan)[new])
        self._kind: list[int] = kind.tolist()
        self.location: list[int] = fit.location(np.array(self.place), kind).tolist()
        self.slot_class: list[int] = fit.kind_class[kind].tolist()
        """The compatibility class of each slot."""
        self.installed = [True] * len(today) + [False] * len(new)
        """Whether each slot exists now. A refit removes some slots and installs others."""
        self.occupant: list[int] = today.sku.tolist() + [EMPTY] * len(new)
        target_sku = np.empty(len(self.name), np.int64)
        target_sku[:], target_sku[row] = EMPTY, plan.sku
        self.target_sku: list[int] = target_sku.tolist()
        """The SKU that each slot holds in the plan."""
        self.names = set(self.name)

        self.sku_class: list[int] = fit.sku_class.tolist()
        """The compatibility class of each SKU."""
        self.weight: list[float] = skus.weight.tolist()
        self.slot: list[int] = today.slot_of(len(skus)).tolist()
        self.goal: list[int] = row[plan.slot_of(len(skus))].tolist()
        """The slot of each SKU in the plan."""
        self.times_moved = [0] * len(skus)

        self.planned: dict[int, Slots] = self._by_place(row[new].tolist())
        """The plan's slots, for each place that has yet to get them."""
        self.fitted = self._by_place(np.flatnonzero(np.isin(today.shelf, plan.shelf[new])).tolist())
        """The slots that are installed at those places now."""
        self.rules = {
            place: (self.zone[slots[0]], self.limit[slots[0]])
            for place, slots in self.planned.items()
        }
        """The zone and weight limit of any slots that those places are fitted with."""

        self._free: dict[int, list[tuple[int, int]]] = defaultdict(list)
        """By compatibility class: the proximity rank and the index of each empty slot, sorted."""
        for slot in np.flatnonzero((today.sku == EMPTY) & ~problem.pinned).tolist():
            self._release(slot)

        self.violating: dict[int, dict[int, None]] = defaultdict(dict)
        """By compatibility class: the slots that still hold an SKU against a rule."""
        for slot in np.flatnonzero(misplaced(problem)).tolist():
            self.violating[self.slot_class[slot]][slot] = None
        self.is_large = self.remaining() >= _LARGE
        """Whether fewer options are priced, because there is much to change."""

    def fork(self) -> "SlotState":
        """An independent copy, on which to try other moves. No mandatory move may be left."""
        other = copy(self)
        for name, value in vars(self).items():
            if isinstance(value, list | dict | set):
                setattr(other, name, copy(value))
        other._free.update({class_id: [*free] for class_id, free in self._free.items()})
        return other

    def pending(self) -> Ints:
        """The SKUs that are not at their goals."""
        return np.flatnonzero(np.array(self.slot) != self.goal)

    def remaining(self) -> int:
        """The number of SKUs and shelves that have yet to change."""
        return len(self.pending()) + len(self.planned)

    def locations(self, slots: list[int], skus: Ints) -> Ints:
        """Those of some SKUs, given a slot for each SKU."""
        return np.array([self.location[slots[sku]] for sku in skus.tolist()], np.int64)

    def nearest_free_locations(self, skus: Ints) -> Iterator[tuple[Bools, Ints]]:
        """The nearest empty slots on each side of each SKU's slot and of its goal.

        Each of the four results says which SKUs have such a slot that suits them, and its location.
        """
        rows = [
            (class_id, rank, self.location[slot], self._kind[slot])
            for class_id in sorted(self._free)
            for rank, slot in self._free[class_id]
        ]
        if not rows:
            return
        classes, ranks, locations, kinds = np.array(rows, np.int64).T
        keys, wanted = classes << 32 | ranks, np.array(self.sku_class)[skus]
        for slots in self.slot, self.goal:
            places = self.locations(slots, skus) % self._fit.places
            after = np.searchsorted(keys, wanted << 32 | self._ranks[places])
            for near in after - 1, after % len(rows):
                found = (classes[near] == wanted) & self._fit.allows(skus, kinds[near])
                yield found, locations[near[found]]

    def mandatory(self) -> Ints:
        """The SKUs that must move: they have no slot, or one that breaks a rule."""
        misplaced = [self.occupant[slot] for slots in self.violating.values() for slot in slots]
        return np.append(np.flatnonzero(np.array(self.slot) == EMPTY), misplaced).astype(np.int64)

    def reverse(self) -> None:
        """Exchange the current state and the goal. No mandatory move may be left."""
        for slots, installed in (self.fitted, False), (self.planned, True):
            for slot in chain.from_iterable(slots.values()):
                self.installed[slot] = installed
        self.slot, self.goal = self.goal, self.slot
        self.occupant, self.target_sku = self.target_sku, self.occupant
        self.fitted, self.planned = self.planned, self.fitted
        self._interim.clear()
        self._free.clear()
        for slot, sku in enumerate(self.occupant):
            if sku == EMPTY and self.installed[slot] and slot not in self._pinned:
                self._release(slot)

    def fits(self, sku: int, slot: int) -> bool:
        fit = self._fit
        return (
            self.sku_class[sku] == self.slot_class[slot]
            and self.weight[sku] <= self.limit[slot]
            and (not fit.kinds_matter or fit.allowed[fit.profile[sku], self._kind[slot]])
        )

    def containers(self, slots: Slots) -> tuple[str, ...]:
        if slots not in self._containers:
            self._containers[slots] = tuple(sorted(self.size[slot] for slot in slots))
        return self._containers[slots]

    def free_slots(self, sku: int, place: int) -> Iterator[int]:
        """The empty slots of an SKU's compatibility class, going outward from a place."""
        free = self._free[self.sku_class[sku]]
        middle = bisect_left(free, (self._rank[place], 0))
        outward = chain.from_iterable(zip_longest(range(middle, len(free)), range(middle)[::-1]))
        return (free[k][1] for k in outward if k is not None)

    def lacks_empty_slot(self) -> Bools:
        """For each SKU, whether its compatibility class has no empty slot."""
        return ~np.isin(self.sku_class, [key for key, free in self._free.items() if free])

    def interim_slots(self, place: int, sizes: tuple[str, ...]) -> Slots:
        """Slots for a place that must take other containers before it gets those of the plan."""
        if (place, sizes) not in self._interim:
            (zone, limit), first = self.rules[place], len(self.name)
            row = int(np.argmax(self._today.shelf == place))
            self.name += fresh_names(self._today, row, len(sizes), self.names)
            for size in sizes:
                self.size.append(size)
                self.zone.append(zone)
                self.limit.append(limit)
                self.place.append(place)
                # No SKU is parked in a container that no place of this zone has today.
                kind = self._fit.kind_named.get((size, zone))
                self._kind.append(kind or 0)
                self.location.append(int(self._fit.location(np.array(place), np.array(kind or 0))))
                self.slot_class.append(-1 if kind is None else int(self._fit.kind_class[kind]))
                self.installed.append(False)
                self.occupant.append(EMPTY)
                self.target_sku.append(EMPTY)
            self._interim[place, sizes] = tuple(range(first, len(self.name)))
        return self._interim[place, sizes]

    def move(self, sku: int, target: int) -> None:
        """Move an SKU to an empty slot, or to a negative number that stands for staging."""
        if (source := self.slot[sku]) >= 0:
            self.occupant[source] = EMPTY
            self.violating[self.slot_class[source]].pop(source, None)
            self._release(source)
        if target >= 0:
            self.occupant[target] = sku
            self._claim(target)
        self.slot[sku] = target
        self.times_moved[sku] += 1

    def refit(self, slots: Slots) -> None:
        """Replace the slots of an empty shelf."""
        place = self.place[slots[0]]
        for slot in self.fitted[place]:
            self.installed[slot] = False
            self._claim(slot)
        for slot in slots:
            self.installed[slot] = True
            self._release(slot)
        self.fitted[place] = slots
        if slots == self.planned[place]:
            del self.planned[place], self.fitted[place]

    def _by_place(self, slots: list[int]) -> dict[int, Slots]:
        shelves = defaultdict(list)
        for slot in slots:
            shelves[self.place[slot]].append(slot)
        return {place: tuple(shelf) for place, shelf in shelves.items()}

    def _release(self, slot: int) -> None:
        insort(self._free[self.slot_class[slot]], (self._rank[self.place[slot]], slot))

    def _claim(self, slot: int) -> None:
        free = self._free[self.slot_class[slot]]
        del free[bisect_left(free, (self._rank[self.place[slot]], slot))]
