"""Fits the range of temperatures to a problem.

Moving an SKU changes the cost by about its demand times the floor's cost scale. With d the demands
of the SKUs that can move, and u = min(1, median d) the weight of one order, and n orders to a tour:

    hot  = scale * (0.07 * sqrt(mean d^2) + 0.5 * u) / min(n, 5)
    cold = scale * (0.002 * median d + 0.02 * u) / sqrt(min(n, 5))

So neither the unit of time nor today's slotting has a say. Under a limit on moves or work, 0.03
takes the place of 0.07.
"""

import math

import numpy as np

from pt_slap.backends.encoding import Encoding
from pt_slap.model.warehouse import TICKS_PER_SECOND

_HOT = 0.07
"""Clusters of busy SKUs form just below this. One block of aisles does best at about 0.05, and many
aisles at 0.09. At twice as much, the search only undoes its start."""
_HOT_UNDER_A_LIMIT = 0.03
"""Most SKUs then stay, and few moves are not to be spent on heat."""
_COLD = 0.002
"""An ordinary SKU then hardly ever steps back by one bay. Half or twice as much does as well."""
_HOT_BARRIER, _COLD_BARRIER = 0.5, 0.02
"""Where SKUs are in only an order or two, the barrier is one order's cost. It is then crossed with
probability exp(-2) at the hot end, and exp(-50) at the cold one."""
_MOST_ORDERS_PER_TOUR = 5
"""The more orders share a tour, the less one pick adds to its walk. Beyond this many, what is left
is mostly the pick's own time."""


def fit_temperatures(encoding: Encoding) -> tuple[float, float]:
    """The hot and the cold end, in seconds."""
    demand = encoding.tables.item["demand"][encoding.movers] / encoding.objective.scale
    demand = demand[demand > 0] if demand.any() else np.ones(1)
    ordinary, busy = float(np.median(demand)), math.sqrt(np.mean(demand**2))
    one_order = min(1.0, ordinary)
    scale = max(encoding.floor.cost_scale, encoding.precision.unit) / TICKS_PER_SECOND
    objective = encoding.objective
    sharing = min(len(objective.cart) / len(objective.tour_weights), _MOST_ORDERS_PER_TOUR)
    hot = _HOT_UNDER_A_LIMIT if objective.limited else _HOT
    return (
        scale * (hot * busy + _HOT_BARRIER * one_order) / sharing,
        scale * (_COLD * ordinary + _COLD_BARRIER * one_order) / math.sqrt(sharing),
    )
