"""Finds out which changes are free, and prices as few order lines as it can to do so."""

from typing import Any

import numpy as np

from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.model.arrays import Bools, Ints, offsets
from pt_slap.model.geometry import cost_classes
from pt_slap.model.problem import Problem
from pt_slap.model.refit import rows_like
from pt_slap.model.rules import Breaches, sku_rules, spots_of
from pt_slap.model.slotting import Slotting

_SHARE_OF_LINES = 0.25
"""The order lines that one search for free changes prices, as a share of the history.

A change is free by coincidence mostly where its SKUs have few orders, and those cost least to
price. The rest of the lines would take several times as long, and find next to nothing.
"""
_LEAST_LINES = 20_000
"""This many lines are priced within a millisecond, so a small problem has every change priced."""


class Trials:
    """A delta evaluator that is told only of moves which can change the cost.

    Those take an SKU that has orders to a `Fit.location` of another cost class or kind.
    Change `k` takes `skus[start[k]:start[k + 1]]` to the matching `locations`. It is not free if it
    breaks one of the site's rules, or splits a family further.
    """

    def __init__(
        self, problem: Problem, plan: Slotting, evaluator: DeltaEvaluator, location_of: Ints
    ) -> None:
        """The evaluator has SKU `k` at `location_of[k]`, as the plan does."""
        today, rules = problem.today, sku_rules(problem)
        rows = rows_like(today, plan)[plan.slot_of(len(location_of))]
        self._breaches = Breaches(rules, spots_of(today), rows) if rules.ruled.any() else None
        self._evaluator = evaluator
        self.picks = problem.orders.picks(len(location_of))
        """The order lines of each SKU."""
        self.cost_class = np.zeros(today.shelf.max() + 1, np.int64)
        """By place."""
        self.cost_class[today.shelf] = cost_classes(today, problem.warehouse)
        self._class_of_sku = self.class_of(location_of)
        self._budget = max(_LEAST_LINES, _SHARE_OF_LINES * len(problem.orders.sku))

    def class_of(self, location: Any) -> Any:
        """Of one location, or of several. Moves within a class are free."""
        place = location % len(self.cost_class)
        return location - place + self.cost_class[place]

    def affordable(self, start: Ints, skus: Ints, locations: Ints) -> Bools:
        """The changes with the fewest order lines to price, as far as the budget reaches."""
        lines = np.diff(offsets(self.picks[skus] * self._matter(skus, locations))[start])
        cheapest = np.argsort(lines, kind="stable")
        chosen = np.zeros(len(lines), bool)
        chosen[cheapest] = np.cumsum(lines[cheapest]) <= self._budget
        return chosen

    def are_free(
        self, start: Ints, skus: Ints, locations: Ints, among: Bools | None = None
    ) -> Bools:
        """Whether each change is free, if made alone.

        Only those `among` are priced, by default the affordable ones. The others count as not free.
        """
        free = self.affordable(start, skus, locations) if among is None else among.copy()
        priced, batches = self._to_price(start, skus, locations, free)
        if priced.any():
            free[priced] = self._evaluator.trial(*batches) <= 0
        return free

    def keep_each_if_free(self, start: Ints, skus: Ints, locations: Ints, rows: Ints) -> Bools:
        """Try the affordable changes in turn, and say which were kept. They must share no SKU."""
        kept = self.affordable(start, skus, locations)
        if self._breaches:
            for k in np.flatnonzero(kept):
                change = (
                    each[start[k] : start[k + 1]].tolist() for each in (skus, locations, rows)
                )
                kept[k] = self.keep_if_free(*change)
            return kept
        priced, batches = self._to_price(start, skus, locations, kept)
        if priced.any():
            kept[priced] = self._evaluator.keep_if_free(*batches)
        moved = np.repeat(kept, np.diff(start))
        self._class_of_sku[skus[moved]] = self.class_of(locations[moved])
        return kept

    def keep_if_free(self, skus: list[int], locations: list[int], rows: list[int]) -> bool:
        """Make one change if it is free, and say whether it was. `rows` are as in `rows_like`."""
        breaches, to = self._breaches, dict(zip(skus, rows, strict=True))
        if breaches and (breaches.more_aisles(to) > 0 or any(breaches.worsened(to))):
            return False
        moves = [
            (sku, location)
            for sku, location in zip(skus, locations, strict=True)
            if self.picks[sku] and self._class_of_sku[sku] != self.class_of(location)
        ]
        if moves:
            if not self._evaluator.keep_one_if_free(*map(list, zip(*moves, strict=True))):
                return False
            for sku, location in moves:
                self._class_of_sku[sku] = self.class_of(location)
        if breaches:
            breaches.shift(to)
        return True

    def _to_price(
        self, start: Ints, skus: Ints, locations: Ints, among: Bools
    ) -> tuple[Bools, tuple[Ints, Ints, Ints]]:
        """The changes `among` that have a move which matters, and those moves as batches."""
        moves = self._matter(skus, locations) & np.repeat(among, np.diff(start))
        counts = np.diff(offsets(moves.astype(np.int64))[start])
        return counts > 0, (offsets(counts[counts > 0]), skus[moves], locations[moves])

    def _matter(self, skus: Ints, locations: Ints) -> Bools:
        moves: Bools = self._class_of_sku[skus] != self.class_of(locations)
        return moves & (self.picks[skus] > 0)
