"""The checker's view of a site's own rules. It shares no code with the search or the repair."""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from math import isnan
from typing import NamedTuple

from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY, Slotting


class Breach(NamedTuple):
    sentence: str
    skus: tuple[int, ...]
    """Those that break the rule."""
    key: tuple[object, ...]
    """What it is known by in another slotting."""
    size: int = 1
    """It is no new breach if today has the same key, and at least this size."""


def site_breaches(problem: Problem, slotting: Slotting) -> Iterator[Breach]:
    if rules := problem.warehouse.rules:
        slots = slotting.slot_of(len(problem.skus)).tolist()
        slot_of = {sku: slot for sku, slot in enumerate(slots) if slot != EMPTY}
        if rules.max_aisle_share is not None:
            yield from _crowded(problem, slotting, slot_of, rules.max_aisle_share)
        if rules.apart:
            yield from _side_by_side(problem, slotting, slot_of)
        if rules.bottom_first:
            yield from _out_of_sequence(problem, slotting, slot_of)


def split_families(problem: Problem, slotting: Slotting) -> dict[str, int]:
    """The number of aisles of each family that is in several."""
    rules, families = problem.warehouse.rules, problem.skus.together
    aisles = defaultdict(set)
    if rules and rules.together and families is not None:
        for family, slot in zip(families, slotting.slot_of(len(families)).tolist(), strict=True):
            if family and slot != EMPTY:
                aisles[family].add(slotting.aisle[slot])
    return {family: len(its) for family, its in aisles.items() if len(its) > 1}


def _crowded(
    problem: Problem, slotting: Slotting, slot_of: dict[int, int], share: float
) -> Iterator[Breach]:
    """The SKUs that break it are the fewest whose leaving would mend it."""
    lines, in_aisle = problem.lines.tolist(), defaultdict(list)
    for sku, slot in slot_of.items():
        in_aisle[int(slotting.aisle[slot])].append(sku)
    total = sum(lines)
    for aisle, skus in sorted(in_aisle.items()):
        load = left = sum(lines[sku] for sku in skus)
        leaving = []
        for sku in sorted(skus, key=lambda sku: -lines[sku]):
            if left > Decimal(str(share)) * total:
                leaving.append(sku)
                left -= lines[sku]
        if leaving:
            sentence = (
                f"aisle {slotting.aisle_names[aisle]} has {load:,} of the {total:,} order lines "
                f"({load / total:.1%}), but max_aisle_share is {share:g}"
            )
            yield Breach(sentence, tuple(leaving), ("max_aisle_share", aisle), load)


def _side_by_side(
    problem: Problem, slotting: Slotting, slot_of: dict[int, int]
) -> Iterator[Breach]:
    skus, in_bay = problem.skus, defaultdict(list)
    assert skus.apart is not None
    bays = slotting.bay if slotting.node is None or problem.today.has_bays else slotting.node
    for sku, slot in slot_of.items():
        if skus.apart[sku]:
            in_bay[skus.apart[sku], slotting.aisle[slot], bays[slot]].append(sku)
    for (value, *bay), sharing in in_bay.items():
        for sku in sharing if len(sharing) > 1 else ():
            other = sharing[sku == sharing[0]]
            sentence = (
                f"SKU {skus.name[sku]!r} in {slotting.name[slot_of[sku]]!r} shares its bay with "
                f"{skus.name[other]!r}, but SKUs with {value!r} must be apart"
            )
            yield Breach(sentence, (sku,), ("apart", sku, *bay), len(sharing))


def _out_of_sequence(
    problem: Problem, slotting: Slotting, slot_of: dict[int, int]
) -> Iterator[Breach]:
    """An SKU breaks it if a higher number comes before it. The size is the number of such pairs."""
    skus = problem.skus
    assert skus.bottom_first is not None
    number = skus.bottom_first.tolist()

    def position(sku: int) -> tuple[float, float]:
        slot = slot_of[sku]
        if slotting.sequence is not None:
            return slotting.sequence[slot], 0
        return slotting.aisle[slot], slotting.bay[slot] * (-1) ** (slotting.aisle[slot] % 2)

    numbered = sorted((sku for sku in slot_of if not isnan(number[sku])), key=position)
    earlier: list[tuple[float, int]] = []
    found, pairs = [], 0
    for _, same in groupby(numbered, position):
        here = list(same)
        for sku in here:
            if higher := len(earlier) - bisect_right(earlier, (number[sku], len(number))):
                found.append((sku, earlier[-1][1]))
                pairs += higher
        for sku in here:
            insort(earlier, (number[sku], sku))
    for sku, other in found:
        sentence = (
            f"SKU {skus.name[sku]!r} in {slotting.name[slot_of[sku]]!r} has {number[sku]:g} for "
            f"bottom_first, but is picked after {skus.name[other]!r}, which has {number[other]:g}"
        )
        yield Breach(sentence, (sku,), ("bottom_first", sku), pairs)
