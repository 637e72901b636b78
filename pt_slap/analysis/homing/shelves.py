"""Whole shelves and aisles trade places, wherever that is free and leaves less to do."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from pt_slap.backends.ledger import Ledger
from pt_slap.model.arrays import Ints, codes, offsets
from pt_slap.model.geometry import measure
from pt_slap.model.problem import Problem
from pt_slap.model.refit import rearranged, rows_today
from pt_slap.model.slotting import EMPTY, Slotting

_Trade = dict[int, int]
"""For each of some places, the place whose shelf it gets, with the SKUs on it."""

_FOLLOW_UPS = 2
"""Further looks at the places that have just changed."""
_PARTNERS = 4
"""The other refitted places that one is priced against, besides those that cost the same."""


def shelves_sent_home(problem: Problem, plan: Slotting, home: Ints, ledger: Ledger) -> Slotting:
    """Make the trades that bring more SKUs home or spare a refit, and do neither harm."""
    shelves = _Shelves(problem, plan, home, ledger)
    shelves.settle(shelves.aisle_trades())
    changed = shelves.settle(shelves.shelf_trades())
    for _ in range(_FOLLOW_UPS):
        if not changed:
            break
        trades = [trade for trade in shelves.shelf_trades() if not changed.isdisjoint(trade)]
        changed = shelves.settle(trades)
    return shelves.slotting() if shelves.traded else plan


def _by_shelf(slotting: Slotting) -> list[list[int]]:
    rows: list[list[int]] = [[] for _ in range(slotting.shelf.max() + 1)]
    for row, shelf in enumerate(slotting.shelf.tolist()):
        rows[shelf].append(row)
    return rows


class _Shelves:
    """By place: the containers that stand there today, and those and the SKUs of the plan."""

    def __init__(self, problem: Problem, plan: Slotting, home: Ints, ledger: Ledger) -> None:
        self._problem, self._plan, self._home, self._ledger = problem, plan, home, ledger
        today = problem.today
        self._rows, plan_rows = _by_shelf(today), _by_shelf(plan)
        sizes, planned_sizes, held = today.size.tolist(), plan.size.tolist(), plan.sku.tolist()
        self._had = [tuple(sorted(sizes[row] for row in rows)) for rows in self._rows]
        self._has = [tuple(sorted(planned_sizes[row] for row in rows)) for rows in plan_rows]
        self._skus = [[held[row] for row in rows if held[row] != EMPTY] for rows in plan_rows]
        self._origin: list[int] = np.where(home == EMPTY, EMPTY, today.shelf[home]).tolist()
        self._first = np.array([rows[0] for rows in self._rows])
        self.traded: set[int] = set()

        self._limit = np.full(len(self._rows), np.inf)
        np.minimum.at(self._limit, today.shelf, today.max_weight)
        self._zone = today.zone[self._first]
        self._stuck = set(today.shelf[problem.pinned | (today.zone != self._zone[today.shelf])])
        geometry = measure(today, problem.warehouse)
        bay = today.bay * (problem.warehouse.routing != "traverse")
        self._spot = codes(today.aisle, bay, geometry.lift, geometry.pick)[self._first].tolist()

    def aisle_trades(self) -> Iterator[_Trade]:
        """Each aisle takes the shelves of the one that has most of its SKUs, if they are alike."""
        today = self._problem.today
        aisle = today.aisle[self._first].tolist()
        position = codes(today.side, today.bay, today.level)[self._first].tolist()
        places: dict[int, dict[int, int]] = defaultdict(dict)
        went: dict[int, Counter[int]] = defaultdict(Counter)
        for place, skus in enumerate(self._skus):
            places[aisle[place]][position[place]] = place
            for origin in (self._origin[sku] for sku in skus):
                if origin != EMPTY and position[origin] == position[place]:
                    went[aisle[origin]][aisle[place]] += 1
        for one, counts in went.items():
            other = counts.most_common(1)[0][0]
            if other != one and places[one].keys() == places[other].keys():
                pairs = [(place, places[other][at]) for at, place in places[one].items()]
                yield dict(pairs) | {b: a for a, b in pairs}

    def shelf_trades(self) -> Iterator[_Trade]:
        """A place takes the shelf that has some of its SKUs, or one that undoes its refit."""
        pairs: dict[tuple[int, int], None] = {}
        refitted = defaultdict(list)
        for place, skus in enumerate(self._skus):
            origins = Counter(self._origin[sku] for sku in skus)
            if self._has[place] != self._had[place]:
                for key in self._spot[place], self._had[place]:
                    refitted[self._has[place], key].append(place)
            for origin, count in origins.items():
                # A single SKU can go home by itself, unless its home has been refitted.
                if origin not in (EMPTY, place) and (
                    count > 1 or self._has[origin] != self._had[origin]
                ):
                    pairs[origin, place] = None
        for place, (has, had) in enumerate(zip(self._has, self._had, strict=True)):
            if has != had:
                mirrored = islice(refitted[had, has], _PARTNERS)
                pairs |= {
                    (place, other): None for other in (*refitted[had, self._spot[place]], *mirrored)
                }
        return ({a: b, b: a} for a, b in pairs if self._has[b] == self._had[a])

    def settle(self, trades: Iterable[_Trade]) -> set[int]:
        """Make the trades that help and are free. Returns the places that changed."""
        helpful = [trade for trade in trades if self._helps(trade)]
        free = np.flatnonzero(self._ledger.trial(*self._batches(helpful)) <= 0)
        changed: set[int] = set()
        for trade in (helpful[k] for k in free):
            allowed = self._helps(trade) and all(self._may_take(*pair) for pair in trade.items())
            if allowed and self._ledger.keep_if_free(*self._batches([trade]))[0]:
                shelves = [(self._has[source], self._skus[source]) for source in trade.values()]
                for place, shelf in zip(trade, shelves, strict=True):
                    self._has[place], self._skus[place] = shelf
                changed.update(trade)
        self.traded |= changed
        return changed

    def slotting(self) -> Slotting:
        """The plan after the trades. On a traded shelf, an SKU that can be at home is."""
        today, plan, skus = self._problem.today, self._plan, self._problem.skus
        row = rows_today(today, plan)
        content = np.full(len(today), EMPTY)
        content[row[row != EMPTY]] = plan.sku[row != EMPTY]
        refitted = [p for p, has in enumerate(self._has) if has != self._had[p]]
        spare = defaultdict(list)
        for shelf in refitted:
            spare[self._had[shelf]].append(shelf)

        stands_at = np.arange(len(self._has))
        for place in sorted({*self.traded, *refitted, *plan.shelf[row == EMPTY].tolist()}):
            shelf = place if self._has[place] == self._had[place] else spare[self._has[place]].pop()
            stands_at[shelf] = place
            homes = {self._home[sku]: sku for sku in self._at_home(place, place)}
            others = [sku for sku in self._skus[place] if sku not in homes.values()]
            for slot in self._rows[shelf]:
                suited = (sku for sku in others if skus.size[sku] == today.size[slot])
                content[slot] = homes[slot] if slot in homes else next(suited, EMPTY)
                if content[slot] in others:
                    others.remove(content[slot])
        return rearranged(today, content, stands_at)

    def _at_home(self, place: int, source: int) -> list[int]:
        """The SKUs that would be at home if the shelf now at `source` stood at `place`."""
        if self._has[source] != self._had[place]:
            return []
        return [sku for sku in self._skus[source] if self._origin[sku] == place]

    def _helps(self, trade: _Trade) -> bool:
        homes = refits = 0
        for place, source in trade.items():
            homes += len(self._at_home(place, source)) - len(self._at_home(place, place))
            refits += (self._has[source] != self._had[place]) - (
                self._has[place] != self._had[place]
            )
        return (homes, -refits) > (0, 0) and refits <= 0

    def _may_take(self, place: int, source: int) -> bool:
        skus = self._problem.skus
        return place not in self._stuck and all(
            skus.zone[sku] == self._zone[place] and skus.weight[sku] <= self._limit[place]
            for sku in self._skus[source]
        )

    def _batches(self, trades: list[_Trade]) -> tuple[Ints, Ints, Ints]:
        moves = [
            [(sku, place) for place, source in trade.items() for sku in self._skus[source]]
            for trade in trades
        ]
        skus, places = (
            np.array([move for batch in moves for move in batch], np.int64).reshape(-1, 2).T
        )
        return offsets(np.array([len(batch) for batch in moves], np.int64)), skus, places
