"""Plans in which shelves with different containers have traded places."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from pt_slap.model.arrays import Ints
from pt_slap.model.slotting import EMPTY, Slotting


def rearranged(today: Slotting, sku: Ints, place: Ints) -> Slotting:
    """The plan in which today's container `k` holds `sku[k]`, and shelf `s` stands at `place[s]`.

    A place that ends with the containers it has today keeps its slots. Any other is refitted: it
    gets new slots, named as no slot is today, with the zone and lowest weight limit of the place.
    """
    shifted = np.flatnonzero(place[today.shelf] != today.shelf)
    if not len(shifted):
        return today.holding(sku)
    standing, arriving = defaultdict(list), defaultdict(list)
    for slot in sorted(shifted.tolist(), key=lambda slot: today.size[slot]):
        standing[today.shelf[slot]].append(slot)
        arriving[place[today.shelf[slot]]].append(slot)

    # Each row of the plan is a container at the place of one of today's slots.
    rows = [(slot, slot, "") for slot in np.setdiff1d(np.arange(len(today)), shifted).tolist()]
    taken = set(today.name)
    for shelf, old in standing.items():
        new = arriving[shelf]
        if list(today.size[old]) == list(today.size[new]):
            rows += [(at, container, "") for at, container in zip(old, new, strict=True)]
        else:
            weakest = min(old, key=lambda slot: (today.max_weight[slot], slot))
            names = fresh_names(today, weakest, len(new), taken)
            rows += [(weakest, *row) for row in zip(new, names, strict=True)]
    rows.sort(key=lambda row: row[0])

    plan = today.take(np.array([at for at, _, _ in rows]))
    containers = np.array([container for _, container, _ in rows])
    name = np.array([fresh or today.name[at] for at, _, fresh in rows], object)
    return replace(plan, name=name, size=today.size[containers], sku=sku[containers])


def rows_today(today: Slotting, plan: Slotting) -> Ints:
    """Today's row for each row of a plan, or `EMPTY` for a refitted slot.

    The rows of a shared bin have one name. An SKU that stays in its bin is given its own row.
    """
    row_of = dict(zip(today.name.tolist(), range(len(today)), strict=True))
    if len(row_of) == len(today):
        return np.array([row_of.get(name, EMPTY) for name in plan.name.tolist()])
    rows = defaultdict(list)
    for row, name in enumerate(today.name):
        rows[name].append(row)
    found = np.full(len(plan), EMPTY)
    shared = []
    for row, name in enumerate(plan.name):
        same = rows.get(name, [EMPTY])
        found[row] = same[0]
        if len(same) > 1:
            shared.append(row)

    def traits(slotting: Slotting, row: int, sku: bool) -> list[object]:
        columns = slotting.shelf, slotting.size, slotting.zone, slotting.max_weight
        return [column[row] for column in (*columns, slotting.locked, slotting.reserve)] + (
            [slotting.sku[row]] if sku else []
        )

    found[shared] = EMPTY
    for with_sku in (True, False):
        for row in (row for row in shared if found[row] == EMPTY):
            left, wanted = rows[plan.name[row]], traits(plan, row, with_sku)
            match = next((old for old in left if traits(today, old, with_sku) == wanted), EMPTY)
            if match != EMPTY:
                found[row] = match
                left.remove(match)
    return found


def fresh_names(today: Slotting, slot: int, count: int, taken: set[str]) -> list[str]:
    """Names such as `A3-07-2-R1`: aisle, side if any, bay, level, and R for refitted."""
    aisle = today.aisle_names[today.aisle[slot]]
    parts = ["A" * aisle.isdigit() + aisle, today.side[slot], f"{today.bay[slot]:02}"]
    stem = "-".join([*filter(None, parts), str(today.level[slot])])
    names: list[str] = []
    number = 0
    while len(names) < count:
        number += 1
        if (name := f"{stem}-R{number}") not in taken:
            names.append(name)
    taken.update(names)
    return names
