"""Valid slottings on today's shelves: a repaired start, and fills in a given sequence.

SKUs compete only within their compatibility class: by `weight_grades.py` where each class is one
kind of slot, and otherwise by `matching.py`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from pt_slap.model.arrays import Bools, Ints, codes, offsets
from pt_slap.model.cost import order_costs
from pt_slap.model.fit import fit_of
from pt_slap.model.geometry import measure
from pt_slap.model.matching import match
from pt_slap.model.orders import Orders
from pt_slap.model.problem import Problem
from pt_slap.model.repair import repaired
from pt_slap.model.rules import sku_rules
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.model.weight_grades import first_fit, to_clear

_SAMPLE_LINES = 2_000_000
"""Enough lines to tell which ranking of the slots suits the orders."""

_starts: WeakKeyDictionary[Problem, Slotting] = WeakKeyDictionary()
"""Several parts of a run ask for the same, and a repair can take seconds."""


def valid_start(problem: Problem) -> Slotting:
    """Today's slots with every SKU placed and no rule broken, moving as few SKUs as can be.

    Raises `InputError`, naming the shortage or the rule, if it finds no such slotting.
    """
    if problem not in _starts:
        _starts[problem] = within_rules(problem, fitted_start(problem))
    return _starts[problem]


def within_rules(problem: Problem, slotting: Slotting) -> Slotting:
    """A slotting of today's slots, changed as far as the site's own rules ask."""
    if not sku_rules(problem).bound.any():
        return slotting
    return repaired(problem, slotting, solo_ticks(problem).astype(float))


def fitted_start(problem: Problem) -> Slotting:
    """Like `valid_start`, but only for sizes, zones, weights and locks."""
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
    """The most often picked SKUs get the best slots. Under restocking that holds among slots of
    one size, and the SKUs with the most volume picked get the largest. One for each ranking of the
    slots."""
    if not problem.warehouse.restock:
        return frequency_fills(problem, emptied(problem))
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
            chosen = match(problem, class_skus, class_slots, np.full(len(class_skus), EMPTY))
        else:
            chosen = first_fit(problem, class_skus, class_slots)
        content[class_slots[chosen]] = class_skus
    return partial.holding(content)


def solo_ticks(problem: Problem) -> Ints:
    """By slot: the time of an order that has only its SKU."""
    each = np.arange(len(problem.today))
    one_line_orders = Orders(np.arange(len(each) + 1), each)
    return order_costs(one_line_orders, each, problem.today, problem.warehouse).total


def _rankings(problem: Problem) -> Iterator[Ints]:
    """Ways to list the slots from best to worst."""
    today, alone = problem.today, solo_ticks(problem)
    geometry = measure(today, problem.warehouse)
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
    """The fewest slots to clear, so that all SKUs with no slot can get one."""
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
            moved = (at != EMPTY) & (match(problem, busiest, slots, at) != at)
            cleared += slots[at[moved]].tolist()
        else:
            cleared += to_clear(problem, class_skus, slots, slot_of, picks)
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
