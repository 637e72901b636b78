"""Delta evaluators for planning moves, whose time does not grow with a very long history."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.backends.encoding import Encoding
from pt_slap.model.arrays import Bools, Floats, Ints
from pt_slap.model.carts import carts_of, with_carts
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
        self,
        problem: Problem,
        location_of: Ints,
        weights: Floats | None,
        *,
        encoding: Encoding | None,
    ) -> None:
        super().__init__(problem, location_of, weights, encoding=encoding)
        self._sample, self._scale = _sample(problem, location_of, weights, _share(problem))
        self._refused: set[bytes] = set()

    def trial(self, start: Ints, skus: Ints, locations: Ints) -> Ints:
        return self._scale * self._sample.trial(start, skus, locations)

    def shift(self, skus: Ints, locations: Ints) -> int:
        self._sample.shift(skus, locations)
        return super().shift(skus, locations)

    def keep_if_free(self, start: Ints, skus: Ints, locations: Ints) -> Bools:
        """A batch that the sample misjudges would be offered again and again; it is tried once."""
        kept = np.zeros(len(start) - 1, bool)
        for k, (first, end) in enumerate(pairwise(start.tolist())):
            batch = skus[first:end], locations[first:end]
            key = np.concatenate(batch).tobytes()
            if key not in self._refused:
                kept[k] = super().keep_if_free(np.array([0, end - first]), *batch)[0]
            if kept[k]:
                self._sample.shift(*batch)
            else:
                self._refused.add(key)
        return kept

    def keep_one_if_free(self, skus: list[int], locations: list[int]) -> bool:
        return bool(
            self.keep_if_free(np.array([0, len(skus)]), np.array(skus), np.array(locations))[0]
        )


def _share(problem: Problem) -> float:
    """Of a long history, the share that a sample has."""
    return MOST_LINES / (3 * len(problem.orders.sku))


def _sample(
    problem: Problem, location_of: Ints, weights: Floats | None, share: float
) -> tuple[DeltaEvaluator, int]:
    """An evaluator of a sample of the tours, and the number of tours that each stands for."""
    cart = carts_of(problem)
    problem, tours = (
        with_carts(problem, cart) if problem.warehouse.carts else problem,
        int(cart.max()) + 1,
    )
    size = 1 + int(tours * share)
    chosen = np.zeros(tours, bool)
    chosen[np.random.default_rng(0).choice(tours, size, replace=False)] = True
    some = np.flatnonzero(chosen[cart])
    sample = replace(problem, orders=problem.orders.take(some))
    evaluator = DeltaEvaluator(sample, location_of, None if weights is None else weights[some])
    return evaluator, tours // size


def open_guide(
    problem: Problem, location_of: Ints, weights: Floats | None = None
) -> DeltaEvaluator:
    """An evaluator that only guides choices. Of a very long history it holds a sample."""
    if reroutes(problem.warehouse):
        lines = np.bincount(carts_of(problem), problem.orders.sizes)
        work = lines @ (3 + lines / 12)  # in lines under `return`: fitted to tours of 1 to 700
        share = _MOST_ROUTE_WORK / float(work)
        if share < 1:
            return _sample(problem, location_of, weights, share)[0]
    elif len(problem.orders.sku) > MOST_LINES:
        return _sample(problem, location_of, weights, _share(problem))[0]
    return DeltaEvaluator(problem, location_of, weights)


def open_evaluator(
    problem: Problem,
    location_of: Ints,
    weights: Floats | None = None,
    encoding: Encoding | None = None,
) -> DeltaEvaluator:
    """An evaluator that suits the size of the history."""
    evaluator_class = SampledEvaluator if len(problem.orders.sku) > MOST_LINES else DeltaEvaluator
    return evaluator_class(problem, location_of, weights, encoding=encoding)
