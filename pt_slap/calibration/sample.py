"""Gaps or whole tours as rows of a regression, with the placements that suit them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pt_slap.calibration.design import Part
from pt_slap.calibration.regression import Fit, robust_means, trimmed, weighted_fit
from pt_slap.calibration.timeline import Timeline
from pt_slap.model.arrays import Bools, Floats, Ints, run_starts

_PLACING_ROWS = 20_000
"""Enough to tell the placements apart."""
_MOST_DEVIATION = 5
"""In means. A lift that is put in the wrong gap is off by about as much."""
_LIKELIHOOD_GAIN = 5
"""Another placement must lower the mean deviation by this share, divided by the number of rows.
That is a likelihood ratio test at about 0.2%, for Laplace's distribution: a dozen are tried."""


@dataclass(frozen=True, eq=False)
class Sample:
    """Durations, with the counts of the placements that suit them best. None is a break."""

    counts: Floats
    """By pick, and not by duration."""
    x: Floats
    y: Floats
    variance: Floats
    tour: Ints

    def fit(self, fixed: dict[int, float]) -> Fit:
        """The times of some columns may be fixed. These have no error."""
        times = np.array([fixed.get(k, 0) for k in range(self.x.shape[1])], float)
        free, covariance = [k not in fixed for k in range(len(times))], np.diag(0 * times)
        found = weighted_fit(self.x[:, free], self.y - self.x @ times, self.variance, self.tour)
        times[free], covariance[np.ix_(free, free)] = found.times, found.covariance
        return Fit(times, covariance)

    def chi_square(self, times: Floats) -> float:
        return float(np.sum((self.y - self.x @ times) ** 2 / self.variance))


def sample_of(parts: list[Part], line: Timeline, rows: Bools, by_tour: bool) -> Sample:
    """Each part in turn takes the placement that leaves the least absolute deviations."""
    picks = np.flatnonzero(rows)
    starts = run_starts(line.tour[picks]) if by_tour else np.arange(len(picks))

    def summed(values: Floats) -> Floats:
        return np.add.reduceat(values[picks], starts) if by_tour else values[picks]

    y, some = summed(line.gap), slice(None, None, len(starts) // _PLACING_ROWS + 1)
    options = [[summed(each)[some] for each in part.placements] for part in parts]

    def means(choice: list[int]) -> Floats:
        x = np.hstack([each[k] for each, k in zip(options, choice, strict=True)])
        return robust_means(x, y[some], line.resolution)

    def deviations(choice: list[int]) -> float:
        """Relative to the first fit, and bounded, so that breaks do not drown the rest."""
        return float((abs(y[some] - means(choice)) / scale).clip(max=_MOST_DEVIATION).sum())

    scale = means([0] * len(parts)).clip(np.median(y) / 4 + line.resolution)
    choice = _best_choice(
        [len(each) for each in options], deviations, 1 - _LIKELIHOOD_GAIN / len(scale)
    )
    counts = np.hstack([part.placements[k] for part, k in zip(parts, choice, strict=True)])
    x = summed(counts)
    times, noise = trimmed(x, y, line.resolution)
    work = ~noise.is_break(y, x @ times)
    tour = line.tour[picks[starts]]
    return Sample(counts, x[work], y[work], noise.variance(x[work] @ times), tour[work])


def _best_choice(sizes: list[int], loss: Callable[[list[int]], float], better: float) -> list[int]:
    """Coordinate descent from the first of each, in two rounds. A step must cut the loss to the
    share `better`."""
    best = [0] * len(sizes)
    least = loss(best)
    for _ in range(2):
        begun = best
        for part, size in enumerate(sizes):
            for k in (k for k in range(size) if k != best[part]):
                trial = [*best[:part], k, *best[part + 1 :]]
                if (found := loss(trial)) < better * least:
                    best, least = trial, found
        if best is begun:
            break
    return best
