from dataclasses import replace

import numpy as np
import pytest

from pt_slap.model.arrays import codes
from pt_slap.model.checker import broken_rules
from pt_slap.model.clusters import clustered, clusters
from pt_slap.model.orders import Orders
from pt_slap.model.placement import valid_start
from tests.cases import random_problem
from tests.sites import with_alternatives, with_restocking


def orders_within(cluster, seed, strays=0.0):
    """Orders of four lines from one cluster each, but for a share of the lines."""
    rng = np.random.default_rng(seed)
    chosen = rng.integers(cluster.max() + 1, size=20 * len(cluster))
    sku = np.concatenate([rng.choice(np.flatnonzero(cluster == each), 4) for each in chosen])
    sku = np.where(rng.random(len(sku)) < strays, rng.integers(len(cluster), size=len(sku)), sku)
    return Orders.from_lines(np.arange(len(sku)) // 4, sku)


@pytest.mark.parametrize("seed", range(3))
def test_clusters_are_found_among_stray_lines(seed):
    planted = np.random.default_rng(seed).permutation(90) % 6
    found = clusters(orders_within(planted, seed, strays=0.1), 92)
    assert codes(found[:90]).max() == codes(found[:90], planted).max() == 5
    assert len(set(found)) == 8, "an SKU with no orders is a cluster of its own"


@pytest.mark.parametrize("seed", range(3))
def test_few_clusters_span_two_aisles(seed):
    problem = random_problem(seed, aisles=5, bays=10, sizes=1)
    planted = np.random.default_rng(seed).permutation(len(problem.skus)) % 30
    problem = replace(problem, orders=orders_within(planted, seed))

    def in_their_clusters_aisle(plan):
        aisle = plan.aisle[plan.slot_of(len(planted))]
        return sum(np.bincount(aisle[planted == k]).max() for k in range(30)) / len(planted)

    assert in_their_clusters_aisle(problem.today) < 0.5
    assert in_their_clusters_aisle(clustered(problem, problem.today)) > 0.9


def test_orders_of_one_line_make_no_clusters():
    assert clusters(Orders.from_lines(np.arange(3), np.arange(3)), 3).tolist() == [0, 1, 2]


@pytest.mark.parametrize("site", [lambda problem, _: problem, with_restocking, with_alternatives])
@pytest.mark.parametrize("seed", range(8))
def test_every_sku_keeps_a_slot_that_suits_it(site, seed):
    problem = site(random_problem(seed, rules=True, orders=10 + 20 * seed), seed)
    start = valid_start(problem)
    plan = clustered(problem, start)
    assert not broken_rules(problem, plan)
    assert sorted(plan.sku) == sorted(start.sku) and (plan.sku != start.sku).any()
