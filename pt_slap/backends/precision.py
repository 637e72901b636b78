"""The integer units and types in which the kernels count."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pt_slap.backends.kinds import Kinds
from pt_slap.backends.matrix import Matrix
from pt_slap.backends.tables import Rates
from pt_slap.errors import InputError
from pt_slap.model.arrays import Ints
from pt_slap.model.floor import Floor
from pt_slap.model.objective import Objective
from pt_slap.model.warehouse import TICKS_PER_SECOND, ticks

_NARROW_BAYS = 255
"""A depth is a byte."""
_NARROW_COST, _WIDE_COST = 2**28, 2**44
"""The most that an entry of the cost table may be. The shares of visits add up to twice as much,
and so does restocking where an item may not go. A sum of the three fits in 31 bits, and the wide
ones are also multiplied by shares of 12 bits."""
_FINEST = 1000
"""Under restocking, the table's unit is at least this part of the other times' divisor."""
_LONGEST_DETOUR = 2**15 - 8
"""A detour has 15 bits, and each of its terms may be rounded up."""
_COARSEST, _COARSEST_BAY = 2**-11, 1 / 4
"""The table's unit, as a share of the dearest pick, and of the walk past a bay. With a coarser one,
the search would misjudge depth."""


@dataclass(frozen=True, eq=False)
class Precision:
    unit: int
    """In ticks: the largest that divides every time, so that the scale of the times is nothing to
    the search. Under restocking that is 1."""
    rounding: int
    """The table's unit, in those. It divides all times but restocking, unless an entry could
    overflow."""
    exact: Rates
    rounded: Rates
    wide: str
    """Why the problem needs the wide kernels, which use no vector instructions; or nothing."""
    barred: int
    """`Tables.barred`."""


def precision_for(
    objective: Objective, floor: Floor, matrix: Matrix, kinds: Kinds, largest_shelf: int
) -> Precision:
    times = [floor.bay_time, floor.visit_time, floor.lift_time, ticks(objective.move_cost)]
    times += [objective.aisle_ticks]
    times += [floor.stops.distances.unit] if floor.stops else []
    unit = math.gcd(*times, *floor.tier_pick.tolist(), *floor.aisles.offset.tolist())
    unit = unit or TICKS_PER_SECOND
    tour = (
        floor.longest_walk(int(np.diff(matrix.tour_start).max()))
        + int(floor.tier_lift.max()) * floor.lift_time
    )
    own = int(matrix.picks.sum()) * int(floor.tier_pick.max())
    own += sum(kinds.refill.max(axis=1).tolist())
    exact_unit = 1 if kinds.refill.any() else unit
    if (int(objective.tour_weights.sum()) * tour + own) // exact_unit >= 2**61:
        raise InputError(
            "the times and distances are too large to add up exactly over so many orders; "
            "give them with fewer decimals"
        )

    demand = int(np.sort(matrix.picks)[-largest_shelf:].sum())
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
    most, table_unit, excess = _WIDE_COST if wide else _NARROW_COST, unit * rounding, kinds.excess
    if exact_unit < unit and rounding == 1:
        # Restocking has no common divisor with the other times, so it gains from a finer unit.
        room = most // max(largest, int(excess.max()) // unit, 1)
        if floor.stops:
            room = min(room, _LONGEST_DETOUR // (floor.dearest_stop // unit + 1))
        parts = range(max(min(room, _FINEST), 1), 0, -1)
        table_unit = unit // next(each for each in parts if unit % each == 0)
    # An item is as sure to leave a slot that costs the most as one that costs more.
    refill = np.where(kinds.allowed, np.minimum(excess // table_unit, most), 2 * most)
    exact = _rates(floor, exact_unit, kinds.refill, np.int64)
    rounded = _rates(floor, table_unit, refill, np.int64 if wide else np.int32)
    return Precision(exact_unit, table_unit // exact_unit, exact, rounded, wide, 2 * most)


def _rates(floor: Floor, unit: int, refill: Ints, kind: type[np.signedinteger[Any]]) -> Rates:
    half = unit // 2
    return Rates(
        ((floor.aisles.offset + half) // unit).astype(kind),
        ((floor.tier_pick + half) // unit).astype(kind),
        refill.astype(kind, copy=False),
        *((time + half) // unit for time in (floor.bay_time, floor.visit_time, floor.lift_time)),
    )
