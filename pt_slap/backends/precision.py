"""The integer units and types in which the kernels count."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pt_slap.backends.matrix import Matrix
from pt_slap.backends.tables import Rates
from pt_slap.errors import InputError
from pt_slap.model.floor import Floor
from pt_slap.model.objective import Objective
from pt_slap.model.warehouse import TICKS_PER_SECOND, ticks

_NARROW_BAYS = 255
"""A depth is a byte."""
_NARROW_COST, _WIDE_COST = 2**28, 2**44
"""The most that an entry of the cost table may be. A swap adds four of them, and the wide ones are
also multiplied by shares of 12 bits."""
_LONGEST_DETOUR = 2**15 - 8
"""A detour has 15 bits, and each of its terms may be rounded up."""
_COARSEST, _COARSEST_BAY = 2**-11, 1 / 4
"""The table's unit, as a share of the dearest pick, and of the walk past a bay. With a coarser one,
the search would misjudge depth."""


@dataclass(frozen=True, eq=False)
class Precision:
    unit: int
    """In ticks: the largest that divides every time, so that the scale of the times is nothing to
    the search."""
    rounding: int
    """The table's unit, in those. It is 1 unless an entry could overflow."""
    exact: Rates
    rounded: Rates
    wide: str
    """Why the problem needs the wide kernels, which use no vector instructions; or nothing."""


def precision_for(
    objective: Objective, floor: Floor, matrix: Matrix, largest_shelf: int
) -> Precision:
    times = [floor.bay_time, floor.visit_time, floor.lift_time, ticks(objective.move_cost)]
    times += [floor.stops.distances.unit] if floor.stops else []
    unit = math.gcd(*times, *floor.tier_pick.tolist(), *floor.aisles.offset.tolist())
    unit = unit or TICKS_PER_SECOND
    tour = (
        floor.longest_walk(int(np.diff(matrix.tour_start).max()))
        + int(floor.tier_lift.max()) * floor.lift_time
    )
    picks = int(matrix.demand.sum()) * int(floor.tier_pick.max())
    if (int(objective.whole_weights.sum()) * tour + picks) // unit >= 2**61:
        raise InputError(
            "the times and distances are too large to add up exactly over so many orders; "
            "give them with fewer decimals"
        )

    demand = int(np.sort(matrix.demand)[-largest_shelf:].sum())
    largest = (
        max(
            demand * floor.dearest_pick, 0 if floor.separable or floor.stops else floor.longest_pass
        )
        // unit
    )
    rounding, wide = largest // _NARROW_COST + 1, ""
    coarsest = min(_COARSEST * floor.dearest_pick, _COARSEST_BAY * floor.bay_time or math.inf)
    if floor.separable and floor.bays > _NARROW_BAYS:
        wide = f"an aisle has over {_NARROW_BAYS} bays"
    elif demand * floor.bays >= 2**31 or (rounding > 1 and rounding * unit > coarsest):
        wide = "the cost of the busiest SKUs does not fit 32 bits"
    if wide:
        rounding = largest // _WIDE_COST + 1
    if floor.stops:
        rounding = max(rounding, floor.dearest_stop // unit // _LONGEST_DETOUR + 1)
    rounded = _rates(floor, unit * rounding, np.int64 if wide else np.int32)
    return Precision(unit, rounding, _rates(floor, unit, np.int64), rounded, wide)


def _rates(floor: Floor, unit: int, kind: type[np.signedinteger[Any]]) -> Rates:
    half = unit // 2
    return Rates(
        ((floor.aisles.offset + half) // unit).astype(kind),
        ((floor.tier_pick + half) // unit).astype(kind),
        *((time + half) // unit for time in (floor.bay_time, floor.visit_time, floor.lift_time)),
    )
