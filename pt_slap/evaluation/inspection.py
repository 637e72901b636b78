"""What was understood of the input, and what is wrong with it."""

from collections import Counter
from collections.abc import Collection
from dataclasses import asdict
from typing import Any

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.addresses import address, address_order, extent
from pt_slap.model.assumed_times import time_facts
from pt_slap.model.carts import carts_of
from pt_slap.model.checker import broken_rules
from pt_slap.model.fit import listed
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
    requirements = list(zip(skus.size[movable], skus.zone[movable], strict=True))
    options = {required: _allowed(problem, required, slots) for required in set(requirements)}
    asked = Counter(
        options[required][0] for required in requirements if len(options[required]) == 1
    )
    flexible: Counter[_SizeAndZone] = Counter()

    def spare(pair: _SizeAndZone) -> int:
        return slots[pair] - fixed[pair] - asked[pair] - flexible[pair]

    waiting = []
    for required, home in zip(requirements, slot[movable].tolist(), strict=True):
        if len(options[required]) > 1:
            own = today.size[home], today.zone[home]
            if home != EMPTY and own in options[required] and spare(own) > 0:
                flexible[own] += 1
            else:
                waiting.append(options[required])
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


def _allowed(
    problem: Problem, required: _SizeAndZone, pairs: Collection[_SizeAndZone]
) -> list[_SizeAndZone]:
    """Those of the slots' sizes and zones that an SKU may take, or else just what it asks for."""
    sizes, zones = ({pair[k] for pair in pairs} for k in range(2))
    if required[0] or not problem.warehouse.restock:
        sizes = set(listed(required[0], sizes))
    zones = set(listed(required[1], zones))
    return sorted(pair for pair in pairs if pair[0] in sizes and pair[1] in zones) or [required]


def _shortage(problem: Problem) -> str | None:
    try:
        valid_start(problem)
    except InputError as error:
        return str(error)
    return None
