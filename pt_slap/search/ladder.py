"""The host's part in replica exchange, and resampling. `kernels/iteration/exchange.h` trades."""

from dataclasses import replace

import numpy as np

from pt_slap.backends.tables import NEVER, Records
from pt_slap.model.arrays import Floats, Ints
from pt_slap.search.state import Ladder

RESAMPLINGS = 50
"""In a whole schedule, if it has as many scans."""
_MANY_REPLICAS, _SETTLED = 8, 0.92
"""Hot costs are noisy, so among fewer replicas resampling would soon leave one chance lineage.
They run apart until this progress, when the best can be told."""
_CULLED = 4
"""Resampling replaces one replica in this many."""
_LOOSEST = 2.0**62
"""A tolerance that any gap is within."""


def even_ladder(rungs: int) -> Ladder:
    return Ladder(
        spacing=np.linspace(0, 1, rungs),
        replica=np.arange(rungs),
        heading=np.zeros(rungs, np.int64),
        rejection=np.zeros(rungs - 1),
    )


def _pair_temperatures(temperatures: Floats) -> Floats:
    """t = 1 / (1 / T_low - 1 / T_high), by scan and pair. The pair trades with the probability
    min(1, exp(-gap / t)), where the gap is the higher rung's energy less the lower's."""
    return 1 / np.maximum(-np.diff(1 / temperatures), 1 / _LOOSEST)


def tolerances(temperatures: Floats, first_scan: int, variates: Floats) -> Ints:
    """`Round.tolerance`, which is -t ln(u). Even and odd pairs take turns.

    Both arrays are by scan and rung. Temperatures are in the table's unit, and u is 1 - `variates`.
    """
    scan, rung = np.indices(variates.shape)
    tolerance = np.full(variates.shape, NEVER)
    solved = _pair_temperatures(temperatures) * -np.log1p(-variates[:, :-1])
    tolerance[:, :-1] = np.ceil(np.minimum(solved, _LOOSEST))
    return np.where((first_scan + scan + rung) % 2 == 0, tolerance, NEVER)


def after_exchanges(ladder: Ladder, temperatures: Floats, log: Records) -> tuple[Ladder, int]:
    """The ladder at the end of a round's log, and the round trips that were completed."""
    gaps = np.maximum(log["gap"][:-1, :-1], 0)
    refusals = -np.expm1(-gaps / _pair_temperatures(temperatures)).sum(axis=0)
    heading, trips = ladder.heading.copy(), 0
    for coldest, hottest in log["replica"][1:, [0, -1]].tolist():
        trips += int(heading[coldest] == -1)
        heading[coldest] = 1
        heading[hottest] = -abs(heading[hottest])
    replica = log["replica"][-1].copy()
    return Ladder(ladder.spacing, replica, heading, ladder.rejection + refusals), trips


def respaced(ladder: Ladder) -> Ladder:
    """Move the rungs so that all pairs refuse equally often (Syed et al., arXiv:1905.02939)."""
    floor = 1e-3 * ladder.rejection.mean() + 1e-9  # keeps the barrier rising, so it has an inverse
    barrier = np.concatenate([[0], np.cumsum(ladder.rejection + floor)])
    spacing = np.interp(np.linspace(0, barrier[-1], len(barrier)), barrier, ladder.spacing)
    return replace(ladder, spacing=spacing, rejection=np.zeros_like(ladder.rejection))


def resampling_is_due(replicas: int, before: float, now: float) -> bool:
    """For a round that took the progress from `before` to `now`."""
    worthwhile = replicas >= _MANY_REPLICAS or now > _SETTLED
    return worthwhile and int(now * RESAMPLINGS) > before * RESAMPLINGS


def resample(energy: Ints) -> tuple[Ints, Ints]:
    """The best replicas, and the worst, which they are to replace."""
    ranked = np.argsort(energy, kind="stable")
    count = max(1, len(energy) // _CULLED)
    return ranked[:count], ranked[: -count - 1 : -1]
