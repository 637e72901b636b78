"""Tracks how far a slotting is from keeping a site's hard rules, as SKUs move."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from pt_slap.model.arrays import Bools, Ints
from pt_slap.model.rules import NONE, SkuRules, Spots


class Breaches:
    """Follows the SKUs from slot to slot. An SKU in a negative slot is under no rule.

    A slotting is *no worse* than another if no aisle is further over the cap, no look-alikes have
    come to share a bay, and no more pairs of SKUs are in the wrong sequence. If `strict`, no SKU
    has come to follow a higher number either, which can take many more moves.
    """

    def __init__(self, rules: SkuRules, spots: Spots, slot: Ints, *, strict: bool) -> None:
        self._strict = strict
        self.rules, self.slot = rules, slot.tolist()
        self.aisle, self.bay, self.rank = (each.tolist() for each in spots)
        self.lines, self._apart, self._layer, self._bound = (
            each.tolist() for each in (rules.lines, rules.apart, rules.layer, rules.bound)
        )
        self.active = bool(rules.bound.any())
        placed = slot >= 0
        load = np.bincount(spots.aisle[slot[placed]], rules.lines[placed], spots.aisle.max() + 1)
        self.load: list[int] = load.astype(np.int64).tolist()
        self._in_bay: dict[tuple[int, int], set[int]] = defaultdict(set)
        for sku in np.flatnonzero(placed & (rules.apart != NONE)).tolist():
            self._in_bay[self._apart[sku], self.bay[self.slot[sku]]].add(sku)
        # The SKUs by layer, so that those below and above one are two slices.
        layered = np.flatnonzero(rules.layer != NONE)
        self._layered = layered[np.argsort(rules.layer[layered], kind="stable")]
        self._starts = np.searchsorted(
            rules.layer[self._layered], np.arange(rules.layer.max(initial=NONE) + 2)
        ).tolist()
        self._index = {sku: k for k, sku in enumerate(self._layered.tolist())}
        self._ranks = np.where(placed, spots.rank[slot], np.nan)[self._layered].astype(np.float32)

    def shift(self, moves: Mapping[int, int]) -> None:
        """Take some SKUs to other slots."""
        for sku, slot in moves.items():
            source, self.slot[sku] = self.slot[sku], slot
            for at, sign in (source, -1), (slot, 1):
                if at >= 0:
                    self.load[self.aisle[at]] += sign * self.lines[sku]
                    if self._apart[sku] != NONE:
                        self._in_bay[self._apart[sku], self.bay[at]] ^= {sku}
            if sku in self._index:
                self._ranks[self._index[sku]] = self.rank[slot] if slot >= 0 else np.nan

    def worsened(self, moves: Mapping[int, int]) -> tuple[list[int], dict[int, int]]:
        """The SKUs that some moves would bring into new breaches, and the lines by which aisles
        would be too full. Both are empty if the slotting would be no worse."""
        moves = {sku: slot for sku, slot in moves.items() if self._bound[sku]}
        before, inverted, involved = {sku: self.slot[sku] for sku in moves}, 0, []
        most = {
            a: max(self.rules.cap, self.load[a]) for a in (self.aisle[s] for s in moves.values())
        }
        late = self._late()
        for sku, slot in moves.items():
            inverted -= len(self._inverted(sku))
            self.shift({sku: slot})
            inverted += len(self._inverted(sku))
        for sku, slot in moves.items():
            if before[sku] < 0 or self.bay[before[sku]] != self.bay[slot]:
                involved += [sku, *others] if (others := self.lookalikes(sku)) else []
            if inverted > 0 and len(wrong := self._inverted(sku)):
                involved += [sku, *wrong.tolist()]
        for sku in self._layered[self._late() & ~late].tolist():
            involved += [sku, *self._inverted(sku).tolist()]
        over = {
            aisle: self.load[aisle] - load
            for aisle, load in most.items()
            if self.load[aisle] > load
        }
        self.shift(before)
        return involved, over

    def lookalikes(self, sku: int) -> list[int]:
        """Those in its bay."""
        if self._apart[sku] == NONE or self.slot[sku] < 0:
            return []
        return sorted(self._in_bay[self._apart[sku], self.bay[self.slot[sku]]] - {sku})

    def _late(self) -> Bools:
        """For each of `_layered`, whether a higher number is picked before it, if that counts."""
        if not (self._index and self._strict):
            return np.zeros(len(self._index), bool)
        first = np.fmin.accumulate(np.fmin.reduceat(self._ranks, self._starts[:-1])[::-1])[::-1]
        late: Bools = self._ranks > np.repeat(np.append(first[1:], np.inf), np.diff(self._starts))
        return late

    def _inverted(self, sku: int) -> Ints:
        """The SKUs that are picked before it and have a higher number, or after it and a lower."""
        if sku not in self._index:
            return self._layered[:0]
        rank, layer = self._ranks[self._index[sku]], self._layer[sku]
        low, high = self._starts[layer : layer + 2]
        later, earlier = self._ranks[:low] > rank, self._ranks[high:] < rank
        return np.append(self._layered[:low][later], self._layered[high:][earlier])
