"""A checkpoint keeps carts, restocking and volumes, and is refused where they do not add up."""

from dataclasses import replace

import numpy as np
import pytest

from pt_slap.model.warehouse import Carts, Restock, Seconds
from pt_slap.run.checkpoint.content import Checkpoint, same_problem
from pt_slap.run.checkpoint.image import Damaged, from_image, to_image
from pt_slap.run.checkpoint.store import Store
from tests.cases import with_settings
from tests.running import interrupted, ruled_problem


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = interrupted(ruled_problem(), tmp_path_factory.mktemp("run"), steps=20_000)
    return Store(folder).load(print).run


@pytest.fixture(scope="module")
def problem():
    """Every SKU fits every slot, so the run's plans stay valid."""
    plain = ruled_problem()
    orders, today, skus = plain.orders, plain.today, plain.skus
    sides = np.tile([10.0, 20, 5.5], (len(skus), 1))
    sides[0] = np.nan
    rich = replace(
        plain,
        orders=replace(
            orders, quantity=np.full(len(orders.sku), 1.1), cart=np.arange(len(orders)) // 3
        ),
        today=replace(
            today, litres=np.full(len(today), 64.0), dimensions=np.full((len(today), 3), 40.0)
        ),
        skus=replace(skus, litres=np.full(len(skus), 1.1), dimensions=sides),
    )
    carts = Carts(3, 20, 7.5, 100, 0.25, "recorded")
    return with_settings(rich, seconds=Seconds(tour=6.5), carts=carts, restock=Restock(90, 0.8))


def stored(problem, run):
    return from_image(bytes(to_image(Checkpoint(problem, run))), "it").problem


def changed(problem, part, name, change):
    table = getattr(problem, part)
    return replace(problem, **{part: replace(table, **{name: change(getattr(table, name))})})


def test_all_reads_back(problem, run):
    assert same_problem(stored(problem, run), problem)
    problem = changed(problem, "orders", "cart", lambda _: None)
    problem = with_settings(problem, carts=Carts(4, batching="proximity", window=50))
    assert stored(problem, run).warehouse == problem.warehouse


@pytest.mark.parametrize(
    ("part", "name"),
    [
        ("orders", "cart"),
        ("orders", "quantity"),
        *((part, name) for part in ("today", "skus") for name in ("litres", "dimensions")),
    ],
)
def test_another_value_makes_another_problem(problem, part, name):
    assert not same_problem(changed(problem, part, name, lambda values: 2 * values), problem)


@pytest.mark.parametrize(
    ("part", "name", "change", "flaw"),
    [
        ("orders", "cart", lambda cart: cart[1:], "the carts do not add up"),
        ("orders", "cart", lambda _: None, "do not suit the batching"),
        ("orders", "quantity", lambda _: None, "a quantity is missing"),
        ("orders", "quantity", lambda units: units * np.nan, "a quantity is missing"),
        ("orders", "quantity", lambda units: units * 1e14, "too large to add up"),
        ("skus", "litres", lambda litres: litres[1:], "the SKUs do not add up"),
        ("skus", "litres", lambda litres: litres * 0, "a volume is impossible"),
        ("skus", "litres", lambda litres: litres * np.nan, "an SKU's volume is missing"),
        ("skus", "dimensions", lambda sides: sides[:, :2], "the dimensions do not add up"),
        ("today", "litres", lambda litres: litres * np.nan, "a slot's volume is missing"),
        ("today", "litres", lambda _: None, "the dimensions do not add up"),
        ("today", "dimensions", lambda sides: sides * [1, np.nan, 1], "a dimension is missing"),
        ("today", "dimensions", lambda sides: sides * np.inf, "a volume is impossible"),
        ("warehouse", "restock", lambda _: None, "do not suit restocking"),
        ("warehouse", "restock", lambda _: Restock(1, 2), "fill must be above 0"),
        ("warehouse", "carts", lambda _: Carts(), "needs a capacity"),
    ],
)
def test_a_flaw_is_named(problem, run, part, name, change, flaw):
    with pytest.raises(Damaged, match=flaw):
        stored(changed(problem, part, name, change), run)
