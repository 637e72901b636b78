"""Fits the range of temperatures to a problem."""

import math
from dataclasses import dataclass

import numpy as np

from pt_slap.backends.encoding import Encoding
from pt_slap.model.routing import AISLE_BY_AISLE

_HOT, _COLD = 0.06, 0.002
"""Temperatures, as shares of what it costs to move a busy SKU, and an ordinary one."""
_HOT_BARRIER, _COLD_BARRIER = 0.5, 0.02
"""Added to those, as shares of what one pick costs in one order."""
_USUAL_SWEEPS, _MOST_EXTRA_HEAT = 3000, 1.9
"""With more steps than so many for each SKU, the hot end rises, by up to this factor."""


@dataclass(frozen=True)
class Scale:
    """In the kernels' units. A swap costs about the demand of its SKUs times the stake."""

    stake: float
    """What one pick adds to an order in an average place, beyond what it must."""
    hot: float
    cold: float


def fit_scale(encoding: Encoding, steps: float = 0) -> Scale:
    """Busy SKUs set the hot end, and ordinary ones the cold end. Today's slotting has no say."""
    matrix = encoding.matrix
    demand = matrix.demand[encoding.arrays["mover"]].astype(float)
    demand = demand[demand > 0] if demand.any() else np.ones(1)
    # Where SKUs are in only an order or two, one order's cost is the barrier to get over.
    one_order = min(matrix.scale, float(np.median(demand)))
    # A search with many `steps` can afford to begin where even whole clusters melt.
    extra = min(max(math.cbrt(steps / len(demand) / _USUAL_SWEEPS), 1), _MOST_EXTRA_HEAT)
    hot = _HOT_BARRIER * one_order + extra * _HOT * float(np.sqrt(np.mean(demand**2)))
    cold = _COLD_BARRIER * one_order + _COLD * float(np.median(demand))
    stake = _stake(encoding)
    return Scale(stake, stake * hot, stake * cold)


def _stake(encoding: Encoding) -> float:
    places, rates = encoding.arrays["place"], encoding.numbers
    distance = np.abs(encoding.arrays["aisle"]["offset"])[places["aisle"]]
    walk = 2 * (rates["bay_rate"] * places["bay"].mean() + (distance - distance.min()).mean())
    if encoding.routing not in AISLE_BY_AISLE:  # A second aisle means a walk to the rear and back.
        walk += rates["bay_rate"] * rates["bays"]
    level = places["pick"] + rates["lift_rate"] * (places["lift"] > 0)
    return max(float(rates["visit_rate"] + walk + level.std() / 4), 1.0)
