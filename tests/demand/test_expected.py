"""The demand that the user expects of new SKUs, from the search's orders to the plan."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import pt_slap
from pt_slap.demand.demand import weighted
from pt_slap.evaluation.backtest.holdout import hold_out
from pt_slap.run.checkpoint.content import Checkpoint, same_problem
from pt_slap.run.checkpoint.image import Damaged, from_image, to_image
from pt_slap.run.checkpoint.store import Store
from tests.readers.forms import tours
from tests.running import interrupted

NEW = {"TWIN": (None, "P0"), "HALF": (60, "P0"), "BUSY": (200, ""), "DEAD": (0, "")}
CARTS = {"carts": {"orders": 4}, "restock": {"seconds": 60}}


def site(**warehouse):
    """Twenty stocked SKUs at the front, and the free slots at the rear."""
    rng = np.random.default_rng(0)
    order = np.repeat(np.arange(400), rng.integers(1, 4, 400))
    orders = {
        "order": order,
        "sku": [f"P{int(20 * draw**2)}" for draw in rng.random(len(order))],
        "date": np.datetime64("2025-01-01") + order // 4,
        "qty": rng.integers(1, 4, len(order)),
    }
    names = [f"P{k}" for k in range(20)]
    slots = [
        {
            "slot": f"S{k}",
            "aisle": 1 + k % 2,
            "bay": 1 + k // 2,
            "level": 1,
            "litres": 50,
            "sku": sku,
        }
        for k, sku in enumerate(names + [""] * 6)
    ]
    skus = [
        {"sku": sku, "litres": 1, "expected_lines": lines, "like": like, "family": "", "stack": ""}
        for sku, (lines, like) in (dict.fromkeys(names, (None, "")) | NEW).items()
    ]
    return pt_slap.load(orders, slots, skus=skus, warehouse=warehouse, place_new=True)


def lines_by_sku(problem, weights):
    orders = problem.orders
    each = None if weights is None else np.repeat(weights, orders.sizes)
    counts = np.bincount(orders.sku, each, len(problem.skus))
    return dict(zip(problem.skus.name, counts, strict=True))


def test_the_search_sees_the_expected_lines_and_company():
    problem = site()
    searched, weights = weighted(problem, None)
    lines = lines_by_sku(searched, weights)
    assert weights is None
    assert [lines[name] for name in NEW] == [lines_by_sku(problem, None)["P0"], 60, 200, 0]

    def company(of, name):
        return Counter(sku for tour in tours(of) if name in tour for sku in tour if sku != name)

    assert company(searched, "TWIN") == company(problem, "P0")
    assert company(searched, "HALF").keys() <= company(problem, "P0").keys()
    assert tours(weighted(problem, None)[0]) == tours(searched)


@pytest.mark.parametrize(("half_life", "settings"), [(7, {}), (None, CARTS), (7, CARTS)])
def test_they_keep_their_share_under_a_half_life_and_carts(half_life, settings):
    problem = site(**settings)
    searched, weights = weighted(problem, half_life)
    lines = lines_by_sku(searched, weights)
    assert lines["TWIN"] == pytest.approx(lines["P0"], rel=0.1)
    assert lines["BUSY"] / lines["HALF"] == pytest.approx(200 / 60, rel=0.15)
    assert lines["DEAD"] <= 0.1 * lines["HALF"] * bool(settings)  # Carts give each SKU a little.
    if settings:
        assert (searched.orders.quantity > 0).all()
        assert np.bincount(searched.orders.cart).max() <= 4


@pytest.mark.parametrize("settings", [{}, CARTS])
def test_a_busy_new_sku_gets_a_good_slot_and_totals_stay_real(settings):
    problem = site(**settings)
    result = pt_slap.solve(problem, steps=5000, device="cpu", threads=1)
    bay = {name: 1 + int(result.plan[name][1:]) // 2 for name in NEW}
    assert max(bay["BUSY"], bay["TWIN"]) <= 4 < 10 <= bay["DEAD"]
    after = pt_slap.score(problem, result.plan)
    assert (result.summary["after_seconds"], after.lines) == (
        after.total_seconds,
        len(problem.orders.sku),
    )


def test_a_backtest_has_neither_the_new_skus_nor_their_forecast():
    problem = site(rules={"together": "family"})
    earlier = np.arange(len(problem.orders)) < 300
    skus = hold_out(problem, earlier, ~earlier).earlier.skus
    assert len(skus) == len(skus.together) == 20 and not skus.has_forecast.any()


def test_a_checkpoint_keeps_the_forecast_the_rules_and_the_minutes(tmp_path):
    rules = {"max_aisle_share": 1, "apart": "family", "together": "family", "bottom_first": "stack"}
    problem = site(rules=rules | {"together_seconds": 9}, moves={"refit_minutes": 2.5})
    stored = Store(interrupted(problem, tmp_path, rounds=1, steps=5000)).load(print)
    assert same_problem(stored.problem, problem)
    for flaw in {"apart": None}, {"like": problem.skus.name}, {"expected_lines": None}:
        flawed = replace(problem, skus=replace(problem.skus, **flaw))
        with pytest.raises(Damaged):
            from_image(bytes(to_image(Checkpoint(flawed, stored.run))), "it")
