"""Valid slottings on today's shelves: a repaired start, and fills in a given sequence.

SKUs compete only within their compatibility class. Where that is one kind of slot, weight limits
nest: all can be placed if and only if, for every weight, the SKUs at least that heavy are no more
than the slots that bear it. Otherwise it takes a matching.
"""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools, Ints, codes, offsets
from pt_slap.model.cost import order_costs
from pt_slap.model.fit import fit_of
from pt_slap.model.geometry import measure
from pt_slap.model.matching import ShortageError, matched
from pt_slap.model.orders import Orders
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY, Slotting

_SAMPLE_LINES = 2_000_000
"""Enough lines to tell which ranking of the slots suits the orders."""


def valid_start(problem: Problem) -> Slotting:
    """Today's slots with every SKU placed and no rule broken, moving as few SKUs as can be.

    Raises `InputError`, naming the shortage, if there is no such slotting.
    """
    today = problem.today
    broken = misplaced(problem)
    if not broken.any() and (today.slot_of(len(problem.skus)) != EMPTY).all():
        return today
    kept = np.where(broken, EMPTY, today.sku)
    kept[_in_the_way(problem, today.holding(kept))] = EMPTY
    return fill_by_frequency(problem, today.holding(kept))


def emptied(problem: Problem) -> Slotting:
    """Today's slots, with only the pinned ones holding anything."""
    return problem.today.holding(np.where(problem.pinned, problem.today.sku, EMPTY))


def fill_by_frequency(problem: Problem, partial: Slotting) -> Slotting:
    """Put the SKUs that have no slot in `partial` into its free slots, the busiest in the best."""
    return least_travel(problem, frequency_fills(problem, partial))


def least_travel(problem: Problem, fills: Iterable[Slotting]) -> Slotting:
    """Which slots are best depends on the orders, so the fills by several rankings are priced."""
    orders, n_skus = problem.orders, len(problem.skus)
    sample = orders.take(np.arange(0, len(orders), 1 + len(orders.sku) // _SAMPLE_LINES))

    def cost(slotting: Slotting) -> float:
        costs = order_costs(sample, slotting.slot_of(n_skus), slotting, problem.warehouse)
        return float(costs.seconds.sum())

    return min(fills, key=cost)


def frequency_fills(problem: Problem, partial: Slotting) -> Iterator[Slotting]:
    """The candidates of `fill_by_frequency`: one for each ranking of the slots."""
    busiest = np.argsort(-problem.orders.picks(len(problem.skus)), kind="stable")
    return (fill(problem, partial, busiest, best) for best in _rankings(problem))


def spreadsheet_fills(problem: Problem) -> Iterator[Slotting]:
    """Under restocking: the SKUs with the most volume picked get the largest slots, and among
    slots of one size, the most often picked get the best. One for each ranking of the slots."""
    today, skus = problem.today, problem.skus
    assert today.litres is not None and skus.litres is not None
    bulkiest = np.argsort(-problem.orders.units(len(skus)) * skus.litres, kind="stable")
    best = next(_rankings(problem))
    largest = best[np.argsort(-np.nan_to_num(today.litres[best]), kind="stable")]
    slot = fill(problem, emptied(problem), bulkiest, largest).slot_of(len(skus))
    size = codes(today.container).astype(str).astype(object)
    sized = replace(
        problem,
        today=replace(today, size=size, litres=None, dimensions=None),
        skus=replace(skus, size=size[slot]),
        warehouse=replace(problem.warehouse, restock=None),
    )
    return (today.holding(each.sku) for each in frequency_fills(sized, emptied(sized)))


def fill(problem: Problem, partial: Slotting, skus: Ints, slots: Ints) -> Slotting:
    """Complete a slotting. `skus` and `slots` list all SKUs and all slots, by precedence.

    Each SKU with no slot takes the first free one that suits it and that no heavier SKU needs.
    """
    skus = skus[partial.slot_of(len(skus))[skus] == EMPTY]
    slots = slots[((partial.sku == EMPTY) & ~problem.pinned)[slots]]
    content = partial.sku.copy()
    for class_skus, class_slots in _by_class(problem, skus, slots):
        if fit_of(problem).kinds_matter:
            homeless = np.full(len(class_skus), EMPTY)
            content[class_slots[_match(problem, class_skus, class_slots, homeless)]] = class_skus
            continue
        need, grade, spare = _grades(problem, class_skus, class_slots)
        if spare.min() < 0:
            raise _shortage(problem, class_skus, class_slots)
        content[class_slots[_choose(need, grade, spare)]] = class_skus
    return partial.holding(content)


def _rankings(problem: Problem) -> Iterator[Ints]:
    """Ways to list the slots from best to worst."""
    today, each = problem.today, np.arange(len(problem.today))
    geometry = measure(today, problem.warehouse)
    one_line_orders = Orders(np.arange(len(today) + 1), each)
    alone = order_costs(one_line_orders, each, today, problem.warehouse).total
    lift, pick = geometry.lift, geometry.pick
    rankings: list[tuple[Ints | Bools, ...]]
    if stops := geometry.stops:
        stop, far = stops.of_slot, stops.distances.round_trip[stops.node[stops.of_slot]]
        rankings = [(lift, stop, pick), (lift, far, stop, pick), (alone, stop)]
    else:
        aisle, bay = codes(np.abs(geometry.offset)[today.aisle], today.aisle), today.bay
        rankings = [
            (lift, aisle, bay, pick),
            (lift, pick, aisle, bay),
            (lift, 2 * bay > geometry.length[today.aisle], aisle, bay, pick),
            (aisle, alone),
            (alone, aisle),
        ]
    seen: list[Ints] = []
    for keys in rankings:
        ranking = np.lexsort(keys[::-1])
        if not any(np.array_equal(ranking, other) for other in seen):
            seen.append(ranking)
            yield ranking


def misplaced(problem: Problem) -> Bools:
    """Today's slots that hold an SKU against a rule, and may give it up."""
    today, skus = problem.today, problem.skus
    slots = np.flatnonzero((today.sku != EMPTY) & ~problem.pinned)
    sku, fit = today.sku[slots], fit_of(problem)
    broken = np.zeros(len(today), bool)
    broken[slots] = ~fit.allows(sku, fit.kind[slots]) | (skus.weight[sku] > today.max_weight[slots])
    return broken


def _in_the_way(problem: Problem, partial: Slotting) -> list[int]:
    """The fewest slots to clear of lighter SKUs, so that all SKUs with no slot can get one.

    Clearing a slot adds one spare slot at each grade above its SKU's need, up to its own. So this
    covers shortfalls with intervals: from the top grade down, take the one that reaches lowest.
    """
    slot_of = partial.slot_of(len(problem.skus))
    picks = problem.orders.picks(len(slot_of))
    skus = np.flatnonzero((slot_of == EMPTY) | ~problem.pinned[slot_of])
    cleared = []
    for class_skus, slots in _by_class(problem, skus, np.flatnonzero(~problem.pinned)):
        if fit_of(problem).kinds_matter:
            busiest = class_skus[np.argsort(-picks[class_skus], kind="stable")]
            at = np.where(
                slot_of[busiest] == EMPTY, EMPTY, np.searchsorted(slots, slot_of[busiest])
            )
            moved = (at != EMPTY) & (_match(problem, busiest, slots, at) != at)
            cleared += slots[at[moved]].tolist()
            continue
        need, grade, spare = _grades(problem, class_skus, slots)
        if spare.min() < 0:
            raise _shortage(problem, class_skus, slots)
        placed = slot_of[class_skus] != EMPTY
        home = slot_of[class_skus[placed]]
        reach = grade[np.searchsorted(slots, home)]
        short = _at_least(need[~placed], len(spare)) + _at_least(reach, len(spare))
        short -= _at_least(grade, len(spare))
        if short.max() > 0:
            offers = np.stack([need[placed], picks[class_skus[placed]], home], axis=1)
            cleared += _cover(short, reach, offers)
    return cleared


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


def _by_class(problem: Problem, skus: Ints, slots: Ints) -> Iterator[tuple[Ints, Ints]]:
    """The SKUs and the slots of each compatibility class, in their given sequence."""
    if not len(skus):
        return
    fit = fit_of(problem)
    classes = codes(np.append(fit.sku_class[skus], fit.kind_class[fit.kind[slots]]))

    def split(items: Ints, item_classes: Ints) -> list[Ints]:
        edges = offsets(np.bincount(item_classes, minlength=classes.max() + 1))
        return np.split(items[np.argsort(item_classes, kind="stable")], edges[1:-1])

    pairs = zip(split(skus, classes[: len(skus)]), split(slots, classes[len(skus) :]), strict=True)
    yield from (pair for pair in pairs if len(pair[0]))


def _grades(problem: Problem, skus: Ints, slots: Ints) -> tuple[Ints, Ints, Ints]:
    """The grade that each SKU needs, that of each slot, and the spare slots of each grade or more.

    A slot bears an SKU if its grade is at least the SKU's need. It is -1 if it bears none.
    """
    limit = problem.today.max_weight[slots]
    limits = np.unique(limit)
    needs, need = np.unique(np.searchsorted(limits, problem.skus.weight[skus]), return_inverse=True)
    grade = np.searchsorted(needs, np.searchsorted(limits, limit), side="right") - 1
    return need, grade, _at_least(grade, len(needs)) - _at_least(need, len(needs))


def _at_least(grades: Ints, n_grades: int) -> Ints:
    """How many of `grades` reach each grade."""
    return np.cumsum(np.bincount(grades[grades >= 0], minlength=n_grades)[::-1])[::-1]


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


def _match(problem: Problem, skus: Ints, slots: Ints, home: Ints) -> Ints:
    """`matched`, for some SKUs and slots."""
    fit, (need, grade, _) = fit_of(problem), _grades(problem, skus, slots)
    sku_type, slot_type = codes(fit.profile[skus], need), codes(fit.kind[slots], grade)
    sku, slot = (np.unique(each, return_index=True)[1] for each in (sku_type, slot_type))
    suits = fit.allows(skus[sku, None], fit.kind[slots[slot]]) & (need[sku, None] <= grade[slot])
    try:
        if not len(slots):
            raise ShortageError(np.ones(len(skus), bool), np.zeros(0, bool))
        return matched(suits, sku_type, slot_type, home)
    except ShortageError as error:
        raise _confined(problem, skus[error.skus], slots[error.slots]) from None


def _confined(problem: Problem, skus: Ints, slots: Ints) -> InputError:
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
        need, _, spare = _grades(problem, skus, slots)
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
