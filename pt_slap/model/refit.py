"""Plans in which shelves with different containers have traded places."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import repeat

import numpy as np

from pt_slap.model.arrays import Ints, codes, fixed_draws, offsets, run_starts
from pt_slap.model.slotting import EMPTY, Slotting


def rearranged(today: Slotting, sku: Ints, place: Ints) -> Slotting:
    """The plan in which today's container `k` holds `sku[k]`, and shelf `s` stands at `place[s]`.

    A place that ends with the containers it has today keeps its slots. Any other is refitted: it
    gets new slots, named as no slot is today, with the zone and lowest weight limit of the place.
    """
    shifted = np.flatnonzero(place[today.shelf] != today.shelf)
    if not len(shifted):
        return today.holding(sku)
    had = shelf_types(today)[0]
    refitted = np.zeros(len(place), bool)
    refitted[place] = had != had[place]

    # Each row of the plan is a container at the place of one of today's slots.
    shifted = shifted[np.argsort(codes(today.container[shifted]), kind="stable")]
    leaves, reaches = today.shelf[shifted], place[today.shelf[shifted]]
    old, new = (shifted[np.argsort(at, kind="stable")] for at in (leaves, reaches))
    fresh = refitted[place[today.shelf[new]]]
    container = np.arange(len(today))
    container[old[~refitted[today.shelf[old]]]] = new[~fresh]
    kept = np.flatnonzero(~refitted[today.shelf])

    weakest, arrives_at = weakest_slots(today), place[today.shelf[new[fresh]]]
    places, counts = np.unique(arrives_at, return_counts=True)
    taken, names = set(today.name.tolist()), today.name[kept].tolist()
    for slot, count in zip(weakest[places].tolist(), counts.tolist(), strict=True):
        names += fresh_names(today, slot, count, taken)

    rows = np.append(kept, weakest[arrives_at])
    in_order = np.argsort(rows, kind="stable")
    containers = np.append(container[kept], new[fresh])[in_order]
    name = np.array(names, object)[in_order]
    plan = today.take(rows[in_order]).with_containers(today, containers)
    return replace(plan, name=name, sku=sku[containers])


def weakest_slots(today: Slotting) -> Ints:
    """By shelf: the slot whose weight limit, and number in the sequence, its refitted slots get."""
    by_limit = np.lexsort([today.max_weight, today.shelf])
    return by_limit[run_starts(today.shelf[by_limit])]


def rows_like(today: Slotting, plan: Slotting) -> Ints:
    """For each row of a plan, one of today's that has the same place and rules."""
    row = rows_today(today, plan)
    return np.where(row == EMPTY, weakest_slots(today)[plan.shelf], row)


def unrefitted(today: Slotting, plan: Slotting) -> tuple[Ints, Ints]:
    """The arguments from which `rearranged` makes a plan, or one that has other names."""
    row, sku = rows_today(today, plan), np.full(len(today), EMPTY)
    new, place = np.flatnonzero(row == EMPTY), np.arange(today.shelf.max() + 1)
    refitted, zone = np.unique(plan.shelf[new]), codes(today.zone)[weakest_slots(today)]
    had, has = (each[refitted] for each in shelf_types(today, plan))
    leaving, coming = (refitted[np.lexsort([zone[refitted], each])] for each in (had, has))
    place[leaving] = coming
    old = np.flatnonzero(np.isin(today.shelf, refitted))
    old = old[np.lexsort([codes(today.container[old]), place[today.shelf[old]]])]
    row[new[np.lexsort([codes(plan.container[new]), plan.shelf[new]])]] = old
    sku[row] = plan.sku
    return sku, place


def shelf_types(*slottings: Slotting) -> list[Ints]:
    """For each slotting, a number for each shelf. Shelves with the same containers share it.

    The sizes are compared by the sum of a random 63-bit number for each.
    """
    size = codes(np.concatenate([slotting.container for slotting in slottings]))
    first = offsets(np.array([slotting.shelf.max() + 1 for slotting in slottings]))
    shelf = np.concatenate([first[k] + slotting.shelf for k, slotting in enumerate(slottings)])
    sums = np.zeros(first[-1], np.int64)
    np.add.at(sums, shelf, fixed_draws(int(size.max()) + 1)[size])
    return np.split(codes(sums), first[1:-1])


def rows_today(today: Slotting, plan: Slotting) -> Ints:
    """Today's row for each row of a plan, or `EMPTY` for a refitted slot.

    The rows of a shared bin have one name. An SKU that stays in its bin is given its own row.
    """
    row_of = dict(zip(today.name.tolist(), range(len(today)), strict=True))
    if len(row_of) == len(today):
        return np.fromiter(map(row_of.get, plan.name.tolist(), repeat(EMPTY)), np.int64, len(plan))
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
        columns = slotting.shelf, slotting.container, slotting.zone, slotting.max_weight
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
    """Names such as `A3-07-2-R1`: aisle, side if any, bay, level, and R for refitted. Without
    aisles, they begin with the node."""
    stem = _stem(today, slot)
    names: list[str] = []
    number = 0
    while len(names) < count:
        number += 1
        if (name := f"{stem}-R{number}") not in taken:
            names.append(name)
    taken.update(names)
    return names


def _stem(today: Slotting, slot: int) -> str:
    aisle = today.aisle_names[today.aisle[slot]]
    parts = ["A" * aisle.isdigit() + aisle, today.side[slot], f"{today.bay.item(slot):02}"]
    if today.node is not None and not aisle:
        parts = [today.node[slot], today.side[slot]]
    return "-".join([*filter(None, parts), str(today.level.item(slot))])


def named_by_refits(today: Slotting, names: Iterable[str]) -> Slotting:
    """A row for each of the names that `fresh_names` could have given, with the right place but not
    the right container."""
    stems = {name: found[1] for name in names if (found := re.fullmatch(r"(.+)-R[0-9]+", name))}
    slots = weakest_slots(today).tolist() if stems else []
    slot_of = {_stem(today, slot): slot for slot in slots}
    rows = {name: slot_of[stem] for name, stem in stems.items() if stem in slot_of}
    return replace(today.take(np.array([*rows.values()], int)), name=np.array([*rows], object))
