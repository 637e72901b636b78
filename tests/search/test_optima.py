"""The search against brute force and against the optima of published instances."""

import csv
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import pt_slap
from pt_slap.model.checker import broken_rules, check_plan
from pt_slap.model.cost import order_costs, score
from pt_slap.model.orders import Orders
from pt_slap.model.routing import ON_ANY_FLOOR, ROUTINGS
from pt_slap.model.warehouse import PASSES, TICKS_PER_SECOND
from tests.cases import public_data, random_problem, random_warehouse, with_settings
from tests.floors import KINDS, on_floor
from tests.searching import MODELS, finished_search, routed


def every_cost(problem, slottings):
    """The ticks of each row of `slottings`, which gives a slot for each SKU."""
    orders, (count, skus) = problem.orders, slottings.shape
    copies = np.arange(count)[:, None]
    many = Orders(
        np.append((orders.start[:-1] + len(orders.sku) * copies).ravel(), count * len(orders.sku)),
        (orders.sku + skus * copies).ravel(),
    )
    costs = order_costs(many, slottings.ravel(), problem.today, problem.warehouse)
    return costs.total.reshape(count, -1).sum(axis=1)


def valid_slottings(problem):
    today, skus = problem.today, problem.skus
    slots = np.array(list(permutations(range(len(today)), len(skus))))
    home = today.slot_of(len(skus))
    fits = (today.size[slots] == skus.size) & (today.zone[slots] == skus.zone)
    fits &= today.max_weight[slots] >= skus.weight
    fits &= (slots == home) | ~(today.locked[slots] | today.locked[home])
    return slots[fits.all(axis=1)]


def tiny(seed, routing="return", passes="single", **shape):
    warehouse = random_warehouse(seed, 3, passes=passes)
    warehouse = replace(warehouse, layout=replace(warehouse.layout, floor_levels=1))
    shape = {"bays": 2, "levels": 2, "per_shelf": 1, "orders": 12, "lines": 3, "sizes": 1} | shape
    return routed(
        random_problem(seed, warehouse, aisles=3, **{"fill": 0.34} | shape), routing, seed
    )


@pytest.mark.parametrize(("routing", "passes"), MODELS)
@pytest.mark.parametrize("schedule", ["cooling", "tempering"])
def test_tiny_cases_reach_the_optimum(routing, passes, schedule):
    for seed, rules in enumerate([False, True]):
        problem = tiny(seed, routing, passes, rules=rules)
        optimum = every_cost(problem, valid_slottings(problem)).min() / TICKS_PER_SECOND
        search = finished_search(problem, steps=30_000, schedule=schedule, seed=seed)
        assert score(problem, search.best_plan()).total_seconds == optimum


@pytest.mark.slow
@pytest.mark.parametrize("routing", ON_ANY_FLOOR)
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_floor_reaches_the_optimum_of_brute_force(kind, routing):
    for seed in range(3):
        slots = tiny(seed, passes=PASSES[seed % 2], bays=3, levels=1, lines=7, fill=0.7)
        problem = on_floor(slots, kind, routing, seed)
        optimum = every_cost(problem, valid_slottings(problem)).min() / TICKS_PER_SECOND
        assert pt_slap.solve(problem, steps=30_000, device="cpu").after.total_seconds == optimum


@pytest.mark.parametrize("seed", range(6))
def test_the_best_plan_within_a_limit_or_a_cost_of_moves_is_found(seed):
    problem, limit = tiny(seed), seed % 3 + 1
    slottings = valid_slottings(problem)
    seconds = every_cost(problem, slottings) / TICKS_PER_SECOND
    moved = (slottings != problem.today.slot_of(len(problem.skus))).sum(axis=1)

    result = pt_slap.solve(problem, steps=30_000, max_moves=limit, device="cpu")
    assert result.summary["moves"] <= limit
    assert result.summary["after_seconds"] == seconds[moved <= limit].min()

    result = pt_slap.solve(problem, steps=30_000, move_cost=40.5, device="cpu")
    reached = result.summary["after_seconds"] + 40.5 * result.summary["moves"]
    assert reached == pytest.approx((seconds + 40.5 * moved).min())


def test_movable_shelves_reach_what_fixed_ones_cannot():
    problem = random_problem(3, aisles=1, bays=6, levels=1, per_shelf=3, sizes=3, fill=1)
    plans = {
        shelves: finished_search(with_settings(problem, shelves=shelves), steps=50_000).best_plan()
        for shelves in ("fixed", "movable")
    }
    assert plans["fixed"].name.tolist() == problem.today.name.tolist()
    assert len(set(plans["movable"].name)) == len(problem.today)
    assert broken_rules(problem, plans["movable"]) == []
    check_plan(with_settings(problem, shelves="movable"), plans["movable"])
    fixed, movable = (score(problem, plan).total_seconds for plan in plans.values())
    assert movable < fixed


def published(name):
    """An instance of the SLAPRP set. Each location holds two SKUs, and some SKUs are fixed."""
    text = (public_data("slaprp") / "instances" / name).read_text()
    rows = [list(map(int, line.split())) for line in text.splitlines() if line.strip()]
    (aisles, bays), (cross, bay, *_), (n_skus,), (n_orders,) = rows[:4]
    fixed = dict(rows[5 + n_orders :])
    free, slots = [sku for sku in range(1, n_skus + 1) if sku not in fixed], []
    for location in range(aisles * bays):
        pinned = [sku for sku, at in fixed.items() if at == location + 1]
        for _ in range(2):
            where = {"slot": str(len(slots)), "aisle": location // bays + 1, "level": 1}
            held = {"locked": "yes" * bool(pinned), "sku": f"S{(pinned or free).pop()}"}
            slots.append(where | held | {"bay": location % bays + 1})
    warehouse = {"seconds": {"aisle": 0, "bay": bay, "cross": cross, "pick": [0]}}
    if "Guo" in name:
        warehouse = {
            "seconds": {"order": 2, "aisle": 5, "bay": 1, "cross": 1, "pick": [0]},
            "layout": {"aisle_positions": {"1": 0, "2": 0, "3": 2, "4": 2}},
        }
    orders = [[f"S{sku}" for sku in order] for order in rows[5 : 5 + n_orders]]
    return pt_slap.load(orders, slots, warehouse=warehouse)


def optima():
    with (public_data("slaprp") / "optima.csv").open() as file:
        return {row["instance"]: int(row["optimum"]) for row in csv.DictReader(file)}


@pytest.mark.slow
def test_published_instances_reach_the_optima_that_we_computed():
    """The instances are Prunet, Absi and Cattaruzza's. The optima are not their paper's: they were
    computed for this project, with HiGHS and from a third party's rerun of the authors' solver."""
    budgets = {name: 5e5 if "Guo" in name else 3e4 for name in optima()}  # Guo's are the larger.
    reached = {k: finished_search(published(k), steps=n).best_seconds for k, n in budgets.items()}
    assert reached == optima()


@pytest.mark.slow
@pytest.mark.parametrize("routing", list(ROUTINGS)[1:])
def test_published_instances_match_brute_force_under_other_routings(routing):
    compared = 0
    for name in optima():
        problem = published(name)
        ordered = np.unique(problem.orders.sku)
        if "Guo" in name or len(problem.today) ** len(ordered) > 300_000:
            continue
        problem = with_settings(problem, routing=routing)
        assert not problem.today.locked.any()
        slots = np.array(list(permutations(range(len(problem.today)), len(ordered))))
        renumbered = replace(problem.orders, sku=np.searchsorted(ordered, problem.orders.sku))
        optimum = every_cost(replace(problem, orders=renumbered), slots).min() / TICKS_PER_SECOND
        assert finished_search(problem, steps=30_000).best_seconds == optimum, name
        compared += 1
    assert compared >= 5
