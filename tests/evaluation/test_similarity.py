from dataclasses import replace

import numpy as np
import pytest

from pt_slap.evaluation import batches, similarity
from pt_slap.evaluation.similarity import neighbour_similarity
from pt_slap.model.orders import Orders
from tests.cases import random_problem, random_warehouse, texts


def by_definition(problem):
    """Equation 5.1 with sets, over every pair of SKUs."""
    slots, n_skus = problem.today, len(problem.skus)
    slot = slots.slot_of(n_skus)
    order = problem.orders.order_of_line()
    orders = [set(order[problem.orders.sku == sku]) for sku in range(n_skus)]
    upper = slots.level > problem.warehouse.layout.floor_levels
    means = np.full(n_skus, np.nan)
    for i, a in enumerate(slot):
        values = [
            len(orders[i] & orders[j]) / len(orders[i] | orders[j])
            for j, b in enumerate(slot)
            if orders[i]
            and i != j
            and (slots.aisle[a], upper[a]) == (slots.aisle[b], upper[b])
            and abs(slots.bay[a] - slots.bay[b]) <= 1
        ]
        if values:
            means[i] = np.mean(values)
    return means


@pytest.mark.parametrize("seed", range(8))
def test_similarity_equals_the_papers_definition(seed, monkeypatch):
    monkeypatch.setattr(batches, "LINES_AT_ONCE", 97)
    problem = random_problem(seed, random_warehouse(seed), lines=3 + 9 * seed, fill=0.1 + seed / 9)
    sides = texts("LR"[slot % 2] for slot in range(len(problem.today)))
    problem = replace(problem, today=replace(problem.today, side=sides))
    found, expected = neighbour_similarity(problem, problem.today), by_definition(problem)
    np.testing.assert_allclose(found.by_sku, expected)
    assert found.mean == pytest.approx(np.nanmean(expected))
    assert found.complete


def test_three_skus_in_a_row_have_the_jaccard_means_of_their_neighbours():
    problem = random_problem(0, aisles=1, bays=3, levels=1, per_shelf=1, fill=1)
    orders = Orders.from_lines(np.array([0, 0, 1, 1, 1, 2, 3]), np.array([0, 1, 0, 1, 2, 0, 2]))
    found = neighbour_similarity(replace(problem, orders=orders), problem.today.holding(np.r_[:3]))
    np.testing.assert_allclose(found.by_sku, [2 / 3, (2 / 3 + 1 / 3) / 2, 1 / 3])


def test_an_sku_alone_has_no_value():
    problem = random_problem(0, fill=0)
    assert neighbour_similarity(problem, problem.today).mean is None


def test_crowded_bays_are_compared_in_part(monkeypatch):
    problem = random_problem(0, aisles=1, bays=1, levels=1, per_shelf=30, sizes=1, fill=1)
    everything = Orders.from_lines(np.zeros(30, int), np.arange(30))
    monkeypatch.setattr(similarity, "MOST_PAIRS", 90)
    found = neighbour_similarity(replace(problem, orders=everything), problem.today)
    assert not found.complete
    assert found.by_sku.tolist() == [1] * 30
