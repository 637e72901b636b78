from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import pt_slap
from pt_slap.backends.cpu import price
from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.backends.encoding import encode
from pt_slap.demand.demand import weighted
from pt_slap.evaluation.baselines import at_random
from pt_slap.model.carts import carts_of
from pt_slap.model.cost import score
from pt_slap.model.fit import fit_of
from pt_slap.model.orders import Orders
from pt_slap.model.slotting import EMPTY
from pt_slap.model.warehouse import Carts, Restock, Seconds, Warehouse
from tests.cases import random_problem, texts, with_settings
from tests.relocation.replay import replay
from tests.searching import MODELS, ruled_problem
from tests.sites import with_alternatives, with_carts, with_restocking

CARTS = [{"orders": 3}, {"lines": 7}, {"batching": "recorded"}, {"orders": 4, "units": 60}]


def site(seed, routing, passes, **shape):
    shape = {"orders": 60, "lines": 4, "levels": 3, "bays": 4} | shape
    problem = ruled_problem(seed, routing, passes, **shape)
    return with_restocking(with_carts(problem, seed, **CARTS[seed % 4]), seed)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("seed", "model"), list(enumerate(MODELS)))
def test_the_kernels_price_as_the_scorer_does(seed, model, weighted):
    problem, rng = site(seed, *model, lines=3), np.random.default_rng(seed)
    encoding = encode(problem, rng.random(len(problem.orders)) if weighted else None)
    objective, shelving, count = encoding.objective, encoding.shelving, len(problem.skus)
    today, plan = problem.today, at_random(problem, seed)
    cost = price(encoding, shelving.rows(shelving.arrange(plan)))["cost"][0]
    assert encoding.in_ticks(cost) == objective.tour_ticks(plan)

    location = fit_of(problem).locations(today)
    evaluator = DeltaEvaluator(
        problem, location[today.slot_of(count)], encoding=encoding, patience=np.inf
    )
    skus, targets = np.arange(count), location[plan.slot_of(count)]
    change = (objective.tour_ticks(plan) - objective.tour_ticks(today)) / objective.scale
    assert evaluator.trial(np.array([0, count]), skus, targets)[0] == pytest.approx(change, abs=1)
    one_by_one = evaluator.shifts(np.arange(count + 1), skus, targets)
    assert one_by_one.sum() == pytest.approx(change, abs=count)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "model"), list(enumerate(MODELS)))
def test_a_plan_saves_and_its_moves_keep_every_rule(seed, model):
    options = [{}, {"half_life": 5}, {"max_moves": 30}, {"schedule": "paper"}, {"replicas": 3}]
    problem = site(seed, *model, lines=3)
    result = pt_slap.solve(problem, steps=15_000, device="cpu", **options[seed % 5])
    assert result.after.restock_seconds < result.before.restock_seconds
    assert result.summary["saving"] > 0.03
    replay(result._findings.outcome)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_alternatives_are_used_and_kept_through_repairs(seed):
    problem = with_alternatives(ruled_problem(seed, "return", "single", sizes=3), seed)
    rng, today = np.random.default_rng(seed), problem.today
    sku, some = today.sku.copy(), rng.choice(np.flatnonzero(~today.locked), 12, replace=False)
    sku[some] = np.append(sku[some[1:]], EMPTY)
    problem = replace(problem, today=today.holding(sku))
    outcome = pt_slap.solve(problem, steps=30_000, device="cpu")._findings.outcome
    replay(outcome)
    before, after = (each.size[each.slot_of(len(problem.skus))] for each in (today, outcome.plan))
    assert np.count_nonzero(before != after) > 5


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_the_search_finds_the_best_trade_of_refills_against_travel(seed):
    shape = {"aisles": 2, "bays": 3, "levels": 1, "per_shelf": 1, "orders": 12, "lines": 3}
    problem = with_restocking(random_problem(seed, **shape), seed, seconds=10)
    fit, count, costs = fit_of(problem), len(problem.skus), []
    for slots in map(np.array, permutations(range(len(problem.today)), count)):
        if fit.allows(np.arange(count), fit.kind[slots]).all():
            sku = np.full(len(problem.today), EMPTY)
            sku[slots] = np.arange(count)
            costs.append(score(problem, problem.today.holding(sku)).total_seconds)
    assert pt_slap.solve(problem, steps=20_000, device="cpu").after.total_seconds == min(costs)


def test_space_goes_by_the_square_root_of_flow():
    """Bartholdi and Hackman: flows of 90, 250 and 490 get 8, 13.33 and 18.67 of 40. A search takes
    slots as they are, so it is offered each division of the 40 in turn."""
    problem = random_problem(0, aisles=1, bays=3, levels=1, per_shelf=1, sizes=1, fill=1)
    each, seconds = np.arange(3), Seconds(aisle=0, bay=0.001)
    problem = replace(
        problem,
        orders=Orders(np.arange(4), each, quantity=np.array([90.0, 250.0, 490.0]) * 100),
        skus=replace(problem.skus, litres=np.full(3, 0.01)),
        warehouse=Warehouse(seconds=seconds, restock=Restock(60)),
    )
    costs = {}
    for division in [(8, 13.33, 18.67), (7, 14.33, 18.67), (8, 12.33, 19.67), (4.34, 12.05, 23.61)]:
        today = replace(problem.today, litres=np.array(division), sku=each[::-1])
        findings = pt_slap.solve(replace(problem, today=today), steps=2000, device="cpu")._findings
        assert tuple(findings.plan.litres[findings.plan.slot_of(3)]) == division
        costs[division] = findings.after.refills
    assert min(costs, key=costs.get) == (8, 13.33, 18.67)
    assert min(costs.values()) == pytest.approx((90**0.5 + 250**0.5 + 490**0.5) ** 2 / 40, 1e-6)


@pytest.mark.slow
def test_among_many_slots_each_sku_gets_the_square_root_of_its_flow():
    problem = random_problem(0, aisles=6, bays=8, per_shelf=1, sizes=1, fill=1)
    rng, count = np.random.default_rng(0), len(problem.skus)
    root, each = rng.integers(1, 13, count), np.arange(count)
    bulk = rng.choice([0.1, 0.2, 0.5], count)
    problem = replace(
        problem,
        orders=Orders(np.arange(count + 1), each, quantity=100 * root**2 / bulk),
        today=replace(problem.today, litres=10.0 * rng.permutation(root)),
        skus=replace(problem.skus, litres=bulk),
        warehouse=Warehouse(restock=Restock(60)),
    )
    # A cost for moving makes it begin from today's slotting, and not from a spreadsheet's.
    plan = pt_slap.solve(problem, steps=200_000, move_cost=0.001, device="cpu")._findings.plan
    assert plan.litres[plan.slot_of(count)].tolist() == (10 * root).tolist()


@pytest.mark.parametrize("carts", CARTS)
def test_drawn_carts_keep_the_demand_and_the_carts_sizes(carts):
    problem = with_restocking(with_carts(random_problem(3), **carts))
    drawn, weights = weighted(problem, None)
    count, times = len(problem.skus), round(1 / weights[0])
    assert np.array_equal(drawn.orders.units(count), times * problem.orders.units(count))
    had, has = (np.bincount(np.bincount(carts_of(each))) for each in (problem, drawn))
    assert has.tolist() == (times * had).tolist() and times > 8


@pytest.mark.slow
@pytest.mark.parametrize("batching", ["arrival", "recorded"])
def test_the_search_does_not_learn_which_orders_shared_a_cart(batching):
    """Each SKU has one order, and each cart four. Learning would put the four side by side."""
    problem = random_problem(0, aisles=8, bays=8, levels=2, per_shelf=2, sizes=1)
    each = np.arange(len(problem.skus))
    problem = replace(
        with_settings(problem, carts=Carts(orders=4, batching=batching)),
        orders=Orders(np.arange(len(each) + 1), each, cart=each // 4),
        skus=replace(problem.skus, size=texts(["s0"] * len(each))),
    )
    plan = pt_slap.solve(problem, steps=100_000, device="cpu")._findings.plan
    later = replace(problem.orders, sku=np.random.default_rng(0).permutation(each))
    own, other = (score(replace(problem, orders=o), plan) for o in (problem.orders, later))
    assert own.walking_seconds == pytest.approx(other.walking_seconds, rel=0.08)


def test_a_slotting_that_is_fitted_to_its_own_carts_is_not_made_worse():
    problem = random_problem(0, aisles=6, bays=4, levels=1, per_shelf=4, sizes=1, fill=1)
    shelves = np.random.default_rng(0).permutation(len(problem.today) // 4)
    picked = problem.today.sku.reshape(-1, 4)[np.append(shelves, shelves[:5])].ravel()
    orders = Orders(np.arange(len(picked) + 1), picked)
    problem = replace(with_settings(problem, carts=Carts(orders=4)), orders=orders)
    result = pt_slap.solve(problem, steps=10_000, device="cpu")
    assert result.after.total_seconds <= result.before.total_seconds


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_a_plan_pays_for_its_moves_and_an_extension_is_no_worse(seed, tmp_path):
    problem = random_problem(seed, aisles=3, bays=3, levels=2, orders=30, lines=3)
    problem = with_carts(problem, seed, orders=3, batching=("arrival", "proximity")[seed % 2])

    def cost(result):
        return result.after.total_seconds + 20 * result.summary["moves"]

    first = pt_slap.solve(problem, steps=3000, move_cost=20, device="cpu", out=tmp_path)
    assert cost(first) <= first.before.total_seconds
    assert cost(pt_slap.resume(tmp_path, steps=2000, device="cpu")) <= cost(first)
