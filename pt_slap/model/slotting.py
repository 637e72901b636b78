"""The slots of a warehouse, and what each holds."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from pt_slap.model.arrays import Bools, Floats, Ints, Texts, codes, first_rows

EMPTY = -1
"""In place of an SKU: the slot holds nothing. In place of a slot: the SKU has none."""


@dataclass(frozen=True, eq=False)
class Slotting:
    """One row per slot. Today's slotting and a plan are both of this type.

    Text that the input does not give is `""`.
    """

    aisle_names: tuple[str, ...]
    """In natural order. Each has at least one slot. A graph without aisles has one, called `""`."""
    name: Texts
    aisle: Ints
    """An index into `aisle_names`."""
    bay: Ints
    """From 1, at the front."""
    level: Ints
    """From 1, on the floor."""
    side: Texts
    size: Texts
    zone: Texts
    max_weight: Floats
    """Infinite where there is no limit."""
    locked: Bools
    reserve: Bools
    """The slot holds reserve stock of a multi-location SKU. It stays as it is."""
    sku: Ints
    """An index into the problem's SKUs, or `EMPTY`."""
    node: Texts | None = None
    """Where the picker stands, if the floor is a graph."""
    sequence: Floats | None = None
    """The number by which picks are sorted, if the routing or a rule has a use for it."""
    litres: Floats | None = None
    """Under restocking. It is NaN only where no cost and no plan can depend on it."""
    dimensions: Floats | None = None
    """A row of length, width and height in centimetres, or of NaN where only litres are known."""

    def __len__(self) -> int:
        return len(self.name)

    @property
    def has_aisles(self) -> bool:
        return self.aisle_names != ("",)

    @property
    def has_bays(self) -> bool:
        """A graph without bays has all slots in the first."""
        return self.node is None or bool(self.bay.max() > 1)

    @cached_property
    def stop(self) -> Ints:
        """Slots with one number are picked without a step between them.

        With a `sequence`, the numbers follow it, and a node has a new one each time that it comes
        up again.
        """
        node = codes(self.aisle, self.bay) if self.node is None else codes(self.node)
        if self.sequence is None:
            return node
        in_turn = np.argsort(self.sequence, kind="stable")
        stop = np.empty(len(self), np.int64)
        stop[in_turn] = np.cumsum(np.diff(node[in_turn], prepend=node[in_turn[0]]) != 0)
        return stop

    @cached_property
    def shelf(self) -> Ints:
        """The shelf of each slot. Shelves are numbered by aisle, side, bay, level and stop."""
        stops = [] if self.node is None and self.sequence is None else [self.stop]
        return codes(self.aisle, self.side, self.bay, self.level, *stops)

    @cached_property
    def container(self) -> Texts:
        """Each slot's size and volume, in words. Slots with the same words are interchangeable."""
        if self.litres is None:
            return self.size
        sides = np.full((len(self), 3), np.nan) if self.dimensions is None else self.dimensions
        code = codes(self.size, *np.nan_to_num([self.litres, *sides.T]))
        first = first_rows(code)
        words = [_in_words(self.size[k], self.litres[k], sides[k]) for k in first]
        return np.array(words, object)[code]

    def with_containers(self, source: "Slotting", slots: Ints) -> "Slotting":
        """The same places, with the containers that some slots of another slotting have."""
        given = source.take(slots)
        return replace(self, size=given.size, litres=given.litres, dimensions=given.dimensions)

    def aisle_lengths(self) -> Ints:
        """The last bay of each aisle."""
        lengths = np.zeros(len(self.aisle_names), np.int64)
        np.maximum.at(lengths, self.aisle, self.bay)
        return lengths

    def slot_of(self, n_skus: int) -> Ints:
        """The slot that each SKU is picked from, or `EMPTY`."""
        faces = np.flatnonzero((self.sku != EMPTY) & ~self.reserve)
        slot = np.full(n_skus, EMPTY, np.int64)
        slot[self.sku[faces]] = faces
        return slot

    def holding(self, sku: Ints) -> "Slotting":
        """The same slots with other contents."""
        return replace(self, sku=sku)

    def take(self, slots: Ints) -> "Slotting":
        """Only the given rows, in the given sequence."""
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        rows: dict[str, Any] = {
            name: cells[slots] for name, cells in columns.items() if isinstance(cells, np.ndarray)
        }
        return replace(self, **rows)

    def joined(self, other: "Slotting") -> "Slotting":
        """These rows, and then those of another slotting of the same floor."""
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        rows: dict[str, Any] = {
            name: np.concatenate([cells, getattr(other, name)])
            for name, cells in columns.items()
            if isinstance(cells, np.ndarray)
        }
        return replace(self, **rows)


def empty_slots(names: Iterable[str], aisle: Ints, bay: Ints, level: Ints) -> Slotting:
    """Slots with no size, zone or limit. Aisles are given by number, and are named after it."""
    numbers, rank = np.unique(aisle, return_inverse=True)
    blank, no = np.full(len(aisle), "", object), np.zeros(len(aisle), bool)
    return Slotting(
        aisle_names=tuple(map(str, numbers)),
        name=np.array([*names], object),
        aisle=rank,
        bay=bay,
        level=level,
        side=blank,
        size=blank,
        zone=blank,
        max_weight=np.full(len(aisle), np.inf),
        locked=no,
        reserve=no,
        sku=np.full(len(aisle), EMPTY),
    )


def _in_words(size: str, litres: float, sides: Floats) -> str:
    """Such as `bin of 48 l` or `60 x 40 x 20 cm`."""
    parts = []
    if not np.isnan(sides).any():
        parts.append(" x ".join(f"{side:.12g}" for side in sides) + " cm")
    if not np.isnan(litres) and not np.isclose(litres, sides.prod() / 1000, 1e-12, 0):
        parts.append(f"{litres:.12g} l")
    return " of ".join(filter(None, [size, " and ".join(parts)]))
