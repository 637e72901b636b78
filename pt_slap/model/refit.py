"""Plans in which shelves with different containers have traded places."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from pt_slap.model.arrays import Ints
from pt_slap.model.slotting import Slotting


def rearranged(today: Slotting, sku: Ints, place: Ints) -> Slotting:
    """The plan in which today's container `k` holds `sku[k]`, and shelf `s` stands at `place[s]`.

    A place that ends with the containers it has today keeps its slots. Any other is refitted: it
    gets new slots, named as no slot is today, with the zone and weight limit of the place.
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
            names = _fresh_names(today, min(old), len(new), taken)
            rows += [(min(old), *row) for row in zip(new, names, strict=True)]
    rows.sort(key=lambda row: row[0])

    plan = today.take(np.array([at for at, _, _ in rows]))
    containers = np.array([container for _, container, _ in rows])
    name = np.array([fresh or today.name[at] for at, _, fresh in rows], object)
    return replace(plan, name=name, size=today.size[containers], sku=sku[containers])


def _fresh_names(today: Slotting, slot: int, count: int, taken: set[str]) -> list[str]:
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
