"""Returns SKUs to their original slots, wherever that is free."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from pt_slap.model.arrays import Ints, codes, offsets
from pt_slap.model.fit import fit_of
from pt_slap.model.problem import Problem
from pt_slap.model.refit import rows_like, rows_today
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.relocation.revert.positions import ANY, NO_GROUP, Positions
from pt_slap.relocation.revert.trials import Trials

_Change = dict[int, int]
"""The new slot of each of some SKUs."""


def revert_skus(problem: Problem, plan: Slotting, origin: Ints, trials: Trials) -> Slotting:
    """Revert whole cycles and paths of moves, then single moves, until no swap back is free."""
    reverter = _Reverter(problem, plan, origin, trials)
    now = reverter.positions
    reverter.revert_chains()
    skus, thirds = now.indirect_swaps()
    reverter.revert(skus[trials.are_free(*now.changes(skus, thirds))])
    # Swaps of busy SKUs are slow to price and seldom free. So they wait until no other is free.
    while True:
        skus, others = now.swaps()
        changes = now.changes(skus, others)
        quiet = trials.affordable(*changes)
        if not any(reverter.revert(skus[trials.are_free(*changes, s)]) for s in (quiet, ~quiet)):
            return plan if np.array_equal(now.occupant, plan.sku) else plan.holding(now.occupant)


class _Reverter:
    """Makes one change at a time, and keeps `positions` up to date."""

    def __init__(self, problem: Problem, plan: Slotting, origin: Ints, trials: Trials) -> None:
        self._trials = trials
        row = rows_today(problem.today, plan)
        in_plan = np.full(len(problem.today) + 1, EMPTY)
        in_plan[row[row != EMPTY]] = np.flatnonzero(row != EMPTY)
        origin = in_plan[origin]

        self._fit, self._row = fit_of(problem), rows_like(problem.today, plan)
        self._kind = self._fit.kinds_of(plan)
        pinned = (row != EMPTY) & problem.pinned[row]
        group = np.where(pinned, NO_GROUP, codes(self._kind, trials.cost_class[plan.shelf]))
        origin_group = np.where(origin == EMPTY, NO_GROUP, group[origin])
        self.positions = Positions(
            slot=plan.slot_of(len(origin)),
            origin=origin,
            origin_group=np.append(np.where(trials.picks > 0, origin_group, ANY), ANY),
            occupant=plan.sku.copy(),
            group=group,
            location=self._fit.locations(plan),
        )
        self._owner = np.full(len(plan), EMPTY)
        """By slot: the SKU whose original slot it is."""
        self._owner[origin[origin != EMPTY]] = np.flatnonzero(origin != EMPTY)
        self._limit, self._weight = plan.max_weight, problem.skus.weight

        self._by_group = np.argsort(group, kind="stable")[np.count_nonzero(pinned) :]
        self._group_start = offsets(np.bincount(group[~pinned]))
        # These two indexes are filled on demand, since few of their entries are ever needed.
        self._loose: dict[int, dict[int, dict[int, None]]] = {}
        """By group, then by the occupant's origin group: slots that do not hold their owner."""
        self._empty: dict[int, dict[int, None]] = {}
        """By kind."""

    def revert_chains(self) -> None:
        """Revert at once all of a cycle, or of a path that ends at an empty slot."""
        now = self.positions
        start, skus = now.chains()
        slots = now.origin[skus]
        kept = self._trials.keep_each_if_free(start, skus, now.location[slots], self._row[slots])
        for k in np.flatnonzero(kept):
            chain = slice(start[k], start[k + 1])
            self._apply(dict(zip(skus[chain].tolist(), slots[chain].tolist(), strict=True)))

    def revert(self, skus: Ints) -> bool:
        """Try to return some SKUs, and then those that this affects. Says whether any returned."""
        now = self.positions
        queue, reverted = list(dict.fromkeys(skus.tolist())), False
        for sku in queue:
            for change in self._ways_back(sku):
                slots = [*change.values()]
                to = now.location[slots].tolist(), self._row[slots].tolist()
                if self._trials.keep_if_free([*change], *to):
                    left = [now.slot[mover] for mover in change]
                    self._apply(change)
                    queue += [*change, *(self._owner[s] for s in left if self._owner[s] != EMPTY)]
                    reverted = True
                    break
        return reverted

    def _ways_back(self, sku: int) -> Iterator[_Change]:
        """The SKU in the way takes this one's slot, or steps aside as in an indirect swap."""
        now = self.positions
        slot, origin = now.slot[sku], now.origin[sku]
        if origin in (EMPTY, slot):
            return
        other = now.occupant[origin]
        if other == EMPTY:
            yield {sku: origin}
            return
        if self._takes(slot, other):
            yield {sku: origin, other: slot}
        elif now.origin_group[other] == ANY:
            for empty in self._empty_slots(self._kind[origin]):
                if self._takes(empty, other):
                    yield {sku: origin, other: empty}
                    break
        for came_from in ANY, now.group[slot]:
            for beside in self._loose_slots(now.group[origin]).get(came_from, ()):
                third = now.occupant[beside]
                if beside in (origin, slot) or not self._takes(beside, other):
                    continue
                if third == EMPTY or self._takes(slot, third):
                    yield {sku: origin, other: beside} | ({} if third == EMPTY else {third: slot})
                    break

    def _takes(self, slot: int, sku: int) -> bool:
        suits = self._fit.allowed[self._fit.profile[sku], self._kind[slot]]
        return bool(suits and self._weight[sku] <= self._limit[slot])

    def _loose_slots(self, group: int) -> dict[int, dict[int, None]]:
        if group not in self._loose:
            self._loose[group] = defaultdict(dict)
            for slot in self._by_group[self._group_start[group] : self._group_start[group + 1]]:
                self._index(slot)
        return self._loose[group]

    def _empty_slots(self, kind: int) -> dict[int, None]:
        if kind not in self._empty:
            now = self.positions
            empty = (self._kind == kind) & (now.occupant == EMPTY) & (now.group >= 0)
            self._empty[kind] = dict.fromkeys(np.flatnonzero(empty).tolist())
        return self._empty[kind]

    def _apply(self, change: _Change) -> None:
        now = self.positions
        touched = dict.fromkeys([*(now.slot[sku] for sku in change), *change.values()])
        for slot in touched:
            if loose := self._loose.get(now.group[slot]):
                loose[now.origin_group[now.occupant[slot]]].pop(slot, None)
            self._empty.get(self._kind[slot], {}).pop(slot, None)
            now.occupant[slot] = EMPTY
        for sku, slot in change.items():
            now.occupant[slot], now.slot[sku] = sku, slot
        for slot in touched:
            self._index(slot)

    def _index(self, slot: int) -> None:
        now = self.positions
        sku, group = now.occupant[slot], now.group[slot]
        if sku == EMPTY and self._kind[slot] in self._empty:
            self._empty[self._kind[slot]][slot] = None
        if group in self._loose and (sku == EMPTY or now.origin[sku] != slot):
            self._loose[group][now.origin_group[sku]][slot] = None
