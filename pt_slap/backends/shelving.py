"""Slots, shelves and items as the kernels number them, and who may trade with whom."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pt_slap.backends.tables import Rows
from pt_slap.model.arrays import Bools, Ints, codes, fingerprints, offsets
from pt_slap.model.fit import fit_of
from pt_slap.model.placement import valid_start
from pt_slap.model.problem import Problem
from pt_slap.model.refit import rearranged, unrefitted
from pt_slap.model.slotting import EMPTY, Slotting

PINNED = -1
"""The compatibility class of whatever must stay where it is."""


@dataclass(frozen=True, eq=False)
class Arrangements:
    """Slottings in the form that the search changes them, one to a row.

    A shelf takes its containers along when it moves, so container `k` is the one that is in slot
    `k` today. Items are the SKUs, then a dummy for each empty container.
    """

    item: Ints
    """By container."""
    place: Ints
    """By shelf: the shelf in whose place of today it stands."""

    def __len__(self) -> int:
        return len(self.item)

    def take(self, rows: Ints | slice) -> "Arrangements":
        return Arrangements(self.item[rows], self.place[rows])


@dataclass(frozen=True, eq=False)
class Shelving:
    """The kernels sort the slots by shelf, then by container."""

    problem: Problem
    slots: Ints
    """Today's slots, in the kernels' sequence."""
    first_slot: Ints
    """By shelf, into `slots`, with one more for the end."""
    shelf_type: Ints
    """By shelf. Shelves of one type have the same containers."""
    shelf_class: Ints
    """Shelves of one compatibility class may trade places."""
    slot_class: Ints
    """By today's slot. Only slots of one compatibility class may trade items."""
    item_class: Ints

    @cached_property
    def refits(self) -> bool:
        """Whether shelves with different containers can trade places."""
        free = self.shelf_class != PINNED
        classes, types = self.shelf_class[free], self.shelf_type[free]
        return bool(free.any() and codes(classes, types).max() > codes(classes).max())

    def arrange(self, slotting: Slotting) -> Arrangements:
        """A valid plan, as one arrangement."""
        today = self.problem.today
        sku, place = (
            np.where(slotting.reserve, EMPTY, slotting.sku),
            np.arange(len(self.shelf_type)),
        )
        if slotting.name is not today.name:
            sku, place = unrefitted(today, slotting.holding(sku))
        item, vacant = sku.astype(np.int32), np.flatnonzero(sku == EMPTY)
        by_class = vacant[np.argsort(self.slot_class[vacant], kind="stable")]
        item[by_class] = len(self.problem.skus) + np.arange(len(vacant))
        return Arrangements(item[None], place.astype(np.int32)[None])

    def plan(self, arrangements: Arrangements) -> Slotting:
        """The first arrangement, as a slotting."""
        today, item = self.problem.today, arrangements.item[0]
        sku = np.where(item < len(self.problem.skus), item, EMPTY)
        return rearranged(today, np.where(today.reserve, today.sku, sku), arrangements.place[0])

    def rows(self, arrangements: Arrangements) -> Rows:
        parts = arrangements.item[:, self.slots], arrangements.place
        return np.ascontiguousarray(np.concatenate(parts, axis=1, dtype=np.int32))

    def arrangements(self, rows: Rows) -> Arrangements:
        item = np.empty((len(rows), len(self.slots)), np.int32)
        item[:, self.slots] = rows[:, : len(self.slots)]
        return Arrangements(item, rows[:, len(self.slots) :].copy())

    def place_of_item(self, row: Rows) -> Ints:
        """Where each item of one row is."""
        place = np.empty(len(self.slots), np.int32)
        place[row[: len(self.slots)]] = row[len(self.slots) :][self.problem.today.shelf[self.slots]]
        return place

    def location_of_item(self, row: Rows) -> Ints:
        """The same, with the kind of its slot."""
        fit, kind = fit_of(self.problem), np.empty(len(self.slots), np.int64)
        kind[row[: len(self.slots)]] = fit.kind[self.slots]
        return fit.location(self.place_of_item(row), kind)

    def flaw(self, arrangements: Arrangements) -> str | None:
        """Why arrangements from outside are not safe to give to the kernels, if they are not."""
        item, place = arrangements.item, arrangements.place
        for name, rows, size in (
            ("item", item, len(self.slots)),
            ("place", place, len(self.shelf_type)),
        ):
            if rows.shape != (len(item), size) or (np.sort(rows) != np.arange(size)).any():
                return f"a replica does not have each {name} once"
        fit, free = fit_of(self.problem), self.slot_class != PINNED
        replica, slot = np.nonzero((item < len(self.problem.skus)) & free)
        suited = fit.allows(item[replica, slot], fit.kind[slot]).all()
        if not suited or (self.item_class[item] != self.slot_class).any():
            return "a replica has an SKU in a slot of another size or zone"
        stays = place == np.arange(len(self.shelf_type))
        if not (
            stays | (self.shelf_class[place] == self.shelf_class) & (self.shelf_class >= 0)
        ).all():
            return "a replica has a shelf in a place where it cannot stand"
        return None


def shelving(problem: Problem) -> Shelving:
    today, fit, pinned = problem.today, fit_of(problem), problem.pinned
    size, zone = codes(today.container), codes(today.zone)
    classes = codes(np.append(fit.kind_class[fit.kind], fit.sku_class))
    slot_class, sku_class = np.where(pinned, PINNED, classes[: len(today)]), classes[len(today) :]
    sku_class[today.sku[pinned & ~today.reserve & (today.sku != EMPTY)]] = PINNED
    count = int(classes.max()) + 2
    vacant = np.bincount(slot_class + 1, minlength=count) - np.bincount(
        sku_class + 1, minlength=count
    )
    if vacant.min() < 0:
        valid_start(problem)  # There is none, and its error names the shortage.

    slots = np.lexsort((size, today.shelf))
    first_slot = offsets(np.bincount(today.shelf))
    shelf_type = codes(np.add.reduceat(fingerprints(size[slots]), first_slot[:-1]))
    return Shelving(
        problem=problem,
        slots=slots,
        first_slot=first_slot,
        shelf_type=shelf_type,
        shelf_class=_shelf_classes(problem, slots, first_slot[:-1], shelf_type, zone[slots]),
        slot_class=slot_class,
        item_class=np.append(sku_class, np.repeat(np.arange(count) - 1, vacant)),
    )


def _shelf_classes(
    problem: Problem, slots: Ints, first: Ints, shelf_type: Ints, zone: Ints
) -> Ints:
    """A zone and a weight limit belong to the place, so a shelf stays among places of its zones.

    A place can take other containers only if it has one zone and one limit throughout.
    """
    shelf, limit = problem.today.shelf[slots], problem.today.max_weight[slots]

    def throughout(holds: Bools) -> Bools:
        return np.logical_and.reduceat(holds, first)

    plain = throughout((zone == zone[first][shelf]) & (limit == limit[first][shelf]))
    refittable = plain & (problem.warehouse.shelves == "movable")
    position = np.arange(len(slots)) - first[shelf]
    zones = codes(np.add.reduceat(fingerprints(position << 32 | zone), first))
    classes = codes(np.where(refittable, -1, shelf_type), np.where(refittable, zone[first], zones))
    return np.where(throughout(~problem.pinned[slots]), classes, PINNED)
