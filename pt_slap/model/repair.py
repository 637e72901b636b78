"""Makes a slotting keep a site's hard rules, by few swaps: the min-conflicts heuristic.

Whether the rules can all hold is NP-hard. So plain causes are named first, and otherwise the error
says that no slotting was found.
"""

from collections import Counter

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools, Floats, Ints, uniform
from pt_slap.model.fit import fit_of
from pt_slap.model.layers import boundaries
from pt_slap.model.problem import Problem
from pt_slap.model.rules import NONE, SkuRules, Spots, sku_rules, spots_of
from pt_slap.model.slotting import EMPTY, Slotting

_PARTNERS = 1024
"""The slots that are weighed for one swap. It keeps the time linear in the breaches."""
_PATIENCE = 1500
"""Tries without a new best, before it gives up. They take a few tenths of a second."""


def repaired(problem: Problem, start: Slotting, cost: Floats) -> Slotting:
    """`start` keeps sizes, zones and weights, and is returned if it keeps the rules too.

    Among equal swaps, busy SKUs get the slots of least `cost`. Raises `InputError` with the names
    of the rules, if it finds no way.
    """
    rules = sku_rules(problem)
    spots, slot_of = spots_of(start), start.slot_of(len(problem.skus))
    _refuse_plain_causes(problem, rules, spots, slot_of)
    layered = (rules.layer != NONE).any()
    choices = boundaries(problem, rules, spots.rank, slot_of) if layered else [spots.rank[:0]]
    for last in choices:
        search = _MinConflicts(problem, start, rules, spots, last, cost)
        if not (broken := search.run()):
            return start if (search.sku == start.sku).all() else start.holding(search.sku)
    given = [name for name in ("max_aisle_share", "apart", "bottom_first") if _given(problem, name)]
    others = [_setting(problem, name) for name in given if name not in broken]
    raise InputError(
        f"found no slotting that keeps {' and '.join(_setting(problem, name) for name in broken)} "
        f"together with {', '.join([*others, 'the sizes, zones, weights and locks'])}; loosen one"
    )


def _given(problem: Problem, name: str) -> object:
    return getattr(problem.warehouse.rules, name)


def _setting(problem: Problem, name: str) -> str:
    return f"{name} = {_given(problem, name)!r}"


def _refuse_plain_causes(problem: Problem, rules: SkuRules, spots: Spots, slot_of: Ints) -> None:
    def refuse(name: str, why: str) -> None:
        raise InputError(f"the rule {_setting(problem, name)} cannot hold: {why}")

    today, skus, pinned = problem.today, problem.skus, problem.pinned[slot_of]
    aisles, lines, cap = today.aisle_names, rules.lines, rules.cap
    fixed = np.bincount(spots.aisle[slot_of], lines * pinned)
    stay = "locked or outside the chosen aisles"
    if lines.sum() > cap * len(aisles):
        refuse("max_aisle_share", f"some aisle of {len(aisles):,} gets more of the order lines")
    if lines.max() > cap:
        name, share = skus.name[lines.argmax()], lines.max() / lines.sum()
        refuse("max_aisle_share", f"SKU {name!r} alone has {share:.1%} of the order lines")
    if fixed.max() > cap:
        name, share = aisles[fixed.argmax()], fixed.max() / lines.sum()
        refuse("max_aisle_share", f"the SKUs of aisle {name} that are {stay} have {share:.1%}")
    if (alike := np.flatnonzero(rules.apart != NONE)).size:
        assert skus.apart is not None
        (value, count), *_ = Counter(skus.apart[alike]).most_common(1)
        if count > (bays := spots.bay.max() + 1):
            refuse("apart", f"{count:,} SKUs have {value!r}, and there are only {bays:,} bays")
        alike = alike[pinned[alike]]
        in_bay = Counter(zip(skus.apart[alike], spots.bay[slot_of[alike]].tolist(), strict=True))
        for value, _ in (key for key, count in in_bay.items() if count > 1):
            refuse("apart", f"SKUs with {value!r} share a bay, and are {stay}")


class _MinConflicts:
    """Arrays by SKU have one more entry, which serves for `EMPTY`."""

    def __init__(
        self,
        problem: Problem,
        start: Slotting,
        rules: SkuRules,
        spots: Spots,
        last: Ints,
        cost: Floats,
    ) -> None:
        n_skus, fit = len(problem.skus), fit_of(problem)
        self._spots, self._cost, self._cap = spots, cost, rules.cap
        self.sku, self._slot = start.sku.copy(), start.slot_of(n_skus)
        self._home, self._free = np.append(problem.today.slot_of(n_skus), EMPTY), ~problem.pinned
        self._lines, self._picks = np.append(rules.lines, 0), np.append(problem.lines, 0)
        self._apart, layer = np.append(rules.apart, NONE), np.append(rules.layer, NONE)
        self._low = np.where(layer == NONE, 0, np.append(0, last)[layer])
        self._high = np.append(last, spots.rank.max())[layer]
        load = np.bincount(spots.aisle[self._slot], rules.lines, spots.aisle.max() + 1)
        self._load = load.astype(np.int64)
        self._scale = max(float(rules.lines.mean()), 1)
        """The lines over a cap that count as one breach."""

        self._allowed = np.vstack([fit.allowed, np.ones(fit.allowed.shape[1], bool)])
        self._profile, self._kind = np.append(fit.profile, -1), fit.kind
        self._weight, self._limit = np.append(problem.skus.weight, 0), start.max_weight
        free = np.flatnonzero(self._free)
        keys = fit.kind_class[fit.kind[free]] << 32 | spots.rank[free]
        self._by_key, self._keys = free[np.argsort(keys, kind="stable")], np.sort(keys)
        self._class = fit.sku_class
        self._members = _lists(rules.apart)
        self._of_bay = _lists(np.where(start.reserve, NONE, spots.bay))
        self._random = np.random.PCG64(0)

    def run(self) -> list[str]:
        """Returns the rules that are still broken."""
        best, tries = np.inf, 0
        while tries < _PATIENCE:
            broken = self._broken()
            culprits = np.flatnonzero(np.any([*broken.values()], axis=0) & self._free[self._slot])
            total = self._excess(self._load).sum() + broken["apart"].sum() / 2
            total += broken["bottom_first"].sum()
            if not len(culprits):
                break
            best, tries = min(best, total), 0 if total < best else tries
            for sku in culprits[np.argsort(-self._picks[culprits], kind="stable")].tolist():
                tries += self._swap(sku, stuck=tries > 0) is not None
            tries += 1
        return [name for name, skus in self._broken().items() if skus.any()]

    def _broken(self) -> dict[str, Bools]:
        spots, slot, apart = self._spots, self._slot, self._apart[:-1]
        _, key, count = np.unique(
            apart << 32 | spots.bay[slot], return_inverse=True, return_counts=True
        )
        return {
            "max_aisle_share": (self._load[spots.aisle[slot]] > self._cap) & (self._lines[:-1] > 0),
            "apart": (apart != NONE) & (count[key] > 1),
            "bottom_first": self._outside(np.arange(len(slot)), slot) > 0,
        }

    def _swap(self, sku: int, *, stuck: bool, again: bool = True) -> bool | None:
        """Make an SKU's best swap, and say whether it gained. None if it breaks no rule."""
        spots, here = self._spots, int(self._slot[sku])
        members = self._members.get(int(self._apart[sku]), self._slot[:0])
        their_slots = self._slot[members[members != sku]]
        own = self._outside(sku, here) + np.count_nonzero(spots.bay[their_slots] == spots.bay[here])
        crowded = self._lines[sku] and self._load[spots.aisle[here]] > self._cap
        if again and not (own or crowded):
            return None
        stretch = self._class[sku] << 32 | np.array([self._low[sku], self._high[sku] + 1])
        first, end = np.searchsorted(self._keys, stretch)
        slots = self._by_key[first:end]
        if len(slots) > _PARTNERS:
            slots = slots[self._below(len(slots), _PARTNERS)]
        suited = slots[self._takes(slots, sku) & (slots != here)]
        slots = suited[self._takes(here, self.sku[suited])]
        change = self._changes(sku, here, slots, their_slots) - own
        others = self.sku[slots]
        if gains := bool(change.min(initial=0) < 0):
            moves = 1 + (self._home[others] == slots)
            cost = (self._picks[sku] - self._picks[others]) * (self._cost[slots] - self._cost[here])
            there = slots[np.lexsort([cost, change / moves])[0]]
        elif not stuck or not len(suited):
            return False
        elif again and self._below(2, 1)[0]:  # An SKU in the way steps aside.
            other = self.sku[suited[self._below(len(suited), 1)[0]]]
            return other != EMPTY and bool(self._swap(other, stuck=True, again=False))
        elif len(level := slots[change <= 0]):
            there = level[self._below(len(level), 1)[0]]
        else:
            return False
        other = self.sku[there]
        self.sku[[here, there]], self._slot[sku] = (other, sku), there
        if other != EMPTY:
            self._slot[other] = here
        self._load[spots.aisle[here]] -= self._lines[sku] - self._lines[other]
        self._load[spots.aisle[there]] += self._lines[sku] - self._lines[other]
        return gains

    def _changes(self, sku: int, here: int, slots: Ints, their_slots: Ints) -> Floats:
        """The breaches that each swap adds, but for those that the SKU leaves behind."""
        aisle, bay, others = self._spots.aisle, self._spots.bay, self.sku[slots]
        flow = (self._lines[sku] - self._lines[others]) * (aisle[slots] != aisle[here])
        ours, theirs = self._load[aisle[here]], self._load[aisle[slots]]
        change = self._excess(ours - flow) - self._excess(ours)
        change += self._excess(theirs + flow) - self._excess(theirs)
        change += self._outside(others, here) - self._outside(others, slots)
        if self._members:
            taken = np.bincount(bay[their_slots], minlength=bay.max() + 1)[bay[slots]]
            beside = self._apart[self.sku[self._of_bay[int(bay[here])]]]
            meets = (self._apart[others] != NONE) & np.isin(self._apart[others], beside)
            change += taken + meets * (bay[slots] != bay[here])
        return change

    def _excess(self, load: Ints) -> Floats:
        excess: Floats = np.maximum(load - self._cap, 0) / self._scale
        return excess

    def _outside(self, skus: Ints | int, slots: Ints | int) -> Ints:
        rank = self._spots.rank[slots]
        outside: Ints = 1 * ((rank < self._low[skus]) | (rank > self._high[skus]))
        return outside

    def _takes(self, slots: Ints | int, skus: Ints | int) -> Bools:
        suits = self._allowed[self._profile[skus], self._kind[slots]]
        takes: Bools = suits & (self._weight[skus] <= self._limit[slots])
        return takes

    def _below(self, limit: int, count: int) -> Ints:
        return (uniform(self._random.random_raw(count)) * limit).astype(np.int64)


def _lists(keys: Ints) -> dict[int, Ints]:
    """The indices that have each key, but for `NONE`."""
    by_key = np.argsort(keys, kind="stable")
    distinct, first = np.unique(keys[by_key], return_index=True)
    lists = dict(zip(distinct.tolist(), np.split(by_key, first[1:]), strict=True))
    lists.pop(NONE, None)
    return lists
