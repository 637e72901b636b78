"""A small problem with every rule and every term of the cost, for the self-test."""

import numpy as np

from pt_slap.model.arrays import Ints, Texts
from pt_slap.model.orders import Orders
from pt_slap.model.problem import Problem, Skus
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.model.warehouse import Layout, Seconds, Warehouse

_AISLES, _BAYS, _LEVELS, _PER_SHELF = 16, 3, 3, 2
_ORDERS, _LINES = 200, 900


def specimen(routing: str, narrow: bool) -> Problem:
    """Unless `narrow`, its distances are so finely divided that they need wide cells."""
    rng = np.random.default_rng(0)
    aisle, bay, level, _ = np.indices((_AISLES, _BAYS, _LEVELS, _PER_SHELF)).reshape(4, -1)
    slots = len(aisle)
    home = rng.permutation(slots)[: slots * 5 // 6]
    sku = np.full(slots, EMPTY)
    sku[home] = np.arange(len(home))
    today = Slotting(
        aisle_names=tuple(_texts(np.arange(_AISLES))),
        name=_texts(np.arange(slots)),
        aisle=aisle,
        bay=bay + 1,
        level=level + 1,
        side=np.full(slots, "", object),
        size=_texts(rng.integers(2, size=slots)),
        zone=_texts((aisle + bay) % 5 // 4),
        max_weight=np.where(level == _LEVELS - 1, 5.0, np.inf),
        locked=rng.random(slots) < 0.03,
        reserve=np.zeros(slots, bool),
        sku=sku,
    )
    weight = np.minimum(rng.integers(1, 8, len(home)), today.max_weight[home])
    picked = (len(home) * rng.random(_LINES) ** 3).astype(np.int64)
    seconds = Seconds(bay=20, cross=3 if narrow else 3.001)
    layout = Layout(depot=5 if narrow else 5.001)
    return Problem(
        orders=Orders.from_lines(np.sort(np.arange(_LINES) % _ORDERS), picked, None),
        today=today,
        skus=Skus(today.name[home], today.size[home], today.zone[home], weight),
        warehouse=Warehouse(routing, "per-level", "movable", seconds, layout),
        held=np.zeros(slots, bool),
    )


def _texts(numbers: Ints) -> Texts:
    return numbers.astype(str).astype(object)
