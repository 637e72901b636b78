"""Checks the orders that were read from a checkpoint."""

import numpy as np

from pt_slap.model.arrays import Ints
from pt_slap.model.orders import NO_TIME, Orders
from pt_slap.run.checkpoint.conditions import have_length, need, within
from pt_slap.run.checkpoint.tree import Malformed


def check_orders(orders: Orders, n_skus: int) -> None:
    start, sku, day = orders.start, orders.sku, orders.day
    need(start.ndim == sku.ndim == 1 and len(start) > 1, "the orders do not add up")
    need(_divides(start, len(sku)), "an order's lines are out of range")
    need(within(sku, 0, n_skus - 1), "an order has an unknown SKU")
    rises = sku[1:] > sku[:-1]
    rises[start[1:-1] - 1] = True
    need(rises.all(), "an order's SKUs are not in sequence")
    need(day is None or have_length(len(orders), day), "the dates do not add up")
    need(orders.cart is None or have_length(len(orders), orders.cart), "the carts do not add up")
    _check_lines(orders)
    _check_names(orders)


def _divides(start: Ints, length: int) -> bool:
    """Whether these are the offsets of segments that are not empty, and cover the length."""
    return bool(start[0] == 0 and start[-1] == length and (start[1:] > start[:-1]).all())


def _check_lines(orders: Orders) -> None:
    quantity, time = orders.quantity, orders.time
    if quantity is not None:
        need(have_length(len(orders.sku), quantity), "the quantities do not add up")
        need(not ((quantity <= 0) | np.isinf(quantity)).any(), "a quantity is impossible")
    if time is not None:
        need(have_length(len(orders.sku), time), "the times do not add up")
        need(orders.day is not None and time.min() >= NO_TIME, "a time of day is impossible")


def _check_names(orders: Orders) -> None:
    position, packed = orders.position, orders.packed_names
    if position is None or packed is None:
        need(position is None and packed is None, "the orders lack their names or positions")
        return
    need(have_length(len(orders), position), "the positions do not add up")
    need(within(position, 0, packed.count(0)), "an order has no name")
    try:
        packed.decode(errors="surrogatepass")
    except UnicodeDecodeError:
        raise Malformed("an order's name is not UTF-8") from None
