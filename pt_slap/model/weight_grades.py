"""Places SKUs in slots of one kind, which differ only in the weight that they bear.

Weight limits nest: all SKUs can be placed if and only if, for every weight, those at least that
heavy are no more than the slots that bear it.
"""

import heapq

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Ints
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY


def first_fit(problem: Problem, skus: Ints, slots: Ints) -> Ints:
    """For each SKU in turn, the index of the first slot that bears it, and no heavier one needs."""
    need, grade, spare = grades(problem, skus, slots)
    if spare.min() < 0:
        raise _shortage(problem, skus, slots)
    return _choose(need, grade, spare)


def to_clear(problem: Problem, skus: Ints, slots: Ints, slot_of: Ints, picks: Ints) -> list[int]:
    """The fewest slots to clear of lighter SKUs, so that all SKUs with no slot can get one.

    Clearing a slot adds one spare slot at each grade above its SKU's need, up to its own. So this
    covers shortfalls with intervals: from the top grade down, take the one that reaches lowest.
    """
    need, grade, spare = grades(problem, skus, slots)
    if spare.min() < 0:
        raise _shortage(problem, skus, slots)
    placed = slot_of[skus] != EMPTY
    home = slot_of[skus[placed]]
    reach = grade[np.searchsorted(slots, home)]
    short = _at_least(need[~placed], len(spare)) + _at_least(reach, len(spare))
    short -= _at_least(grade, len(spare))
    if short.max() <= 0:
        return []
    offers = np.stack([need[placed], picks[skus[placed]], home], axis=1)
    return _cover(short, reach, offers)


def grades(problem: Problem, skus: Ints, slots: Ints) -> tuple[Ints, Ints, Ints]:
    """The grade that each SKU needs, that of each slot, and the spare slots of each grade or more.

    A slot bears an SKU if its grade is at least the SKU's need. It is -1 if it bears none.
    """
    limit = problem.today.max_weight[slots]
    limits = np.unique(limit)
    needs, need = np.unique(np.searchsorted(limits, problem.skus.weight[skus]), return_inverse=True)
    grade = np.searchsorted(needs, np.searchsorted(limits, limit), side="right") - 1
    return need, grade, _at_least(grade, len(needs)) - _at_least(need, len(needs))


def _at_least(given: Ints, n_grades: int) -> Ints:
    """How many of the `given` grades reach each grade."""
    return np.cumsum(np.bincount(given[given >= 0], minlength=n_grades)[::-1])[::-1]


def _choose(need: Ints, grade: Ints, spare: Ints) -> Ints:
    """For each SKU in turn, the first free slot that bears it and leaves no grade short."""
    if len(spare) == 1:
        return np.flatnonzero(grade == 0)[: len(need)]
    none_left = len(grade)
    queues: list[list[int]] = [[none_left] for _ in spare]
    for slot in np.flatnonzero(grade >= 0)[::-1].tolist():
        queues[grade[slot]].append(slot)
    heads = np.array([queue.pop() for queue in queues])
    spare = np.append(spare, 0)
    chosen = []
    for low in need.tolist():
        tight = low + 1 + spare[low + 1 :].argmin()
        best = low + heads[low:tight].argmin()
        spare[low + 1 : best + 1] -= 1
        chosen.append(heads[best])
        heads[best] = queues[best].pop()
    return np.array(chosen)


def _cover(short: Ints, reach: Ints, offers: Ints) -> list[int]:
    """Choose among offers of (need, picks, slot), so that grade `k` gains `short[k]` slots."""
    waiting = offers[np.argsort(reach, kind="stable")].tolist()
    in_reach = _at_least(reach, len(short))
    heap: list[list[int]] = []
    cleared: list[int] = []
    ending, gained = [0] * len(short), 0
    for grade in reversed(range(len(short))):
        while len(waiting) > len(offers) - in_reach[grade]:
            heapq.heappush(heap, waiting.pop())
        gained -= ending[grade]
        while gained < short[grade]:
            need, _, slot = heapq.heappop(heap)
            cleared.append(slot)
            ending[need] += 1
            gained += 1
    return cleared


def _shortage(problem: Problem, skus: Ints, slots: Ints) -> InputError:
    """Name what SKUs of one size and zone are short of."""
    today, size, zone = problem.today, problem.skus.size[skus[0]], problem.skus.zone[skus[0]]
    wanted = ""
    if size or (today.size != "").any():
        wanted += f" of size {size!r}" if size else " with no size"
    if zone or (today.zone != "").any():
        wanted += f" in zone {zone!r}" if zone else " in no zone"
    pinned = problem.pinned & (today.size == size) & (today.zone == zone)

    if len(skus) <= len(slots):
        need, _, spare = grades(problem, skus, slots)
        skus = skus[need >= spare.argmin()]
        weight = problem.skus.weight[skus].min()
        slots = slots[today.max_weight[slots] >= weight]
        pinned &= today.max_weight >= weight
        wanted += f" for a weight of {weight:g} or more"
    need_a_slot = "1 SKU needs a slot" if len(skus) == 1 else f"{len(skus):,} SKUs need a slot"
    there_are = {0: "there is none", 1: "there is only 1"}.get(
        len(slots), f"there are only {len(slots):,}"
    )
    besides = f" besides {pinned.sum():,} that must stay as they are" if pinned.any() else ""
    return InputError(
        f"no valid plan: {need_a_slot}{wanted} (such as {problem.skus.name[skus[-1]]!r}), "
        f"but {there_are}{besides}"
    )
