"""A size and a zone for new SKUs that come without them."""

from bisect import bisect_left
from collections import Counter
from dataclasses import replace

import numpy as np

from pt_slap.model.arrays import Bools, Ints, codes
from pt_slap.model.fit import by_size_and_zone
from pt_slap.model.problem import Problem, Skus
from pt_slap.model.restocking import units_held
from pt_slap.model.slotting import EMPTY
from pt_slap.readers.notes import Notes, counted, quoted


def with_sizes_and_zones(problem: Problem, notes: Notes) -> Skus:
    """Give each such SKU the commonest zone, and in it the commonest size, that has room for it.

    Under restocking it gets only the zone, as its volume decides where it fits.
    """
    skus, today = problem.skus, problem.today
    slot, any_size = today.slot_of(len(skus)), bool(problem.warehouse.restock)
    sized, zoned = (today.size != "").any() and not any_size, (today.zone != "").any()
    unspecified = (slot == EMPTY) & ((sized & (skus.size == "")) | (zoned & (skus.zone == "")))
    if not unspecified.any():
        return skus
    room = _SpareSlots(problem)
    others = np.flatnonzero(~unspecified & ((slot == EMPTY) | ~problem.pinned[slot]))
    volume = skus.litres if any_size and skus.litres is not None else np.zeros(len(skus))
    for sku in others[np.lexsort([slot[others] == EMPTY, -volume[others]])].tolist():
        room.keep_for(sku, EMPTY if any_size else slot[sku])

    size, zone = skus.size.copy(), skus.zone.copy()
    picks = problem.orders.picks(len(skus))
    hardest_first = np.lexsort([-picks, -volume, -skus.weight, (size == "") & (zone == "")])
    guessed: Counter[tuple[str, str]] = Counter()
    for sku in hardest_first[unspecified[hardest_first]].tolist():
        if (found := room.find_for(sku)) != EMPTY:
            pair = size[sku] or (today.size[found] if sized else ""), zone[sku] or today.zone[found]
            guessed["" if any_size else pair[0], pair[1]] += pair != (size[sku], zone[sku])
            size[sku], zone[sku] = pair
    if guessed.total():
        shares = ", ".join(
            f"{count:,} to {_name(pair)}" for pair, count in (+guessed).most_common(6)
        )
        unknown = "zone" if any_size else "size or zone"
        advice = (
            "Give it in --skus if they may not go"
            if any_size
            else "Give --skus if they would not fit"
        )
        notes.notice(
            f"no {unknown} is known for {counted(guessed.total(), 'new SKU')}, so they go where "
            f"there is room: {shares}. {advice} there"
        )
    return replace(skus, size=size, zone=zone)


class _SpareSlots:
    """The slots that no SKU needs so far, by kind: a container in a zone."""

    def __init__(self, problem: Problem) -> None:
        self._problem, today = problem, problem.today
        code = codes(today.container, today.zone)
        _, first, count = np.unique(code, return_index=True, return_counts=True)
        zone = codes(today.zone)
        smallest = -count if today.litres is None else today.litres[first]
        preferred = np.lexsort([smallest, -np.bincount(zone)[zone[first]], today.zone[first] != ""])
        self._kind, self._example = np.argsort(preferred)[code], first[preferred]
        self._allowed: dict[tuple[str, str, bool], Bools] = {}
        self._limits: list[list[float]] = [[] for _ in first]
        free = np.flatnonzero(~problem.pinned)
        for slot in free[np.argsort(today.max_weight[free])].tolist():
            self._limits[self._kind[slot]].append(today.max_weight[slot])

    def keep_for(self, sku: int, home: int) -> None:
        """Set a slot aside for an SKU whose size and zone are known: like its own, if it may."""
        stays = home != EMPTY and self._allows(sku, False)[self._kind[home]]
        if not (stays and self._take(self._kind[home], sku)):
            any(self._take(k, sku) for k in self._kinds(sku, False))

    def find_for(self, sku: int) -> int:
        """A slot of the first kind that has room, or else of the first that would suit."""
        kinds = self._kinds(sku, True)
        if not len(kinds):
            return EMPTY
        return int(self._example[next((k for k in kinds if self._take(k, sku)), kinds[0])])

    def _kinds(self, sku: int, guessing: bool) -> Ints:
        problem, kinds = self._problem, np.flatnonzero(self._allows(sku, guessing))
        if not problem.warehouse.restock:
            return kinds
        held = units_held(problem, np.array([sku]), problem.today, self._example[kinds])
        return kinds[held >= 1]

    def _allows(self, sku: int, guessing: bool) -> Bools:
        size, zone = self._problem.skus.size[sku], self._problem.skus.zone[sku]
        if (size, zone, guessing) not in self._allowed:
            self._allowed[size, zone, guessing] = by_size_and_zone(
                self._problem, np.array([sku]), self._example, blank_is_any=guessing
            )[0]
        return self._allowed[size, zone, guessing]

    def _take(self, k: int, sku: int) -> bool:
        """Take the weakest slot of a kind that bears an SKU, if there is one."""
        limits = self._limits[k]
        weakest = bisect_left(limits, self._problem.skus.weight[sku])
        if weakest == len(limits):
            return False
        del limits[weakest]
        return True


def _name(pair: tuple[str, str]) -> str:
    return " in ".join(f"{n} {quoted(v)}" for n, v in zip(("size", "zone"), pair, strict=True) if v)
