from dataclasses import replace

import numpy as np
import pytest

from pt_slap.batching import pricing, proximity
from pt_slap.batching.proximity import by_proximity, windows
from pt_slap.errors import InputError
from pt_slap.host import machine
from pt_slap.host.library import supported_paths
from pt_slap.model import cost
from pt_slap.model.carts import carts_of, loads, oversize, with_carts
from pt_slap.model.refit import rearranged
from pt_slap.model.routing import IN_ONE_BLOCK, ON_ANY_FLOOR
from pt_slap.model.slotting import EMPTY
from pt_slap.model.warehouse import CAPACITIES, PASSES, Carts, Seconds
from tests.cases import ROOT, random_problem, random_warehouse, with_settings
from tests.floors import KINDS, on_floor

FLOORS = [(None, routing) for routing in IN_ONE_BLOCK]
FLOORS += [(kind, routing) for kind in KINDS for routing in ON_ANY_FLOOR]
LIMITS = {"orders": 4, "lines": 12, "units": 30, "weight": 45.5, "litres": 20}
BRIEF = 0.02
"""An effort at which every phase still runs."""


@pytest.fixture
def references(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    from benchmarks import batching_references

    return batching_references


def case(seed, count, kind=None, routing="s-shape", *, days=1, passes="single", longest=6, **carts):
    rng = np.random.default_rng(seed)
    warehouse = random_warehouse(seed, aisles=8, passes=passes)
    problem = random_problem(seed, warehouse, aisles=8, bays=8, orders=count, lines=longest)
    problem = on_floor(problem, kind, routing, seed) if kind else problem
    orders, skus = problem.orders, problem.skus
    weight, litres = rng.integers(1, 40, (2, len(skus))) / [[10], [20]]
    orders = replace(
        orders,
        day=np.datetime64("2025-01-01") + rng.integers(days, size=count),
        quantity=rng.integers(1, 5, len(orders.sku)).astype(float),
        time=rng.integers(86_400, size=len(orders.sku), dtype=np.int32),
    )
    return with_settings(
        replace(problem, orders=orders, skus=replace(skus, weight=weight, litres=litres)),
        routing=routing,
        seconds=replace(warehouse.seconds, tour=seed % 3 * 20.003),
        carts=Carts(**carts, batching="proximity"),
    )


def seconds_by_window(problem, cart):
    costs = cost.slotting_costs(with_carts(problem, cart), problem.today)
    return np.bincount(windows(problem), costs.total)


def assert_valid(problem, cart):
    (load, capacity), sizes = loads(problem), np.bincount(cart)
    assert len(cart) == len(problem.orders) and sizes.min() > 0
    for column, room in zip(load.T, capacity, strict=True):
        assert ((np.bincount(cart, column) <= room) | (sizes == 1)).all()
    assert len(set(zip(cart, problem.orders.day, windows(problem), strict=True))) == len(sizes)


@pytest.mark.parametrize("effort", [0, BRIEF])
@pytest.mark.parametrize("names", [*([name] for name in CAPACITIES), CAPACITIES, []], ids=str)
def test_carts_keep_their_capacities_days_and_windows(names, effort):
    problem = case(1, 200, days=3, window=29, **{name: LIMITS[name] for name in names})
    cart = by_proximity(problem, problem.today, effort)
    assert_valid(problem, cart)
    assert cart.max() < 150


def test_windows_are_consecutive_arrivals_of_one_day():
    problem = case(2, 100, days=3, orders=4, window=7)
    in_sevens = with_settings(problem, carts=Carts(orders=7))
    assert (windows(problem) == carts_of(in_sevens)).all()
    whole_days = with_settings(problem, carts=Carts(orders=4, batching="proximity"))
    assert (windows(whole_days) == np.unique(problem.orders.day, return_inverse=True)[1]).all()


@pytest.mark.parametrize("limit", [{"lines": 4}, {"weight": 0.01}])
def test_an_order_larger_than_a_cart_goes_alone(limit):
    problem = case(3, 60, **limit)
    cart, large = by_proximity(problem, problem.today, BRIEF), oversize(problem)
    assert_valid(problem, cart)
    assert large.any() and (np.bincount(cart)[cart[large]] == 1).all()


@pytest.mark.parametrize("passes", PASSES)
@pytest.mark.parametrize(("kind", "routing"), FLOORS)
def test_no_window_costs_more_than_by_arrival(kind, routing, passes):
    problem = case(4, 90, kind, routing, passes=passes, orders=4, window=40)
    arrival = seconds_by_window(problem, carts_of(problem))
    seeded, searched = (
        seconds_by_window(problem, by_proximity(problem, problem.today, effort))
        for effort in (0, BRIEF)
    )
    assert (seeded <= arrival).all() and (searched <= arrival).all()
    assert searched.sum() < seeded.sum()


@pytest.mark.parametrize(("kind", "routing"), FLOORS)
@pytest.mark.parametrize("name", ["orders", "lines", "weight"])
def test_a_dozen_orders_are_within_a_hundredth_of_the_exact_best(kind, routing, name, references):
    seed = FLOORS.index((kind, routing)) + len(name)
    limit = {name: LIMITS[name]}
    problem = case(seed, 10 + seed % 4, kind, routing, passes=PASSES[seed % 2], **limit)
    found = references.total(problem, by_proximity(problem, problem.today))
    best = references.exact(problem)
    assert best <= found <= (1.01 * best if kind and routing == "optimal" else best)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["orders", "lines", "weight"])
def test_fifteen_orders_of_a_long_history_are_within_a_hundredth_of_the_exact_best(
    name, references
):
    """The effort is what they would get among 50,000 orders."""
    for seed, routing in enumerate(IN_ONE_BLOCK):
        problem = case(seed, 15, None, routing, **{name: LIMITS[name]})
        found = references.total(
            problem, by_proximity(problem, problem.today, (15 / 50_000) ** 0.5)
        )
        assert found <= 1.01 * references.exact(problem)


@pytest.mark.parametrize(
    ("kind", "routing", "name"),
    [(None, "s-shape", "orders"), (None, "return", "weight"), ("blocks", "optimal", "lines")],
)
def test_proximity_beats_the_savings_algorithm(kind, routing, name, references):
    problem = case(5, 80, kind, routing, **{name: LIMITS[name]})
    found = references.total(problem, by_proximity(problem, problem.today, 0.3))
    assert found < references.savings(problem)


def test_orders_that_cost_less_apart_get_a_cart_each():
    """Under `midpoint`, a tour of two aisles walks through both, but of one only to its pick."""
    problem = with_settings(
        case(0, 300, None, "midpoint", longest=1, orders=300), seconds=Seconds()
    )
    slot = problem.today.slot_of(len(problem.skus))[problem.orders.sku]
    near = np.flatnonzero((problem.today.bay[slot] == 1) & (problem.today.aisle[slot] < 2))
    problem = with_settings(
        replace(problem, orders=problem.orders.take(near)), seconds=Seconds(lift=0)
    )
    cart, aisle = by_proximity(problem, problem.today), problem.today.aisle[slot[near]]
    assert len(set(aisle)) == 2 and len(set(zip(cart, aisle, strict=True))) == cart.max() + 1 == 2


@pytest.mark.parametrize(
    ("kind", "routing"), [(None, "return"), (None, "optimal"), ("blocks", "optimal")]
)
def test_threads_and_vector_paths_change_nothing(kind, routing, monkeypatch):
    problem = case(6, 300, kind, routing, days=9, orders=5, weight=60)
    expected = by_proximity(problem, problem.today, BRIEF)
    monkeypatch.setattr("pt_slap.batching.job._ORDERS_AT_ONCE", 40)
    for path in supported_paths():
        for cores in (1, 3):
            monkeypatch.setenv("PT_SLAP_VECTOR", path)
            monkeypatch.setattr(machine, "usable_cores", lambda cores=cores: cores)
            assert (by_proximity(problem, problem.today, BRIEF) == expected).all()


def test_a_large_window_is_batched_in_waves(monkeypatch):
    monkeypatch.setattr(proximity, "_LARGEST_WAVE", 60)
    problem = case(7, 400, days=2, orders=4)
    cart = by_proximity(problem, problem.today, BRIEF)
    assert_valid(problem, cart)
    assert (seconds_by_window(problem, cart) < seconds_by_window(problem, carts_of(problem))).all()


def test_a_plan_with_refitted_slots_is_batched_by_its_own_places(references):
    problem = case(8, 10, orders=3)
    today = problem.today
    plan = rearranged(today, today.sku, np.random.default_rng(0).permutation(today.shelf.max() + 1))
    assert set(plan.name) != set(today.name)
    moved = replace(problem, today=plan)
    assert references.total(moved, by_proximity(problem, plan)) == references.exact(moved)


def test_a_slotting_that_breaks_rules_is_still_priced():
    problem = case(9, 10, orders=3)
    misfits = replace(problem.skus, size=np.full(len(problem.skus), "no such size", object))
    cart = by_proximity(replace(problem, skus=misfits), problem.today)
    assert (cart == by_proximity(problem, problem.today)).all()


def test_an_ordered_sku_without_a_slot_is_refused():
    problem = case(10, 10, orders=3)
    sku = problem.today.sku
    lacking = problem.today.holding(np.where(sku == problem.orders.sku[0], EMPTY, sku))
    for price in (by_proximity, pricing.score):
        with pytest.raises(InputError, match="1 ordered SKUs have no slot"):
            price(problem, lacking)


def test_no_orders_need_no_carts():
    problem = case(11, 10, orders=3)
    problem = replace(problem, orders=problem.orders.take(np.arange(0)))
    assert len(by_proximity(problem, problem.today)) == 0
    assert pricing.score(problem).total_seconds == pricing.score(problem).tours == 0


def test_a_floor_that_takes_no_time_gets_the_fewest_carts():
    problem = with_settings(case(12, 40, orders=4), seconds=Seconds(0, 0, 0, 0, 0, (1,), tour=1))
    assert by_proximity(problem, problem.today, BRIEF).max() + 1 == 10


def test_carts_are_remembered_by_content(monkeypatch):
    calls = []
    monkeypatch.setattr(pricing, "_latest", {})
    monkeypatch.setattr(
        pricing, "by_proximity", lambda *given: calls.append(1) or by_proximity(*given)
    )

    def fresh():
        return case(13, 9, "graph", "sequence", orders=3, weight=50)

    problem = fresh()
    assert pricing.score(problem) == pricing.score(fresh()) and len(calls) == 1
    assert pricing.score(problem).tours == by_proximity(problem, problem.today).max() + 1
    today, skus, seconds = problem.today, problem.skus, problem.warehouse.seconds
    others = [
        replace(problem, today=today.holding(today.sku[::-1])),
        replace(problem, today=replace(today, sequence=-today.sequence)),
        replace(problem, skus=replace(skus, weight=2 * skus.weight)),
        replace(problem, orders=problem.orders.take(np.arange(8))),
        with_settings(problem, seconds=replace(seconds, tour=1)),
        with_settings(problem, carts=replace(problem.warehouse.carts, window=5)),
        with_settings(problem, graph=replace(problem.warehouse.graph, end=0)),
        with_settings(problem, routing="optimal"),
    ]
    for count, other in enumerate(others, 2):
        pricing.score(other)
        assert len(calls) == count
    assert len(pricing._latest) == pricing._REMEMBERED
