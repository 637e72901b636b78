"""Gives a seeded problem carts, restocking, or alternatives of size and zone."""

from dataclasses import replace

import numpy as np

from pt_slap.model.arrays import codes
from pt_slap.model.warehouse import Carts, Restock
from tests.cases import texts, with_settings


def with_carts(problem, seed=0, **carts):
    """Five orders a day, with quantities."""
    rng, orders = np.random.default_rng(seed), problem.orders
    day = np.datetime64("2025-01-01") + np.arange(len(orders)) // 5
    orders = replace(_with_quantities(orders, rng), day=day)
    if carts.get("batching") == "recorded":
        orders = replace(orders, cart=codes(day.view(np.int64), rng.integers(2, size=len(day))))
    seconds = replace(problem.warehouse.seconds, tour=41.5)
    return with_settings(replace(problem, orders=orders), carts=Carts(**carts), seconds=seconds)


def with_restocking(problem, seed=0, seconds=77.7):
    """Two volumes to each size, mixed on the shelves. Some SKUs fit only the larger slots, and a
    fifth must keep their size."""
    rng, today, skus = np.random.default_rng(seed), problem.today, problem.skus
    litres = 12.5 * (1 + codes(today.size)) * rng.choice([1, 4], len(today), p=[0.7, 0.3])
    room = 0.8 * litres[today.slot_of(len(skus))]
    bulk = np.maximum(np.round(room * rng.random(len(skus)) ** 3, 2), 0.01)
    size = np.where(rng.random(len(skus)) < 0.2, skus.size, "")
    return replace(
        with_settings(problem, restock=Restock(seconds, 0.8)),
        orders=_with_quantities(problem.orders, rng),
        today=replace(today, litres=litres),
        skus=replace(skus, size=size, litres=bulk),
    )


def with_alternatives(problem, seed=0):
    """Half of the SKUs may have a second size, and a third a second zone."""
    rng, today, skus = np.random.default_rng(seed), problem.today, problem.skus

    def widened(own, known, share):
        others = rng.choice(np.unique(known), len(own))
        pairs = zip(own, others, rng.random(len(own)) < share, strict=True)
        return texts(f"{one}|{other}" if more else one for one, other, more in pairs)

    size, zone = widened(skus.size, today.size, 0.5), widened(skus.zone, today.zone, 0.3)
    return replace(problem, skus=replace(skus, size=size, zone=zone))


def suits(problem, sku, size, zone, litres=None):
    """The rule, plainly, for an SKU and a slot."""
    skus, restock = problem.skus, problem.warehouse.restock
    sized = size in skus.size[sku].split("|") or bool(restock and not skus.size[sku])
    holds = not restock or round(restock.fill * litres, 9) >= skus.litres[sku]
    return sized and holds and zone in skus.zone[sku].split("|")


def _with_quantities(orders, rng):
    if orders.quantity is not None:
        return orders
    return replace(orders, quantity=rng.integers(1, 12, len(orders.sku)).astype(float))
