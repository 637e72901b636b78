"""Whatever is made from orders has the details of the same lines, or none."""

import numpy as np
import pytest

from pt_slap.demand.demand import weighted
from pt_slap.evaluation.backtest.holdout import hold_out
from pt_slap.readers import load

SLOTS = [{"slot": k, "aisle": 1, "bay": k, "level": 1, "sku": "ACE  "[k - 1]} for k in range(1, 6)]


@pytest.fixture(scope="module")
def problem():
    """B and D have no slot, and are ordered only from the 20th wave on."""
    rng, lines = np.random.default_rng(0), []
    for k in range(200):
        wave = int(rng.integers(40))
        sku = rng.choice(list("ACE" if wave < 20 else "BD" if wave % 5 == 0 else "ABCDE"))
        date = np.datetime64("2025-01-01") + np.timedelta64(1440 * wave + k, "m")
        order = f"S{rng.integers(3) + wave}"
        lines.append({"wave": wave, "order": order, "sku": sku, "qty": 1 + k, "date": str(date)})
    return load(lines, SLOTS, place_new=True)


def listed(orders, skus, only="ABCDE"):
    """Each order in plain values, with the lines of `only` some SKUs."""
    found = []
    for k, name in enumerate(orders.names()):
        lines = [
            (skus.name[orders.sku[line]], orders.quantity[line], orders.time[line])
            for line in range(orders.start[k], orders.start[k + 1])
            if skus.name[orders.sku[line]] in only
        ]
        if lines:
            found.append((name, orders.position[k], orders.day[k], lines))
    return found


@pytest.mark.parametrize("some", [[7, 3, 3, 30], []])
def test_take_carries_the_details(problem, some):
    whole, taken = listed(problem.orders, problem.skus), problem.orders.take(np.array(some, int))
    assert listed(taken, problem.skus) == [whole[k] for k in some]
    assert len(taken.first_times()) == len(some)


def test_a_holdout_drops_unknown_skus_and_keeps_the_details_of_the_rest(problem):
    later = problem.orders.day >= np.datetime64("2025-01-21")
    holdout = hold_out(problem, ~later, later)
    assert len(holdout.later.orders) < later.sum()
    for part, mask in ((holdout.earlier, ~later), (holdout.later, later)):
        expected = listed(problem.orders.take(np.flatnonzero(mask)), problem.skus, only="ACE")
        assert listed(part.orders, part.skus) == expected


def test_a_forecast_has_no_details(problem):
    orders = weighted(problem, half_life=10)[0].orders
    assert (orders.quantity, orders.time, orders.names()) == (None,) * 3
