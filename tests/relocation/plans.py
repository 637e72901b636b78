"""Seeded problems with all that makes a plan hard to carry out, and random plans for them."""

from dataclasses import replace

import numpy as np

from pt_slap.model.checker import check_plan
from pt_slap.model.orders import Orders
from pt_slap.model.placement import valid_start
from pt_slap.model.refit import rearranged
from pt_slap.model.slotting import EMPTY
from tests.cases import random_problem, random_warehouse, texts

CASES = {
    "fixed": {},
    "full": {"fill": 1},
    "rules": {"rules": True},
    "full with rules": {"fill": 1, "rules": True},
    "movable": {"shelves": "movable", "sizes": 3},
    "movable and full": {"shelves": "movable", "sizes": 5, "per_shelf": 7, "fill": 1, "aisles": 2},
    "movable with rules": {"shelves": "movable", "sizes": 3, "rules": True},
    "wide shelves": {"shelves": "movable", "per_shelf": 25, "aisles": 2, "bays": 3, "fill": 0.7},
    "repairs": {"rules": True, "fill": 0.95, "twists": ["broken"]},
    "new SKUs": {"rules": True, "twists": ["new"]},
    "new warehouse": {"shelves": "movable", "twists": ["bare"]},
    "shared and reserve": {"twists": ["shared", "reserve"]},
    "all at once": {
        "shelves": "movable",
        "rules": True,
        "twists": ["broken", "new", "shared", "reserve", "held"],
    },
}


def hard_problem(case, seed):
    options = dict(CASES[case])
    twists, shelves = options.pop("twists", []), options.pop("shelves", "fixed")
    routing = ["return", "traverse", "s-shape"][seed % 3]
    passes = ["single", "per-level"][seed % 2]
    warehouse = random_warehouse(seed, shelves=shelves, routing=routing, passes=passes)
    problem = random_problem(seed, warehouse, **{"orders": 60} | options)
    rng, today = np.random.default_rng(seed), problem.today
    sku, name, reserve = today.sku.copy(), today.name.copy(), today.reserve.copy()
    held = ("held" in twists) & (today.aisle == 1)
    loose = np.flatnonzero(~today.locked & ~held)
    if "reserve" in twists:
        reserves = loose[sku[loose] == EMPTY][:3]
        sku[reserves], reserve[reserves] = rng.integers(len(problem.skus), size=len(reserves)), True
        loose = np.setdiff1d(loose, reserves)
    if "broken" in twists:
        some = rng.choice(loose, 12, replace=False)
        sku[some] = np.roll(sku[some], 1)
    if "new" in twists:
        sku[rng.choice(loose, 10)] = EMPTY
    if "bare" in twists:
        sku[:] = EMPTY
    if "shared" in twists:
        alike = (np.diff(today.shelf) == 0) & (today.max_weight[1:] == today.max_weight[:-1])
        for slot in np.flatnonzero(alike & (rng.random(len(alike)) < 0.3)):
            name[slot + 1] = name[slot]
    return replace(problem, today=replace(today, sku=sku, name=name, reserve=reserve), held=held)


def random_plan(problem, seed, swaps=1500):
    """A walk of valid swaps of SKUs, and of shelves if they are movable."""
    rng, today, skus = np.random.default_rng(seed), problem.today, problem.skus
    sku, shelf = valid_start(problem).sku.copy(), today.shelf
    rows = [np.flatnonzero(shelf == s) for s in range(shelf.max() + 1)]
    zone, limit, place = today.zone.copy(), today.max_weight.copy(), np.arange(len(rows))
    plain = [not problem.pinned[r].any() and len(set(limit[r])) == 1 for r in rows]

    def suits(held, slot):
        return held == EMPTY or (skus.zone[held] == zone[slot] and skus.weight[held] <= limit[slot])

    for a, b in rng.choice(np.flatnonzero(~problem.pinned), (swaps, 2)):
        s, t = shelf[a], shelf[b]
        if problem.warehouse.shelves == "movable" and rng.random() < 0.3 and plain[s] and plain[t]:
            fit = all(suits(k, b) for k in sku[rows[s]]) and all(suits(k, a) for k in sku[rows[t]])
            if fit and zone[a] == zone[b]:
                place[[s, t]] = place[[t, s]]
                for rule in zone, limit:
                    rule[rows[s]], rule[rows[t]] = rule[b], rule[a]
        elif today.size[a] == today.size[b] and suits(sku[a], b) and suits(sku[b], a):
            sku[[a, b]] = sku[[b, a]]
    plan = rearranged(today, sku, place)
    check_plan(problem, plan)
    return plan


def small_problem(shelves, orders, /, **settings):
    """`shelves` maps (aisle, bay, level) to a size and what its slots hold. Aisles count from 0."""
    base = random_problem(0)
    rows = [(*at, size, sku) for at, (size, held) in shelves.items() for sku in held]
    aisle, bay, level, size, sku = map(np.array, zip(*rows, strict=True))
    today = replace(
        base.today.take(np.zeros(len(rows), int)),
        aisle_names=tuple(str(k + 1) for k in range(aisle.max() + 1)),
        name=texts(f"S{k}" for k in range(len(rows))),
        aisle=aisle,
        bay=bay,
        level=level,
        size=texts(size.tolist()),
        sku=sku,
    )
    home = today.slot_of(sku.max() + 1)
    names = texts(f"P{k}" for k in range(len(home)))
    order = np.repeat(np.arange(len(orders)), [len(lines) for lines in orders])
    return replace(
        base,
        orders=Orders.from_lines(order, np.concatenate(orders)),
        today=today,
        skus=type(base.skus)(names, today.size[home], today.zone[home], np.zeros(len(home))),
        warehouse=replace(base.warehouse, **settings),
        held=np.zeros(len(rows), bool),
    )
