"""The design matrix: how often each time of the cost model falls between two scans.

The model says what a tour takes, but not when the scanner is used: before the pick or after it, and
so on. So each part has several *placements*, and the scans choose among them.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pt_slap.calibration.timeline import Timeline
from pt_slap.model.arrays import Bools, Floats, codes, is_first
from pt_slap.model.geometry import measure
from pt_slap.model.legs import legs_of, unit_times
from pt_slap.model.scans import Scans

_MOST_LEVELS = 16
"""Higher ones share the time of this one, to keep the matrix small."""


@dataclass(frozen=True, eq=False)
class Part:
    """Some times of the model."""

    times: Mapping[str, float]
    """As the warehouse has them."""
    placements: list[Floats]
    """The likeliest first. Each has a row for each pick, and a column for each time."""
    walking: bool = False


def pick_name(level: int) -> str:
    return f"pick, level {min(level, _MOST_LEVELS)}"


def parts_of(line: Timeline, scans: Scans) -> list[Part]:
    """The parts of a tour that these slots and settings have."""
    slotting, warehouse = scans.slotting, scans.warehouse
    seconds, slot, tour, first = warehouse.seconds, line.slot, line.tour, line.first
    geometry, last = measure(slotting, warehouse), np.roll(first, -1)

    def around_tours(marked: Bools) -> list[Floats]:
        """All of a tour's at once: before its first scan, or after its last."""
        count = np.bincount(tour, marked).astype(float)[tour]
        return [count * first, _delayed(count * last)]

    def part(name: str, *placements: Floats | Bools, walking: bool = False) -> Part:
        columns = [np.asarray(each, float)[:, None] for each in placements]
        return Part({name: getattr(seconds, name)}, columns, walking)

    legs = legs_of(slotting, warehouse, slot, tour, scans.timed_paths)
    walks = [it.there + _delayed(it.back) for it in legs] + [it.there + it.back for it in legs]
    parts = [Part(unit_times(warehouse, scans.timed_paths), walks, walking=True)]
    if slotting.has_aisles:
        enters = is_first(codes(tour, geometry.pass_[slot], slotting.aisle[slot]))
        parts.append(part("aisle", enters, walking=True))

    levels = np.arange(1, min(slotting.level.max(), _MOST_LEVELS) + 1)
    picks = (np.minimum(slotting.level[slot], _MOST_LEVELS)[:, None] == levels).astype(float)
    given = {pick_name(k): seconds.pick[min(k, len(seconds.pick)) - 1] for k in levels.tolist()}
    parts.append(Part(given, [picks, _delayed(picks)]))
    if geometry.lift.any():
        lifts = is_first(codes(tour, geometry.lift[slot])) & (geometry.lift[slot] > 0)
        parts.append(part("lift", lifts, _delayed(lifts), *around_tours(lifts)))

    opens = is_first(line.order)
    if warehouse.carts:
        parts += [part("order", *around_tours(opens), opens), part("tour", first)]
    else:  # Each order is a tour, so the two times are one.
        parts.append(Part({"order": seconds.order + seconds.tour}, [first[:, None].astype(float)]))
    return parts


def _delayed(counts: Floats | Bools) -> Floats:
    """What happens after a scan shows in the next gap."""
    return np.roll(counts, 1, axis=0).astype(float, copy=False)
