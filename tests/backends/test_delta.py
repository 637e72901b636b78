"""The delta evaluator against the plain scorer."""

import numpy as np
import pytest

from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.model.cost import order_costs
from pt_slap.model.objective import Objective
from pt_slap.model.warehouse import Seconds, Warehouse
from tests.cases import random_problem
from tests.searching import MODELS, ruled_problem, ticks_of


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("routing", "passes"), MODELS)
def test_it_prices_any_shifts(routing, passes, weighted):
    """Large batches are priced by a rebuild, and small ones line by line."""
    problem = ruled_problem(7, routing, passes, 19, bays=2, orders=400, lines=20)
    rng, shelf = np.random.default_rng(7), problem.today.shelf
    weights = rng.random(len(problem.orders)) if weighted else None
    objective, slot_of = Objective(problem, weights), problem.today.slot_of(len(problem.skus))

    def cost(slots):
        costs = order_costs(problem.orders, slots, problem.today, problem.warehouse).total
        return costs @ objective.whole_weights

    evaluator = DeltaEvaluator(problem, shelf[slot_of], weights, patience=np.inf)
    for turn in range(30):
        count = (1, 2, 5, 3, 100)[turn % 5]
        skus = rng.choice(len(slot_of), count, replace=False)
        slots = rng.integers(len(shelf) // (1 + turn % 4 * 4), size=count)
        after = slot_of.copy()
        after[skus] = slots
        change = pytest.approx((cost(after) - cost(slot_of)) / objective.scale, abs=0.51)
        batch = np.array([0, count]), skus, shelf[slots]
        assert evaluator.trial(*batch).tolist() == [change]
        there_and_back = [*shelf[slots].tolist(), *shelf[slot_of[skus]].tolist()]
        as_lists = [0, count, 2 * count], 2 * skus.tolist(), there_and_back
        assert evaluator.trial(*as_lists).tolist() == [change, 0]
        if turn % 3 == 0 or cost(after) <= cost(slot_of):
            assert evaluator.shift(*batch[1:]) == change
            slot_of = after


@pytest.mark.parametrize("aisles", [3, 150], ids=["by the deepest picks", "by the sorted picks"])
@pytest.mark.parametrize("cross", [0, 2])
@pytest.mark.parametrize(("routing", "passes"), [("return", "per-level"), ("traverse", "single")])
def test_it_follows_many_single_moves_among_few_places(routing, passes, cross, aisles):
    warehouse = Warehouse(routing, passes, seconds=Seconds(aisle=5, cross=cross))
    problem = random_problem(2, warehouse, aisles=aisles, bays=3, fill=2 / aisles, orders=60)
    rng, shelf = np.random.default_rng(0), problem.today.shelf
    slot_of = problem.today.slot_of(len(problem.skus))
    evaluator, near = DeltaEvaluator(problem, shelf[slot_of]), rng.choice(len(shelf), 12)
    cost = ticks_of(problem, slot_of)
    for sku in rng.integers(len(slot_of), size=300):
        slot_of[sku] = rng.choice(near)
        cost += evaluator.shift(np.array([sku]), shelf[slot_of[[sku]]])
        assert cost == ticks_of(problem, slot_of)


@pytest.mark.parametrize("routing", ["return", "optimal"])
def test_it_prices_very_long_tours(routing):
    problem = ruled_problem(1, routing, "single", bays=60, orders=6, lines=3000)
    assert problem.orders.sizes.max() > 512
    rng, shelf = np.random.default_rng(0), problem.today.shelf
    slot_of = problem.today.slot_of(len(problem.skus))
    evaluator, change = DeltaEvaluator(problem, shelf[slot_of]), 0
    before = ticks_of(problem, slot_of)
    for sku in rng.permutation(len(slot_of)):
        slot_of[sku] = rng.integers(40)
        change += evaluator.shift(np.array([sku]), shelf[slot_of[[sku]]])
    after = ticks_of(problem, slot_of)
    assert change == after - before != 0


def test_it_refuses_indices_out_of_range():
    problem = random_problem(0)
    places = problem.today.shelf[problem.today.slot_of(len(problem.skus))]
    evaluator = DeltaEvaluator(problem, places)
    for sku, shelf in [(-1, 0), (0, 10**6)]:
        with pytest.raises(IndexError):
            evaluator.shift(np.array([sku]), np.array([shelf]))
        with pytest.raises(IndexError):
            evaluator.shift([sku], [shelf])
    with pytest.raises(IndexError):
        evaluator.trial([0, 2], [0], [0])
