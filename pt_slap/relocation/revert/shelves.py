"""Whole shelves and aisles trade places, wherever that is free and leaves less to do."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from pt_slap.model.arrays import Bools, Ints, distinct, offsets, spans
from pt_slap.model.fit import fit_of
from pt_slap.model.geometry import positions_in_aisle
from pt_slap.model.problem import Problem
from pt_slap.model.refit import shelf_types
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.relocation.revert.restock import restocked
from pt_slap.relocation.revert.trials import Trials

_Trade = dict[int, int]
"""For each of some places, the place whose shelf it gets, with the SKUs on it."""

_FOLLOW_UPS = 2
"""Further looks at the places that have just changed. Each finds far fewer trades than the last."""
_PARTNERS = 4
"""The refitted places of other cost classes that one is paired with. All would be quadratic."""


def revert_shelves(problem: Problem, plan: Slotting, origin: Ints, trials: Trials) -> Slotting:
    """Make the free trades that return more SKUs or spare a refit, and make neither worse."""
    if problem.today.sequence is not None and problem.skus.bottom_first is not None:
        return plan  # That rule would depend on the slot that each SKU takes within a shelf.
    fit = fit_of(problem)
    kind = fit.kinds_of(plan)[plan.slot_of(len(origin))]
    origin = np.where(fit.kind[origin] == kind, origin, EMPTY)  # A shelf keeps its SKUs' kinds.
    shelves = _Shelves(problem, plan, origin, kind, trials)
    shelves.make(shelves.aisle_trades())
    changed = shelves.make(shelves.shelf_trades())
    for _ in range(_FOLLOW_UPS):
        if not changed:
            break
        changed = shelves.make(shelves.shelf_trades(changed))
    if not shelves.traded.any():
        return plan
    return restocked(
        problem, plan, origin, shelves.place_of, shelves.had, shelves.has, shelves.traded
    )


def _matches(wanted: Ints, offered: Ints, most: int) -> tuple[Ints, Ints]:
    """The index pairs `(i, j)` with `wanted[i] == offered[j]`, up to `most` for each `i`."""
    by_key = np.argsort(offered, kind="stable")
    first = np.searchsorted(offered[by_key], wanted)
    counts = np.minimum(np.searchsorted(offered[by_key], wanted, side="right") - first, most)
    return np.repeat(np.arange(len(wanted)), counts), by_key[spans(first, counts)]


class _Shelves:
    """The shelf type and the SKUs at each place, while shelves trade places."""

    def __init__(
        self, problem: Problem, plan: Slotting, origin: Ints, kind: Ints, trials: Trials
    ) -> None:
        self._problem, self._trials = problem, trials
        today, self._fit, self._kind = problem.today, fit_of(problem), kind
        self._sku_zone = today.zone[self._fit.example[kind]]
        self.had, self.has = shelf_types(today, plan)
        """By place: today's shelf type, and the one after the trades so far."""
        self.place_of = plan.shelf[plan.slot_of(len(origin))]
        """By SKU."""
        self.traded = np.zeros(len(self.has), bool)
        self._origins = np.where(origin == EMPTY, EMPTY, today.shelf[origin])
        self._origin: list[int] = self._origins.tolist()
        self._first = np.unique(today.shelf, return_index=True)[1]
        skus = np.argsort(self.place_of, kind="stable").tolist()
        edges = offsets(np.bincount(self.place_of, minlength=len(self.has))).tolist()
        self._skus: list[list[int]] = [skus[first:end] for first, end in pairwise(edges)]

        self._limit = np.full(len(self.has), np.inf)
        np.minimum.at(self._limit, today.shelf, today.max_weight)
        self._zone = today.zone[self._first]
        self._fixed = np.zeros(len(self.has), bool)
        self._fixed[today.shelf[problem.pinned | (today.zone != self._zone[today.shelf])]] = True

    def aisle_trades(self) -> Iterator[_Trade]:
        """Each aisle takes the shelves of the one that has most of its SKUs, if they are alike."""
        today = self._problem.today
        aisle, position = today.aisle[self._first], positions_in_aisle(today)[self._first]
        origin, at = self._origins, self.place_of
        aligned = (origin != EMPTY) & (position[origin] == position[at])
        went = np.unique(aisle[origin[aligned]] << 32 | aisle[at[aligned]], return_counts=True)
        most = {
            key >> 32: key & 0xFFFFFFFF for key in went[0][went[1].argsort(kind="stable")].tolist()
        }
        edges = offsets(np.bincount(aisle))
        for one, other in sorted(most.items()):
            here, there = (np.arange(edges[k], edges[k + 1]) for k in (one, other))
            if other != one and np.array_equal(position[here], position[there]):
                places, sources = np.append(here, there), np.append(there, here)
                if self._refits_added(places, sources).sum() <= 0:
                    yield dict(zip(places.tolist(), sources.tolist(), strict=True))

    def shelf_trades(self, changed: set[int] | None = None) -> list[_Trade]:
        """A place takes the shelf that has some of its SKUs, or one that reverts its refit.

        Only trades that help and are free are given, and only those of `changed` places.
        """
        has, had, n = self.has, self.had, len(self.has)
        stocked = self._origins != EMPTY
        keys, counts = np.unique((self._origins * n + self.place_of)[stocked], return_counts=True)
        # A single SKU can return by itself, unless its original shelf has been refitted.
        wanted = keys[(counts > 1) | (has != had)[keys // n]]
        others = distinct(self._refit_pairs())
        a, b = np.divmod(np.append(wanted, others[~np.isin(others, wanted, assume_unique=True)]), n)
        chosen = (a != b) & (has[b] == had[a]) & ~self._fixed[a] & ~self._fixed[b]
        if changed:
            chosen &= np.isin(a, list(changed)) | np.isin(b, list(changed))
        a, b = a[chosen], b[chosen]
        keys, counts = np.append(keys, n * n), np.append(counts, 0)

        def returned(place: Ints, source: Ints) -> Ints:
            k = np.searchsorted(keys, key := place * n + source)
            return np.where((keys[k] == key) & (has[source] == had[place]), counts[k], 0)

        gained = returned(a, b) + returned(b, a) - returned(a, a) - returned(b, b)
        spared = -self._refits_added(a, b) - self._refits_added(b, a)
        helps = (spared >= 0) & ((gained > 0) | ((gained == 0) & (spared > 0)))
        pairs = np.stack([a[helps], b[helps]], axis=1)
        return [{a: b, b: a} for a, b in pairs[self._are_free(pairs)].tolist()]

    def make(self, trades: Iterable[_Trade]) -> set[int]:
        """Make the trades that help and are free. Returns the places that changed."""
        changed: set[int] = set()
        for trade in trades:
            if not (self._helps(trade) and all(self._may_take(*pair) for pair in trade.items())):
                continue
            skus = [sku for source in trade.values() for sku in self._skus[source]]
            places = [place for place, source in trade.items() for _ in self._skus[source]]
            locations = self._fit.location(np.array(places, np.int64), self._kind[skus])
            if self._trials.keep_if_free(skus, locations.tolist(), self._first[places].tolist()):
                shelves = [(self.has[source], self._skus[source]) for source in trade.values()]
                for place, shelf in zip(trade, shelves, strict=True):
                    self.has[place], self._skus[place] = shelf
                self.place_of[skus] = places
                changed.update(trade)
        self.traded[list(changed)] = True
        return changed

    def _refits_added(self, places: Ints, sources: Ints) -> Ints:
        """For each place, -1, 0 or 1: the change in refits if it gets the shelf at its source."""
        had = self.had[places]
        added: Ints = (self.has[sources] != had).astype(np.int64) - (self.has[places] != had)
        return added

    def _refit_pairs(self) -> Ints:
        """Refitted places with others that have their containers, as `place * places + other`."""
        places = np.flatnonzero(self.has != self.had)
        has, had, cost_class = self.has[places], self.had[places], self._trials.cost_class[places]
        same_cost = _matches(had << 32 | cost_class, has << 32 | cost_class, len(places))
        mutual = _matches(had << 32 | has, has << 32 | had, _PARTNERS)
        place, other = places[np.concatenate([same_cost, mutual], axis=1)]
        pairs: Ints = place * len(self.has) + other
        return pairs

    def _are_free(self, pairs: Ints) -> Bools:
        """Whether the shelves of each pair of places can trade at no cost."""
        load = np.bincount(self.place_of, minlength=len(self.has))
        counts = load[pairs.ravel()]
        skus = np.argsort(self.place_of, kind="stable")[spans(offsets(load)[pairs.ravel()], counts)]
        places = np.repeat(pairs[:, ::-1].ravel(), counts)
        return self._trials.are_free(
            offsets(counts)[::2], skus, self._fit.location(places, self._kind[skus])
        )

    def _returned(self, place: int, source: int) -> int:
        """The number of SKUs in their original slots if the shelf at `source` stood at `place`."""
        if self.has[source] != self.had[place]:
            return 0
        return [self._origin[sku] for sku in self._skus[source]].count(place)

    def _helps(self, trade: _Trade) -> bool:
        gained = refits = 0
        for place, source in trade.items():
            gained += self._returned(place, source) - self._returned(place, place)
            had = self.had[place]
            refits += int(self.has[source] != had) - int(self.has[place] != had)
        return (gained, -refits) > (0, 0) and refits <= 0

    def _may_take(self, place: int, source: int) -> bool:
        skus = self._problem.skus
        return not self._fixed[place] and all(
            self._sku_zone[sku] == self._zone[place] and skus.weight[sku] <= self._limit[place]
            for sku in self._skus[source]
        )
