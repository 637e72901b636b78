"""A site's rules as numbers, by SKU and by slot."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pt_slap.model.arrays import Bools, Ints, Texts, codes
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.model.stops import sequence_ranks

NONE = -1
"""The set, the layer or the family of an SKU that is under no such rule."""


class Spots(NamedTuple):
    """By slot, all that the rules ask of it."""

    aisle: Ints
    bay: Ints
    """Over all aisles. In a graph without bays, it is the node."""
    rank: Ints
    """In the pick sequence."""


def spots_of(today: Slotting) -> Spots:
    bay = today.node if today.node is not None and not today.has_bays else today.bay
    return Spots(today.aisle, codes(today.aisle, bay), sequence_ranks(today))


@dataclass(frozen=True, eq=False)
class SkuRules:
    """What the rules ask of each SKU."""

    lines: Ints
    """Its order lines, or 0 if no aisle's share is capped."""
    cap: int
    """The most lines in one aisle."""
    apart: Ints
    """Its set of look-alikes."""
    layer: Ints
    """The rank of its number under `bottom_first`."""
    family: Ints

    @cached_property
    def bound(self) -> Bools:
        """Whether a hard rule has a say in where it goes."""
        bound: Bools = (self.lines > 0) | (self.apart != NONE) | (self.layer != NONE)
        return bound

    @cached_property
    def ruled(self) -> Bools:
        """Whether any rule has, `together` included."""
        ruled: Bools = self.bound | (self.family != NONE)
        return ruled


def sku_rules(problem: Problem) -> SkuRules:
    skus, rules = problem.skus, problem.warehouse.rules
    lines, layer, cap = np.zeros(len(skus), np.int64), np.full(len(skus), NONE), 0
    if rules and rules.max_aisle_share is not None and rules.max_aisle_share < 1:
        lines = problem.lines
        cap = int(Fraction(str(rules.max_aisle_share)) * int(lines.sum()))
    if rules and rules.bottom_first and skus.bottom_first is not None:
        given = ~np.isnan(skus.bottom_first)
        layer[given] = codes(skus.bottom_first[given])
    apart = _sets(skus.apart if rules and rules.apart else None, len(skus))
    together = skus.together if rules and rules.together and rules.together_seconds else None
    return SkuRules(lines, cap, apart, layer, _sets(together, len(skus)))


def _sets(values: Texts | None, count: int) -> Ints:
    """A number for each value that several SKUs have."""
    sets = np.full(count, NONE)
    if values is not None:
        code = codes(values)
        shared = (values != "") & (np.bincount(code)[code] > 1)
        sets[shared] = codes(code[shared])
    return sets


def further_aisles(family: Ints, aisle: Ints) -> int:
    """The aisles that the families are in, beyond one each. Both arguments are by SKU."""
    family, aisle = family[family != NONE], aisle[family != NONE]
    return len(np.unique(family << 32 | aisle)) - len(np.unique(family))
