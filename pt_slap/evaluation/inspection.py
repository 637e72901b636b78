"""What was understood of the input, and what is wrong with it."""

from collections import Counter
from dataclasses import asdict
from typing import Any

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.addresses import address, address_order, extent
from pt_slap.model.arrays import Ints, codes, first_rows
from pt_slap.model.assumed_times import time_facts
from pt_slap.model.carts import carts_of
from pt_slap.model.checker import broken_rules
from pt_slap.model.fit import by_size_and_zone
from pt_slap.model.floor_facts import floor_facts
from pt_slap.model.placement import valid_start
from pt_slap.model.problem import Problem
from pt_slap.model.restocking import refills_by_sku
from pt_slap.model.rule_checker import split_families
from pt_slap.model.slotting import EMPTY

_SizeAndZone = tuple[str, str]
_LOCATIONS = 5
"""Sample slots to show: enough to reveal a wrongly split code at a glance."""


def inspect(problem: Problem) -> dict[str, Any]:
    """The content of `pt-slap check`, in plain values that JSON can hold."""
    orders, today, skus, audit = problem.orders, problem.today, problem.skus, problem.audit
    all_lines = len(orders.sku) + sum(audit.unslotted.values())
    days = None if orders.day is None else [str(orders.day.min()), str(orders.day.max())]
    return {
        "tables": [asdict(table) | {"ignored": list(table.ignored)} for table in audit.tables],
        "notices": list(audit.notices),
        "orders": len(orders),
        "lines": len(orders.sku),
        "dates": days,
        "skus": len(skus),
        "slots": len(today),
        **extent(today),
        "floor": floor_facts(today, problem.warehouse),
        **time_facts(problem),
        "carts": _carts(problem),
        "restock": _restock(problem),
        "locations": _locations(problem),
        "skus_with_no_slot": [
            {"sku": name, "lines": lines, "share": lines / all_lines}
            for name, lines in audit.unslotted.items()
        ],
        "skus_to_place": skus.name[today.slot_of(len(skus)) == EMPTY].tolist(),
        "skus_with_no_history": skus.name[orders.picks(len(skus)) == 0].tolist(),
        "space": _space(problem),
        "broken_rules": broken_rules(problem, today),
        "split_families": split_families(problem, today),
        "shortage": _shortage(problem),
    }


def _locations(problem: Problem) -> list[dict[str, Any]]:
    """A few slots from all over the warehouse, as they were decoded."""
    today = problem.today
    evenly = np.unique(np.linspace(0, len(today) - 1, _LOCATIONS).round().astype(int))
    slots = address_order(today)[evenly].tolist()
    return [{"slot": today.name[slot], **address(today, slot)} for slot in slots]


def _carts(problem: Problem) -> dict[str, Any] | None:
    """Under `proximity` the tours depend on the slotting and are slow to find: they are None."""
    carts = problem.warehouse.carts
    if carts is None:
        return None
    tours = None if problem.warehouse.batches_by_proximity else int(carts_of(problem).max()) + 1
    return {
        "batching": carts.batching,
        "capacity": carts.capacities,
        "window": carts.window,
        "tours": tours,
        "orders_per_tour": tours and len(problem.orders) / tours,
    }


def _restock(problem: Problem) -> dict[str, Any] | None:
    """The kinds of slot come with the commonest first. SKUs with no slot count for no refills."""
    today, restock, n_skus = problem.today, problem.warehouse.restock, len(problem.skus)
    if restock is None:
        return None
    stocked = Counter(today.container[(today.sku != EMPTY) & ~today.reserve])
    return {
        **asdict(restock),
        "units": float(problem.orders.units(n_skus).sum()),
        "refills": float(refills_by_sku(problem, today)[today.slot_of(n_skus) != EMPTY].sum()),
        "kinds": [
            {"kind": kind, "slots": slots, "skus": stocked[kind]}
            for kind, slots in Counter(today.container).most_common()
        ],
    }


def _space(problem: Problem) -> list[dict[str, Any]]:
    """By size and zone: the slots, those that must stay as they are, and the SKUs for the rest.

    An SKU that may take several is `flexible`. It is counted in that of its slot while there is
    room, and otherwise in the one with the most to spare.
    """
    today, skus, pinned = problem.today, problem.skus, problem.pinned
    slot = today.slot_of(len(skus))
    movable = np.flatnonzero((slot == EMPTY) | ~pinned[slot])
    slots = Counter(zip(today.size, today.zone, strict=True))
    fixed = Counter(zip(today.size[pinned], today.zone[pinned], strict=True))
    options = _options(problem, movable)
    asked = Counter(pairs[0] for pairs in options if len(pairs) == 1)
    flexible: Counter[_SizeAndZone] = Counter()

    def spare(pair: _SizeAndZone) -> int:
        return slots[pair] - fixed[pair] - asked[pair] - flexible[pair]

    waiting = []
    for pairs, home in zip(options, slot[movable].tolist(), strict=True):
        if len(pairs) > 1:
            own = today.size[home], today.zone[home]
            if home != EMPTY and own in pairs and spare(own) > 0:
                flexible[own] += 1
            else:
                waiting.append(pairs)
    for pairs in sorted(waiting, key=len):
        flexible[max(pairs, key=spare)] += 1
    return [
        {
            "size": pair[0],
            "zone": pair[1],
            "slots": slots[pair],
            "fixed": fixed[pair],
            "skus": asked[pair] + flexible[pair],
            **({"flexible": flexible[pair]} if flexible else {}),
            "spare": spare(pair),
        }
        for pair in sorted(slots | asked)
    ]


def _options(problem: Problem, skus: Ints) -> list[list[_SizeAndZone]]:
    """For each SKU: the slots' sizes and zones that it may take, or else just what it asks for."""
    today, size, zone = problem.today, problem.skus.size[skus], problem.skus.zone[skus]
    profile, slots = codes(size, zone), first_rows(codes(today.size, today.zone))
    examples = first_rows(profile)
    by_profile = [
        sorted(zip(today.size[slots[fits]], today.zone[slots[fits]], strict=True))
        or [(size[k], zone[k])]
        for k, fits in zip(examples, by_size_and_zone(problem, skus[examples], slots), strict=True)
    ]
    return [by_profile[k] for k in profile.tolist()]


def _shortage(problem: Problem) -> str | None:
    try:
        valid_start(problem)
    except InputError as error:
        return str(error)
    return None
