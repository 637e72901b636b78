"""Delta evaluators for planning moves, whose time does not grow with a very long history."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.backends.encoding import Encoding
from pt_slap.model.arrays import Bools, Floats, Ints
from pt_slap.model.problem import Problem
from pt_slap.model.routing import reroutes

MOST_LINES = 2_000_000
"""With more order lines than this, trials are priced on a sample, which bounds their time."""
_MOST_ROUTE_WORK = 800_000
"""The same where a move has to be fitted into a route. With a third of it, the first moves of
a list save about half as much."""


class SampledEvaluator(DeltaEvaluator):
    """Estimates trials from a sample of the orders. Moves that are kept are priced exactly."""

    def __init__(
        self, problem: Problem, shelf_of: Ints, weights: Floats | None, *, encoding: Encoding | None
    ) -> None:
        super().__init__(problem, shelf_of, weights, encoding=encoding)
        self._sample, self._scale = _sample(problem, shelf_of, weights, _share(problem))
        self._refused: set[bytes] = set()

    def trial(self, start: Ints, skus: Ints, shelves: Ints) -> Ints:
        return self._scale * self._sample.trial(start, skus, shelves)

    def shift(self, skus: Ints, shelves: Ints) -> int:
        self._sample.shift(skus, shelves)
        return super().shift(skus, shelves)

    def keep_if_free(self, start: Ints, skus: Ints, shelves: Ints) -> Bools:
        """A batch that the sample misjudges would be offered again and again; it is tried once."""
        kept = np.zeros(len(start) - 1, bool)
        for k, (first, end) in enumerate(pairwise(start.tolist())):
            batch = skus[first:end], shelves[first:end]
            key = np.concatenate(batch).tobytes()
            if key not in self._refused:
                kept[k] = super().keep_if_free(np.array([0, end - first]), *batch)[0]
            if kept[k]:
                self._sample.shift(*batch)
            else:
                self._refused.add(key)
        return kept

    def keep_one_if_free(self, skus: list[int], shelves: list[int]) -> bool:
        return bool(
            self.keep_if_free(np.array([0, len(skus)]), np.array(skus), np.array(shelves))[0]
        )


def _share(problem: Problem) -> float:
    """Of a long history, the share that a sample has."""
    return MOST_LINES / (3 * len(problem.orders.sku))


def _sample(
    problem: Problem, shelf_of: Ints, weights: Floats | None, share: float
) -> tuple[DeltaEvaluator, int]:
    """An evaluator of a sample of the orders, and the number of orders that each stands for."""
    orders = problem.orders
    size = 1 + int(len(orders) * share)
    some = np.sort(np.random.default_rng(0).choice(len(orders), size, replace=False))
    sample = replace(problem, orders=orders.take(some))
    evaluator = DeltaEvaluator(sample, shelf_of, None if weights is None else weights[some])
    return evaluator, len(orders) // size


def open_guide(problem: Problem, shelf_of: Ints) -> DeltaEvaluator:
    """An evaluator that only guides choices. Of a very long history it holds a sample."""
    if reroutes(problem.warehouse):
        lines = problem.orders.sizes.astype(float)
        work = lines @ (3 + lines / 12)  # in lines under `return`: fitted to tours of 1 to 700
        share = _MOST_ROUTE_WORK / work
        if share < 1:
            return _sample(problem, shelf_of, None, share)[0]
    elif len(problem.orders.sku) > MOST_LINES:
        return _sample(problem, shelf_of, None, _share(problem))[0]
    return DeltaEvaluator(problem, shelf_of)


def open_evaluator(
    problem: Problem,
    shelf_of: Ints,
    weights: Floats | None = None,
    encoding: Encoding | None = None,
) -> DeltaEvaluator:
    """An evaluator that suits the size of the history."""
    evaluator_class = SampledEvaluator if len(problem.orders.sku) > MOST_LINES else DeltaEvaluator
    return evaluator_class(problem, shelf_of, weights, encoding=encoding)
