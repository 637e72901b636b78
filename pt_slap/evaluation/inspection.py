"""What was understood of the input, and what is wrong with it."""

from collections import Counter
from dataclasses import asdict
from typing import Any

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.addresses import address, address_order, extent
from pt_slap.model.checker import broken_rules
from pt_slap.model.floor_facts import floor_facts
from pt_slap.model.placement import valid_start
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY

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
        "locations": _locations(problem),
        "skus_with_no_slot": [
            {"sku": name, "lines": lines, "share": lines / all_lines}
            for name, lines in audit.unslotted.items()
        ],
        "skus_to_place": skus.name[today.slot_of(len(skus)) == EMPTY].tolist(),
        "skus_with_no_history": skus.name[orders.picks(len(skus)) == 0].tolist(),
        "space": _space(problem),
        "broken_rules": broken_rules(problem, today),
        "shortage": _shortage(problem),
    }


def _locations(problem: Problem) -> list[dict[str, Any]]:
    """A few slots from all over the warehouse, as they were decoded."""
    today = problem.today
    evenly = np.unique(np.linspace(0, len(today) - 1, _LOCATIONS).round().astype(int))
    slots = address_order(today)[evenly].tolist()
    return [{"slot": today.name[slot], **address(today, slot)} for slot in slots]


def _space(problem: Problem) -> list[dict[str, Any]]:
    """By size and zone: the slots, those that must stay as they are, and the SKUs for the rest."""
    today, skus, pinned = problem.today, problem.skus, problem.pinned
    slot = today.slot_of(len(skus))
    movable = (slot == EMPTY) | ~pinned[slot]
    slots = Counter(zip(today.size, today.zone, strict=True))
    fixed = Counter(zip(today.size[pinned], today.zone[pinned], strict=True))
    asked = Counter(zip(skus.size[movable], skus.zone[movable], strict=True))
    return [
        {
            "size": size_and_zone[0],
            "zone": size_and_zone[1],
            "slots": slots[size_and_zone],
            "fixed": fixed[size_and_zone],
            "skus": asked[size_and_zone],
            "spare": slots[size_and_zone] - fixed[size_and_zone] - asked[size_and_zone],
        }
        for size_and_zone in sorted(slots | asked)
    ]


def _shortage(problem: Problem) -> str | None:
    try:
        valid_start(problem)
    except InputError as error:
        return str(error)
    return None
