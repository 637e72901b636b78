"""A slot for each SKU, where the slots that suit one SKU overlap those that suit another.

This is bipartite matching by shortest augmenting paths. It runs on types of SKU and of slot, of
which there are few.
"""

from collections import defaultdict

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools, Ints, codes, first_rows
from pt_slap.model.fit import fit_of
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY
from pt_slap.model.weight_grades import grades

_FAR = np.iinfo(np.int64).max


def match(problem: Problem, skus: Ints, slots: Ints, home: Ints) -> Ints:
    """For each SKU, the index of its slot. Both are listed by precedence.

    Each SKU whose `home` is `EMPTY` takes the first free slot that suits it. If there is none,
    others make room: as few as can be of those at home, and those of least precedence.
    """
    fit, (need, grade, _) = fit_of(problem), grades(problem, skus, slots)
    sku_type, slot_type = codes(fit.profile[skus], need), codes(fit.kind[slots], grade)
    sku, slot = first_rows(sku_type), first_rows(slot_type)
    suits = fit.allows(skus[sku, None], fit.kind[slots[slot]]) & (need[sku, None] <= grade[slot])
    try:
        if not len(slots):
            raise _ShortageError(np.ones(len(skus), bool), np.zeros(0, bool))
        matching = _Matching(suits, sku_type, slot_type, home)
        for homeless in np.flatnonzero(home == EMPTY).tolist():
            matching.add(homeless)
        return matching.slot
    except _ShortageError as error:
        raise _shortage(problem, skus[error.skus], slots[error.slots]) from None


def _shortage(problem: Problem, skus: Ints, slots: Ints) -> InputError:
    """Name some SKUs that are more than the slots that suit them."""
    today, names = problem.today, ", ".join(map(repr, problem.skus.name[skus[::-1][:3]]))
    who = f"SKU {names} suits" if len(skus) == 1 else f"{len(skus):,} SKUs, such as {names}, suit"
    kinds = sorted(
        {
            " in ".join(filter(None, each))
            for each in zip(today.container[slots], today.zone[slots], strict=True)
        }
    )
    where = f"only {len(slots):,} ({'; '.join(kinds[:5])})" if len(slots) else "none"
    return InputError(
        f"no valid plan: by size, volume, zone and weight, {who} {where} of the slots that may "
        "change; add or unlock such slots, or allow these SKUs others in --skus"
    )


class _ShortageError(Exception):
    """Hall's condition fails: the SKUs that suit only `slots` are more than those."""

    def __init__(self, skus: Bools, slots: Bools) -> None:
        self.skus, self.slots = skus, slots


class _Matching:
    def __init__(self, suits: Bools, sku_type: Ints, slot_type: Ints, home: Ints) -> None:
        self._suits, self._sku_type, self._slot_type = suits, sku_type, slot_type
        self.slot = home.copy()
        self._free: list[list[int]] = [[_FAR] for _ in suits.T]
        for slot in np.setdiff1d(np.arange(len(slot_type)), home)[::-1].tolist():
            self._free[slot_type[slot]].append(slot)
        self._first_free = np.array([free.pop() for free in self._free])
        self._holders: list[dict[tuple[bool, int], list[int]]] = [
            defaultdict(list) for _ in suits.T
        ]
        """By type of slot, then by whether they are at home and by their type: its SKUs."""
        for sku in np.flatnonzero(home != EMPTY).tolist():
            self._holders[slot_type[home[sku]]][True, sku_type[sku]].append(sku)

    def add(self, sku: int) -> None:
        offers = np.where(self._suits[self._sku_type[sku]], self._first_free, _FAR)
        reached, path = (int(offers.argmin()), []) if offers.min() < _FAR else self._path(sku)
        slot = self._first_free[reached]
        self._first_free[reached] = self._free[reached].pop()
        for mover in [*(holders.pop() for holders in path), sku]:
            self._holders[self._slot_type[slot]][False, self._sku_type[mover]].append(mover)
            self.slot[mover], slot = slot, self.slot[mover]

    def _path(self, sku: int) -> tuple[int, list[list[int]]]:
        """By Dijkstra's method: a type with a free slot, and back from there, the lists whose last
        SKU steps aside."""
        types = len(self._free)
        length = np.where(self._suits[self._sku_type[sku]], 0, _FAR)
        done = np.zeros(types, bool)
        came: dict[int, tuple[int, list[int]]] = {}
        while (waiting := np.where(done, _FAR, length)).min() < _FAR:
            at = int(waiting.argmin())
            if self._first_free[at] < _FAR:
                path, back = [], at
                while back in came:
                    back, holders = came[back]
                    path.append(holders)
                return at, path
            done[at] = True
            stocked = [each for each in self._holders[at].items() if each[1]]
            for (at_home, sku_type), holders in sorted(stocked, key=lambda each: -each[1][-1]):
                further = length[at] + (types if at_home else 1)
                for other in np.flatnonzero(self._suits[sku_type] & (length > further)).tolist():
                    length[other], came[other] = further, (at, holders)
        confined = np.count_nonzero(self._suits & ~done, axis=1) == 0
        raise _ShortageError(confined[self._sku_type], done[self._slot_type])
