from dataclasses import replace

import numpy as np
import pytest

from pt_slap.backends.encoding import encode
from pt_slap.backends.library import supported_paths
from pt_slap.model.checker import check_plan
from pt_slap.model.cost import score
from pt_slap.model.orders import Orders
from pt_slap.model.warehouse import PASSES, TICKS_PER_SECOND, Warehouse
from pt_slap.search.mean_field import Field
from pt_slap.search.regions import regions
from tests.cases import random_problem, random_warehouse
from tests.searching import fingerprint, new_search, ticks_of


@pytest.mark.parametrize("routing", ["return", "traverse"])
@pytest.mark.parametrize("passes", PASSES)
def test_stretches_price_a_slotting_exactly_when_each_band_is_one_bay(routing, passes):
    problem = random_problem(1, random_warehouse(1, routing=routing, passes=passes), bays=5)
    encoding, today, n_skus = encode(problem), problem.today, len(problem.skus)
    coarse, slot_of = regions(encoding), today.slot_of(n_skus)
    region = coarse.of_place[today.shelf]
    needs = coarse.needs((np.arange(len(coarse))[:, None] == region[slot_of]).astype(np.float32))

    # How often SKU 0 alone would need each stretch gives its cost in every slot.
    alone, orders = np.zeros_like(needs), problem.orders
    for order in orders.order_of_line()[orders.sku == 0]:
        others = orders.sku[orders.start[order] + 1 : orders.start[order + 1]]
        alone[:, 0] += needs[:, others].sum(axis=1) == 0
    costs = coarse.costs(alone, encoding.matrix.demand.astype(np.float32))[region, 0]
    true = np.array([ticks_of(problem, [slot, *slot_of[1:]]) for slot in range(len(today))])
    assert (costs - costs[0]) * encoding.unit_seconds == pytest.approx(
        (true - true[0]) / TICKS_PER_SECOND, abs=0.01
    )


@pytest.mark.parametrize("seed", range(8))
def test_its_slotting_keeps_every_rule(seed):
    problem = random_problem(seed, random_warehouse(seed), rules=True, fill=(1, 0.6)[seed % 2])
    field = Field(encode(problem), seed)
    for _ in range(3):
        field.iterate(np.float32(10 ** (seed + 1)))
    check_plan(problem, field.slotting())


def families():
    """Four families of SKUs that are never ordered together, scattered over four aisles."""
    problem, rng = random_problem(0, Warehouse(), sizes=1, levels=2), np.random.default_rng(0)
    order = np.repeat(np.arange(6000), 5)
    family = rng.integers(4, size=6000)[order]
    sku = np.where(rng.random(len(order)) < 0.15, rng.integers(64, size=len(order)), -1)
    sku = np.where(sku < 0, family + 4 * rng.integers(16, size=len(order)), sku)
    return replace(problem, orders=Orders.from_lines(order, sku))


def test_the_warm_up_finds_nearly_all_of_the_saving_before_any_step():
    problem = families()
    search = new_search(problem, steps=300_000)
    search.advance()
    before, warm = score(problem).total_seconds, search.best_seconds
    assert search.steps == 0
    assert score(problem, search.best_plan()).total_seconds == warm
    while not search.finished:
        search.advance()
    assert before - warm > 0.85 * (before - search.best_seconds)


def test_the_warm_up_is_the_same_on_every_vector_path_and_after_a_stop(monkeypatch):
    problem, results = families(), []
    for path in supported_paths():
        monkeypatch.setenv("PT_SLAP_VECTOR", path)
        search = new_search(problem, steps=10**6)
        untouched, polls = fingerprint(search), iter(range(100))
        search.advance(lambda polls=polls: next(polls) > 3)
        assert (fingerprint(search), search.state().round) == (untouched, 0)
        search.advance()
        results.append(fingerprint(search))
    assert all(result == results[0] != untouched for result in results)
