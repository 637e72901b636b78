"""Lines added to the history for the SKUs that it is too short for.

A search gives an SKU that nobody has ordered the worst slot, and takes one that came out last week
for a slow mover. Added lines join real orders, since a new SKU seldom costs a trip of its own.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pt_slap.demand.ages import span_days, usual_horizon
from pt_slap.model.arrays import Bools, Floats, Ints, uniform
from pt_slap.model.orders import Orders

_MOST_RISE = 2
"""New SKUs keep their share of the lines, but few of them get at most this many times more each."""

_MOST_CATCH_UP = 3
"""A few days of sales say too little to be multiplied by more."""


class _Lines(NamedTuple):
    host: Ints
    """The order that gives the line its date and its weight."""
    sku: Ints
    apart: Bools
    """The line goes into a new order, with the other such lines of its host."""


def sampled(copies: Floats) -> Ints:
    """Each index as often as `copies` says. Fractions are carried over to the next."""
    whole = np.diff(np.rint(np.cumsum(copies)), prepend=0).astype(np.int64)
    return np.repeat(np.arange(len(copies)), whole)


def repeats(keys: Ints) -> Ints:
    """How often each key has come before."""
    in_turn, before = np.argsort(keys, kind="stable"), np.empty(len(keys), np.int64)
    before[in_turn] = np.arange(len(keys)) - np.searchsorted(keys[in_turn], keys[in_turn])
    return before


def with_new_products(
    orders: Orders, has_forecast: Bools, age: Floats, weights: Floats
) -> tuple[Orders, Floats]:
    """The orders with the added lines, then any added orders; and the weights of all.

    Of the details, the result has only quantities and carts. An added line has its SKU's mean
    quantity, and an added order joins its host's cart. SKUs that have a forecast get no lines here.
    """
    order, n_skus = orders.order_of_line(), len(has_forecast)
    line_age = np.nan_to_num(age, nan=span_days(age) - 1).astype(np.int32)[order]
    debut = np.full(n_skus, -1, np.int32)
    np.maximum.at(debut, orders.sku, line_age)
    unseen = _for_unseen(orders, age, weights, line_age, debut, has_forecast)
    young = _for_young(orders, weights[order], line_age, debut)
    host, sku, apart = _Lines(*(np.concatenate(both) for both in zip(unseen, young, strict=True)))
    if not len(host):
        return replace(
            orders.without_details(), quantity=orders.quantity, cart=orders.cart
        ), weights
    models, fresh = _new_orders(orders, host[apart])
    host[apart] = len(orders) + fresh
    source = np.concatenate([np.arange(len(orders)), models])
    day = None if orders.day is None else orders.day[source]
    lines = np.concatenate([order, host]), np.concatenate([orders.sku, sku])
    quantity = orders.quantity
    if quantity is not None:
        quantity = np.append(quantity, mean_quantities(orders, n_skus)[sku])
    cart = None if orders.cart is None else orders.cart[source]
    return replace(Orders.from_lines(*lines, day, quantity=quantity), cart=cart), weights[source]


def mean_quantities(orders: Orders, n_skus: int) -> Floats:
    """The units in a line of each SKU, as if it had one more line with the mean of all."""
    units = orders.units(n_skus)
    mean: Floats = (units + units.sum() / len(orders.sku)) / (orders.picks(n_skus) + 1)
    return mean


def _new_orders(orders: Orders, host: Ints) -> tuple[Ints, Ints]:
    """Pack lines into orders no longer than their hosts. Returns hosts, and each line's order."""
    keys, order = np.unique(host << 32 | repeats(host) // orders.sizes[host], return_inverse=True)
    return keys >> 32, order


def _for_unseen(
    orders: Orders, age: Floats, weights: Floats, line_age: Ints, debut: Ints, has_forecast: Bools
) -> _Lines:
    """SKUs that were never ordered get the demand, and the company, that such SKUs got before.

    Each added line copies a real one, of an SKU that had no history when the line's period began.
    Only the newer half of the history is asked: near its start, every SKU looks new.
    """
    unseen, horizon = np.flatnonzero((debut < 0) & ~has_forecast), usual_horizon(age)
    periods = span_days(age) // 2 // horizon
    period, debut_period = line_age // horizon, debut // horizon
    line = np.flatnonzero((period < periods) & (period == debut_period[orders.sku]))
    host = np.searchsorted(orders.start, line, "right") - 1
    unseen_then = np.searchsorted(np.sort(debut_period), period[line], "right")
    copies = np.minimum(_MOST_RISE * len(unseen) / unseen_then, 1)
    copies *= weights.sum() / weights[age < max(periods, 1) * horizon].sum()
    # With less than a line each they are dead stock, and any favour would go to a chance few.
    if not 0 < len(unseen) <= copies.sum():
        return _Lines(host[:0], unseen[:0], np.zeros(0, bool))
    only_new = np.bincount(host, minlength=len(orders)) == orders.sizes
    heaviest_first = np.argsort(-weights[host], kind="stable")
    host = host[heaviest_first][sampled(copies[heaviest_first])]
    # Each SKU in turn, in a new sequence each time round, so that no two keep meeting.
    draws = np.random.PCG64(0).random_raw((-(-len(host) // len(unseen)), len(unseen)))
    turns = np.argsort(draws, axis=1, kind="stable").ravel()[: len(host)]
    return _Lines(host, unseen[turns], only_new[host])


def _for_young(orders: Orders, line_weight: Floats, line_age: Ints, debut: Ints) -> _Lines:
    """An SKU that came out lately gets the lines that it would have had, on sale all along.

    Its first line only marks its debut, so it does not count towards its rate.
    """
    total, by_age = line_weight.sum(), np.bincount(line_age, line_weight)
    on_sale = np.cumsum(by_age)[debut] / total
    picks = np.maximum(np.bincount(orders.sku, line_weight, len(debut)) - 1, 0)
    missed = picks * (np.minimum(1 / on_sale, _MOST_CATCH_UP) - 1) * (2 * debut < len(by_age))
    usual_weight = np.square(line_weight).sum() / total
    sku = np.repeat(np.arange(len(debut)), np.rint(missed / usual_weight).astype(np.int64))
    draws = uniform(np.random.PCG64(1).random_raw(len(sku)))
    reached = np.cumsum(line_weight)
    host = np.searchsorted(orders.start, np.searchsorted(reached, draws * reached[-1]), "right")
    return _Lines(host - 1, sku, orders.sizes[host - 1] == 1)
