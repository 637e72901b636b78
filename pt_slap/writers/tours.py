"""Which orders share a tour, as a table that ORDERS can be joined to."""

from typing import Any

import numpy as np

from pt_slap.model.arrays import Ints, codes
from pt_slap.model.carts import arrivals
from pt_slap.model.orders import Orders


def tour_columns(orders: Orders, cart: Ints) -> dict[str, list[Any]]:
    """Tours count from 1, by the arrival of their first orders. The rows go tour by tour."""
    names, sequence = orders.names(), arrivals(orders)[0]
    assert names is not None
    _, first, inverse = np.unique(cart[sequence], return_index=True, return_inverse=True)
    tour = codes(first)[inverse] + 1
    rows = np.argsort(tour, kind="stable")
    return {"order": names[sequence[rows]].tolist(), "tour": tour[rows].tolist()}
