"""Lines added to the history for the SKUs whose demand the user gave.

An SKU that is like another takes that one's place in copies of its orders. Joining those orders
instead would make the two seem to be picked together, on one trip. An SKU with only a number of
lines joins orders from all over the history.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pt_slap.demand.new_products import mean_quantities, repeats
from pt_slap.model.arrays import Floats, Ints, codes, offsets, spans, uniform
from pt_slap.model.orders import Orders
from pt_slap.model.problem import Skus

_SEED = 2
"""Of the draws, which are the same in every run. `new_products.py` has 0 and 1."""


class _Lines(NamedTuple):
    """The added lines. Each is modelled on a line of the history."""

    sku: Ints
    model: Ints
    weight: Floats
    """Of its order."""


def with_expected(
    orders: Orders, skus: Skus, weights: Floats | None
) -> tuple[Orders, Floats | None]:
    """The orders with the added lines, then the added orders; and the weights of all, if given.

    Of the details, the result has only quantities and carts.
    """
    weight = np.ones(len(orders)) if weights is None else weights
    order = orders.order_of_line()
    sku, model, line_weight = _drawn(orders, skus, weight[order])
    if not len(sku):
        return orders, weights
    assert skus.like is not None
    host, alike = order[model], (skus.like != "")[sku]
    joins = ~alike & (orders.sizes[host] > 1) & (repeats(codes(host, sku)) == 0)

    # SKUs that are like different lines of one order share a copy of it, which keeps copies few.
    own = np.flatnonzero(~joins)
    copy = np.where(alike, repeats(codes(model, line_weight, alike)), -1 - np.arange(len(sku)))
    added = codes(host[own], line_weight[own], copy[own])
    first = own[np.unique(added, return_index=True)[1]]
    counts = orders.sizes[host[first]] * alike[first]
    copied = spans(orders.start[host[first]], counts)
    kept = np.ones(len(copied), bool)
    kept[(offsets(counts)[added] + (model - orders.start[host])[own])[alike[own]]] = False
    copied, copied_into = copied[kept], np.repeat(np.arange(len(first)), counts)[kept]

    into = host.astype(np.int64)
    into[own] = len(orders) + added
    quantity = orders.quantity
    if quantity is not None:
        units = np.where(alike, quantity[model], mean_quantities(orders, len(skus))[sku])
        quantity = np.concatenate([quantity, quantity[copied], units])
    extended = Orders.from_lines(
        np.concatenate([order, len(orders) + copied_into, into]),
        np.concatenate([orders.sku, orders.sku[copied], sku]),
        None if orders.day is None else np.append(orders.day, orders.day[host[first]]),
        quantity=quantity,
    )
    if orders.cart is not None:
        extended = replace(extended, cart=_with_added_carts(orders.cart, line_weight[first]))
    return extended, None if weights is None else np.append(weights, line_weight[first])


def _drawn(orders: Orders, skus: Skus, weight: Floats) -> _Lines:
    """`weight` is by line. An expected line counts as much as the mean line of the history."""
    assert skus.expected_lines is not None and skus.like is not None
    index = {name: k for k, name in enumerate(skus.name.tolist())}
    by_sku, start = np.argsort(orders.sku, kind="stable"), offsets(orders.picks(len(skus)))
    bits, reached = np.random.PCG64(_SEED), np.cumsum(weight)
    mean, usual = reached[-1] / len(weight), np.cumsum(np.square(weight))[-1] / reached[-1]

    def sample(running_total: Floats, count: float) -> Ints:
        """Stratified, and in proportion to the weights."""
        strata = max(round(count), 1)
        shares = (np.arange(strata) + uniform(bits.random_raw(strata))) / strata
        drawn: Ints = np.searchsorted(running_total, shares * running_total[-1])
        return drawn

    parts = [_Lines(by_sku[:0], by_sku[:0], weight[:0])]
    for sku in np.flatnonzero(skus.has_forecast & (skus.expected_lines != 0)).tolist():
        lines = skus.expected_lines[sku]
        if not skus.like[sku]:  # It has the weights of its hosts, which are mostly recent.
            model = sample(reached, lines * mean / usual)
            weights = weight[model]
        else:
            other = index[skus.like[sku]]
            model = by_sku[start[other] : start[other + 1]]
            weights = weight[model]
            if not np.isnan(lines):
                model = model[sample(np.cumsum(weights), lines)]
                weights = np.full(len(model), mean)
        parts.append(_Lines(np.full(len(model), sku), model, weights))
    return _Lines(*map(np.concatenate, zip(*parts, strict=True)))


def _with_added_carts(cart: Ints, weights: Floats) -> Ints:
    """Added orders of about one weight fill carts of the mean size, so that none is overloaded.
    `resampling.py` then mixes them with the others."""
    per_cart = len(cart) / (cart.max() + 1)
    rank = np.argsort(np.argsort(weights, kind="stable"))
    return np.append(cart, cart.max() + 1 + (rank / per_cart).astype(np.int64))
