"""Which SKU may go to which kind of slot. Weight limits and locks are apart from this."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools, Ints, Texts, codes, first_rows
from pt_slap.model.problem import Problem, Skus
from pt_slap.model.restocking import units_held
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import Restock

_MOST_KINDS, _MOST_CELLS = 600, 2**27
"""A row of the cost table has 16 bits for a level and a kind, and there may be 100 levels. A search
keeps 12 bytes for each slot and kind, so 1.5 GiB at most."""


@dataclass(frozen=True, eq=False)
class Fit:
    """Slots of one *kind* have the same container and zone. SKUs of one *profile* may go to the
    same kinds. A *compatibility class* is the kinds that some profiles connect, and those SKUs."""

    today: Slotting
    restock: Restock | None
    kind: Ints
    """By today's slot."""
    example: Ints
    """By kind: one of today's slots."""
    profile: Ints
    """By SKU."""
    allowed: Bools
    """By profile and kind."""

    def allows(self, skus: Ints, kinds: Ints) -> Bools:
        allowed: Bools = self.allowed[self.profile[skus], kinds]
        return allowed

    @cached_property
    def kind_class(self) -> Ints:
        """The lowest kind of each kind's class."""
        label = np.arange(len(self.example))
        for kinds in self.allowed[self.allowed.sum(axis=1) > 1]:
            label[np.isin(label, label[kinds])] = label[kinds].min()
        return label

    @cached_property
    def sku_class(self) -> Ints:
        """A profile that no kind suits is a class of its own."""
        alone = len(self.example) + np.arange(len(self.allowed))
        joined = self.kind_class[self.allowed.argmax(axis=1)]
        return np.where(self.allowed.any(axis=1), joined, alone)[self.profile]

    @cached_property
    def kinds_matter(self) -> bool:
        """Whether an SKU's class alone does not tell where it may go, and what it costs there."""
        return bool(self.restock or self.allowed.sum(axis=1).max(initial=0) > 1)

    @cached_property
    def kind_named(self) -> dict[tuple[str, str], int]:
        """By container and zone."""
        names = zip(self.today.container[self.example], self.today.zone[self.example], strict=True)
        return {name: kind for kind, name in enumerate(names)}

    def kinds_of(self, slotting: Slotting) -> Ints:
        """By slot of a plan. Shelves stay within their zones, so it has no new kind."""
        if slotting.size is self.today.size:
            return self.kind
        names = zip(slotting.container, slotting.zone, strict=True)
        return np.fromiter(map(self.kind_named.__getitem__, names), np.int64, len(slotting))

    def location(self, place: Ints, kind: Ints) -> Ints:
        """All that a slot's cost depends on, as one number. A place is one of today's shelves."""
        located: Ints = place + self.places * self.kinds_matter * kind
        return located

    def locations(self, slotting: Slotting) -> Ints:
        """By slot of a plan."""
        if not self.kinds_matter:
            return slotting.shelf
        return self.location(slotting.shelf, self.kinds_of(slotting))

    @cached_property
    def places(self) -> int:
        return int(self.today.shelf.max()) + 1


_latest: WeakKeyDictionary[Skus, Fit] = WeakKeyDictionary()


def fit_of(problem: Problem) -> Fit:
    """Many parts of a run ask for the same, so the last one is kept."""
    known = _latest.get(problem.skus)
    if not (known and known.today is problem.today and known.restock == problem.warehouse.restock):
        known = _latest[problem.skus] = _fit(problem)
    return known


def _fit(problem: Problem) -> Fit:
    today, skus, restock = problem.today, problem.skus, problem.warehouse.restock
    kind, profile = codes(today.container, today.zone), codes(skus.size, skus.zone)
    example, one = first_rows(kind), first_rows(profile)
    allowed = by_size_and_zone(problem, one, example)
    if Fit(today, restock, kind, example, profile, allowed).kinds_matter:
        _refuse_too_many(len(example), len(today))
    if restock:
        each = np.arange(len(skus))
        holds = np.stack([units_held(problem, each, today, slot) > 0 for slot in example], axis=1)
        allowed = allowed[profile] & holds
        profile = codes(*np.packbits(allowed, axis=1).T.astype(np.int64))
        allowed = allowed[first_rows(profile)]
    return Fit(today, restock, kind, example, profile, allowed)


def by_size_and_zone(
    problem: Problem, skus: Ints, slots: Ints, *, blank_is_any: bool = False
) -> Bools:
    """By SKU and slot: whether the slot has a size and a zone that the SKU lists. An SKU with no
    size takes any under restocking. With `blank_is_any` it always does, and likewise for zones."""
    today, size, zone = problem.today, problem.skus.size[skus], problem.skus.zone[skus]
    sized, zoned = _among(size, today.size[slots]), _among(zone, today.zone[slots])
    sized[size == ""] |= blank_is_any or bool(problem.warehouse.restock)
    zoned[zone == ""] |= blank_is_any
    return sized & zoned


def listed(text: str, known: Collection[str]) -> list[str]:
    """The sizes or zones that an SKU's text allows. `known` has those of the slots."""
    return [text] if text in known else text.split("|")


def _among(asked: Texts, given: Texts) -> Bools:
    """For each pair: whether the given text is the asked one, or one of its alternatives."""
    names, name = np.unique(given, return_inverse=True)
    number = {text: k for k, text in enumerate(names)}
    found = np.zeros((len(asked), len(names)), bool)
    for row, text in zip(found, asked, strict=True):
        row[[number[each] for each in listed(text, number) if each in number]] = True
    return found[:, name]


def _refuse_too_many(kinds: int, slots: int) -> None:
    if kinds > (most := min(_MOST_KINDS, _MOST_CELLS // slots)):
        raise InputError(
            f"the slots are of {kinds:,} kinds by size, volume and zone, and the limit is "
            f"{most:,}; round their volumes or dimensions down to fewer values"
        )
