"""The last check of a plan before it is written. It shares no code with the search."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import fields
from typing import NamedTuple

import numpy as np

from pt_slap.errors import PtSlapError
from pt_slap.model.arrays import Bools, Texts
from pt_slap.model.problem import Problem
from pt_slap.model.restocking import units_held
from pt_slap.model.rule_checker import Breach, site_breaches
from pt_slap.model.slotting import EMPTY, Slotting


class _Slot(NamedTuple):
    name: str
    container: str
    zone: str
    max_weight: float
    locked: bool
    reserve: bool


_Place = tuple[str, str, int, int, str, int]
"""The aisle, side, bay, level, node and stop."""


def broken_rules(problem: Problem, slotting: Slotting) -> list[str]:
    """One sentence for each breach of a hard rule."""
    return [each.sentence for each in _breaches(problem, slotting, np.ones(len(slotting), bool))]


def breaches_left(problem: Problem, plan: Slotting) -> list[Breach]:
    """The plan's breaches, but for an SKU that does not suit a slot that must keep it."""
    return list(_breaches(problem, plan, _unpinned(problem, plan)[0]))


def check_plan(problem: Problem, plan: Slotting, *, phased: bool = False) -> None:
    """Raise `PtSlapError` unless the plan keeps every rule or, if its repairs are `phased`, has no
    breach that is new.

    A slot that is locked, reserve or held keeps its SKU, even one that breaks a rule today.
    """
    for fault in _faults(problem, plan, phased):
        raise PtSlapError(f"the plan failed its final check, which is a bug in pt-slap: {fault}")


def _faults(problem: Problem, plan: Slotting, phased: bool) -> Iterator[str]:
    """Each check may count on those before it having found nothing."""
    yield from _miscounted(problem, plan)
    yield from _wrong_shelves(problem, plan)
    free, lost = _unpinned(problem, plan)
    for name in lost:
        yield f"slot {name!r} must keep what it holds today"
    today = _breaches(problem, problem.today, ~problem.pinned) if phased else ()
    old = {each.key: each.size for each in today}
    for breach in _breaches(problem, plan, free):
        if breach.size > old.get(breach.key, 0):
            yield breach.sentence


def _unpinned(problem: Problem, plan: Slotting) -> tuple[Bools, list[str]]:
    """The plan's slots that could change, and the names of those that did and should not have."""
    today = problem.today
    pinned = Counter(zip(today.name[problem.pinned], today.sku[problem.pinned], strict=True))
    free = np.ones(len(plan), bool)
    for slot, content in enumerate(zip(plan.name, plan.sku.tolist(), strict=True)):
        if pinned.get(content):
            pinned[content] -= 1
            free[slot] = False
    return free, [name for name, _ in +pinned]


def _miscounted(problem: Problem, plan: Slotting) -> Iterator[str]:
    names = problem.skus.name
    for slot in np.flatnonzero((plan.sku < EMPTY) | (plan.sku >= len(names))):
        yield f"slot {plan.name[slot]!r} holds an unknown SKU"
    counts = np.bincount(plan.sku[(plan.sku != EMPTY) & ~plan.reserve], minlength=len(names))
    for sku in np.flatnonzero(counts != 1):
        yield f"SKU {names[sku]!r} is in {counts[sku]} slots"


def _wrong_shelves(problem: Problem, plan: Slotting) -> Iterator[str]:
    columns = (field.name for field in fields(plan) if field.name != "sku")
    if all(getattr(plan, name) is getattr(problem.today, name) for name in columns):
        return
    before, after = _shelves(problem.today), _shelves(plan)
    for place in sorted(before.keys() ^ after.keys()):
        yield f"the shelf at {_where(place)} is not in both the input and the plan"

    refitted = [place for place in before if before[place] != after[place]]
    uses = Counter([*problem.today.name, *plan.name])
    for place in refitted:
        old, new = before[place], after[place]
        if problem.warehouse.shelves != "movable":
            yield f"shelves are fixed, but the slots at {_where(place)} have changed"
        for slot in new:
            if uses[slot.name] > 1:
                yield f"the refitted slot {slot.name!r} has no name of its own"
            if slot.locked or slot.reserve:
                yield f"the refitted slot {slot.name!r} is locked or reserve"
            if any(slot.zone != was.zone or slot.max_weight > was.max_weight for was in old):
                yield f"slot {slot.name!r} does not have the zone and weight limit of its place"

    def containers(shelves: dict[_Place, list[_Slot]]) -> Counter[tuple[str, ...]]:
        return Counter(
            tuple(sorted(slot.container for slot in shelves[place])) for place in refitted
        )

    if containers(before) != containers(after):
        yield "the refitted shelves do not have the containers of those that they replace"


def _shelves(slotting: Slotting) -> dict[_Place, list[_Slot]]:
    aisles = [slotting.aisle_names[aisle] for aisle in slotting.aisle.tolist()]
    nodes = [""] * len(slotting) if slotting.node is None else slotting.node
    bays, levels, stops = (each.tolist() for each in (slotting.bay, slotting.level, slotting.stop))
    places = zip(aisles, slotting.side, bays, levels, nodes, stops, strict=True)
    slots = zip(*(getattr(slotting, column).tolist() for column in _Slot._fields), strict=True)
    shelves = defaultdict(list)
    for place, slot in zip(places, slots, strict=True):
        shelves[place].append(_Slot(*slot))
    return {place: sorted(shelf) for place, shelf in shelves.items()}


def _where(place: _Place) -> str:
    aisle, side, bay, level, node, _ = place
    if node:
        return f"node {node}, level {level}"
    return f"aisle {aisle}, {f'side {side}, ' if side else ''}bay {bay}, level {level}"


def _breaches(problem: Problem, slotting: Slotting, among: Bools) -> Iterator[Breach]:
    for sentence, sku in _misfits(problem, slotting, among):
        yield Breach(sentence, (sku,), (sentence,))
    yield from site_breaches(problem, slotting)


def _misfits(problem: Problem, slotting: Slotting, among: Bools) -> Iterator[tuple[str, int]]:
    """Reserve stock is not judged: an SKU's size, zone and weight apply to its pick face only."""
    skus = problem.skus
    slots = np.flatnonzero(among & (slotting.sku != EMPTY) & ~slotting.reserve)
    held = slotting.sku[slots]
    size = _unlisted(skus.size[held], slotting.size[slots])
    zone = _unlisted(skus.zone[held], slotting.zone[slots])
    bulk = np.zeros(len(slots), bool)
    if problem.warehouse.restock and slotting.litres is not None and skus.litres is not None:
        size &= skus.size[held] != ""
        bulk = (units_held(problem, held, slotting, slots) == 0) & ~np.isnan(
            slotting.litres[slots] + skus.litres[held]
        )
    weight = skus.weight[held] > slotting.max_weight[slots]
    for k in np.flatnonzero(size | zone | weight | bulk):
        sku, slot = int(held[k]), slots[k]
        who, where = f"SKU {skus.name[sku]!r}", f"its slot {slotting.name[slot]!r}"
        if size[k]:
            asked, given = _has("size", skus.size[sku]), _has("size", slotting.size[slot])
            yield f"{who} {asked}, but {where} {given}", sku
        if zone[k]:
            asked, given = _has("zone", skus.zone[sku]), _has("zone", slotting.zone[slot])
            yield f"{who} {asked}, but {where} {given}", sku
        if weight[k]:
            limit = slotting.max_weight[slot]
            yield f"{who} weighs {skus.weight[sku]:g}, but {where} bears at most {limit:g}", sku
        if bulk[k]:
            yield f"{who} does not fit {where} ({slotting.container[slot]})", sku


def _unlisted(asked: Texts, given: Texts) -> Bools:
    differs: Bools = asked != given
    for k in np.flatnonzero(differs):
        differs[k] = given[k] not in asked[k].split("|")
    return differs


def _has(what: str, value: str) -> str:
    return f"has {what} {value!r}" if value else f"has no {what}"
