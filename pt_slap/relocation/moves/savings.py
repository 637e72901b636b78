"""What the moves of a list have saved so far."""

import numpy as np

from pt_slap.backends.delta import DeltaEvaluator, routing_seconds
from pt_slap.backends.encoding import encode
from pt_slap.model.arrays import Ints, offsets
from pt_slap.model.cost import order_costs
from pt_slap.model.problem import Problem

_PATIENCE = 6
"""In seconds. A list prices each line about once, and its figures are worth some waiting."""
_MOST_ANCHORS, _FIRST_ANCHOR = 16, 0.01
"""Estimates are corrected at points from this share of the picks on, each a like factor after the
last. The first moves are those that a reader weighs most."""


class Savings:
    """Follows the SKUs from some places. Where the delta evaluator only estimates, the scorer
    prices some points of the list, and the error between them is shared out by the picks moved."""

    def __init__(self, problem: Problem, place_of: Ints) -> None:
        encoding = encode(problem)
        self._problem, self._place_of = problem, place_of.copy()
        self._evaluator = DeltaEvaluator(problem, place_of, encoding=encoding, patience=_PATIENCE)
        self._scoring_seconds = routing_seconds(encoding)[0]
        self.exact = self._evaluator.exact

    def along(self, start: Ints, skus: Ints, places: Ints) -> Ints:
        """Make the batches in turn. Returns the ticks saved before each, and after the last, which
        is always exact."""
        saved = offsets(-self._evaluator.shifts(start, skus, places))
        if self.exact or not len(skus):
            return saved
        moved = offsets(1 + self._problem.orders.picks(len(self._place_of))[skus])[start]
        count = 1 + min(int(_PATIENCE / self._scoring_seconds), _MOST_ANCHORS)
        inner = np.searchsorted(moved, moved[-1] * np.geomspace(_FIRST_ANCHOR, 1, count)[:-1])
        anchors, costs, done = np.unique([0, *inner, len(moved) - 1]), [], 0
        for end in start[anchors].tolist():
            last = dict(zip(skus[done:end].tolist(), places[done:end].tolist(), strict=True))
            self._place_of[list(last)], done = list(last.values()), end
            costs.append(self._cost())
        true = costs[0] - np.array(costs)
        saved += np.interp(moved, moved[anchors], true - saved[anchors]).astype(np.int64)
        saved[anchors] = true
        return saved

    def _cost(self) -> int:
        problem = self._problem
        slot = np.unique(problem.today.shelf, return_index=True)[1][self._place_of]
        return int(order_costs(problem.orders, slot, problem.today, problem.warehouse).total.sum())
