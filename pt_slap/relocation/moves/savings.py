"""What the moves of a list have saved so far."""

from dataclasses import replace

import numpy as np

from pt_slap.backends.delta import DeltaEvaluator, routing_seconds
from pt_slap.backends.encoding import encode
from pt_slap.batching.pricing import score
from pt_slap.model.arrays import Ints, offsets
from pt_slap.model.fit import fit_of
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY
from pt_slap.model.warehouse import TICKS_PER_SECOND

_PRICING_SECONDS = 6
"""The time allowed for exact running totals, and else for the scorer's corrections. A list prices
each line about once, and its figures are worth some waiting."""
_MOST_ANCHORS, _FIRST_ANCHOR = 16, 0.01
"""Estimates are corrected at anchors, which are spaced geometrically from this share of the picks
moved to the end. The first moves are those that a reader weighs most."""
_BATCHING_SECONDS = 5e-4
"""A guess at what batching an order by proximity takes. The clock must not decide the anchors."""


class Savings:
    """Follows the SKUs from some locations. Where the delta evaluator only estimates, the scorer
    prices some points of the list, and the error between them is shared out by the picks moved."""

    def __init__(self, problem: Problem, location_of: Ints) -> None:
        encoding = encode(problem)
        self._problem, self._location_of = problem, location_of.copy()
        self._evaluator = DeltaEvaluator(
            problem, location_of, encoding=encoding, patience=_PRICING_SECONDS
        )
        self._scoring_seconds = routing_seconds(encoding)[0]
        rebatched = problem.warehouse.batches_by_proximity  # The evaluator has fixed carts.
        self._scoring_seconds += rebatched * _BATCHING_SECONDS * len(problem.orders)
        self.exact = self._evaluator.exact and not rebatched

    def along(self, start: Ints, skus: Ints, locations: Ints) -> Ints:
        """Make the batches in turn. Returns the ticks saved before each, and after the last, which
        is always exact."""
        saved = offsets(-self._evaluator.shifts(start, skus, locations))
        if self.exact or not len(skus):
            return saved
        moved = offsets(1 + self._problem.orders.picks(len(self._location_of))[skus])[start]
        count = 1 + min(int(_PRICING_SECONDS / self._scoring_seconds), _MOST_ANCHORS)
        inner = np.searchsorted(moved, moved[-1] * np.geomspace(_FIRST_ANCHOR, 1, count)[:-1])
        anchors, costs, done = np.unique([0, *inner, len(moved) - 1]), [], 0
        for end in start[anchors].tolist():
            last = dict(zip(skus[done:end].tolist(), locations[done:end].tolist(), strict=True))
            self._location_of[list(last)], done = list(last.values()), end
            costs.append(self._cost())
        true = costs[0] - np.array(costs)
        saved += np.interp(moved, moved[anchors], true - saved[anchors]).astype(np.int64)
        saved[anchors] = true
        return saved

    def _cost(self) -> int:
        """Each SKU gets a slot of its own beside today's, since several may share a location."""
        today, fit = self._problem.today, fit_of(self._problem)
        kind, place = np.divmod(self._location_of, fit.places)
        each, first = np.arange(len(today)), np.unique(today.shelf, return_index=True)[1]
        slots = today.take(np.append(each, first[place]))
        slots = slots.with_containers(today, np.append(each, fit.example[kind]))
        sku = np.append(np.full(len(today), EMPTY), np.arange(len(place)))
        slots = replace(slots, sku=sku, reserve=np.zeros(len(sku), bool))
        return round(score(self._problem, slots).total_seconds * TICKS_PER_SECOND)
