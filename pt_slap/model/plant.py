"""A synthetic assembly plant with the published shape of the paper's case, whose data is private.

At scale 1 it has 7 aisles of up to 20 bays, 4 levels, 1,268 SKUs in four container sizes, and
4,192 orders of about 30 lines. An order is the parts list of an assembly station, which varies
with the product line and the customer's options. Today's slotting is by pick frequency.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np

from pt_slap.model.arrays import Ints, Texts
from pt_slap.model.orders import Orders
from pt_slap.model.problem import Problem, Skus
from pt_slap.model.slotting import Slotting, empty_slots
from pt_slap.model.warehouse import Warehouse

_SKUS, _ORDERS, _STATIONS, _LEVELS = 1268, 4192, 16, 4
_AISLE_BAYS = [9, 16, 20, 20, 20, 18, 14]
_PER_SHELF = {"large-high": 2, "regular-high": 3, "large-low": 4, "regular-low": 6}
_SIZE_SHARES = [0.17, 0.38, 0.15, 0.30]
_LINE_SHARES = [0.55, 0.3, 0.15]
_SLOTS_PER_SKU = 1.10
"""A tenth more slots than SKUs, so that the plant has some empty ones."""
_SPARE_PARTS_PROBABILITY = 0.06


class _Station(NamedTuple):
    base: list[list[int]]
    """The parts that each product line always needs."""
    options: list[tuple[float, list[int]]]
    """The probability of each option, and its kit of parts."""


def plant(seed: int = 1, scale: int = 1) -> Problem:
    """`scale` multiplies the SKUs, the orders and the aisles."""
    rng, n_skus, n_orders = Random(seed), _SKUS * scale, _ORDERS * scale
    skus = list(range(n_skus))
    rng.shuffle(skus)
    stations = list(_stations(rng, skus, _STATIONS * scale))
    lists: list[list[int]] = []
    while len(lists) < n_orders:
        lists += map(list, _parts_lists(rng, skus, stations))
    del lists[n_orders:]
    orders = Orders.from_lines(
        np.repeat(np.arange(n_orders), [len(parts) for parts in lists]),
        np.concatenate(lists),
        np.datetime64("2025-01-01") + np.arange(n_orders) * 365 // n_orders,
    )
    size = np.array(rng.choices(list(_PER_SHELF), _SIZE_SHARES, k=n_skus), object)
    names = np.array([f"P{sku:05}" for sku in range(n_skus)], object)
    today = _by_frequency(_racks(rng, size, scale), size, orders.picks(n_skus))
    return Problem(
        orders=orders,
        today=today,
        skus=Skus(names, size, np.full(n_skus, "", object), np.zeros(n_skus)),
        warehouse=Warehouse(shelves="movable"),
        held=np.zeros(len(today), bool),
    )


def _stations(rng: Random, skus: list[int], stations: int) -> Iterator[_Station]:
    common, rest = skus[: len(skus) // 16], skus[len(skus) // 16 :]
    shares = [rng.lognormvariate(0, 0.55) for _ in range(stations)]
    edges = [round(len(rest) * sum(shares[:k]) / sum(shares)) for k in range(stations + 1)]
    for k in range(stations):
        own = rest[edges[k] : edges[k + 1]]
        n_base = max(2, len(own) // 3)
        base = [
            [s for s in own[:n_base] if rng.random() < 0.6] + rng.sample(common, rng.randint(2, 7))
            for _ in _LINE_SHARES
        ]
        options, left = [], own[n_base:]
        while left:
            size = rng.randint(1, 8)
            kit, left = left[:size], left[size:]
            kit += rng.sample(rest, rng.randint(0, 2)) + rng.sample(common, rng.randint(0, 1))
            options.append((min(0.85, 0.004 + rng.betavariate(0.45, 2.6)), kit))
        yield _Station(base, options)


def _parts_lists(rng: Random, skus: list[int], stations: list[_Station]) -> Iterator[set[int]]:
    """The orders for one product: one for each station, and a few for spare parts."""
    line = rng.choices(range(len(_LINE_SHARES)), _LINE_SHARES)[0]
    for base, options in stations:
        kits = [kit for probability, kit in options if rng.random() < probability]
        yield set(base[line]).union(*kits)
        if rng.random() < _SPARE_PARTS_PROBABILITY:
            yield set(rng.sample(skus, rng.randint(1, 6)))


def _racks(rng: Random, sizes: Texts, scale: int) -> Slotting:
    places = [
        (aisle, bay, level)
        for aisle, bays in enumerate(_AISLE_BAYS * scale, 1)
        for bay in range(1, bays + 1)
        for level in range(1, _LEVELS + 1)
    ]
    rng.shuffle(places)
    slots = []
    for size, skus in sorted(Counter(sizes).items()):
        for _ in range(-(-int(skus * _SLOTS_PER_SKU) // _PER_SHELF[size])):
            place = places.pop()
            slots += [(*place, position + 1, size) for position in range(_PER_SHELF[size])]
    slots.sort()
    aisle, bay, level, _, slot_size = zip(*slots, strict=True)
    names = (f"A{a:02}-{b:02}-{up}-{k}" for a, b, up, k, _ in slots)
    empty = empty_slots(names, np.array(aisle), np.array(bay), np.array(level))
    return replace(empty, size=np.array(slot_size, object))


def _by_frequency(slots: Slotting, sizes: Texts, picks: Ints) -> Slotting:
    """The busiest SKUs fill the floor levels aisle by aisle, and the rest go above."""
    sku = slots.sku.copy()
    best_first = np.argsort(slots.level > 2, kind="stable")
    busiest_first = np.argsort(-picks, kind="stable")
    for size in _PER_SHELF:
        skus = busiest_first[sizes[busiest_first] == size]
        sku[best_first[slots.size[best_first] == size][: len(skus)]] = skus
    return slots.holding(sku)
