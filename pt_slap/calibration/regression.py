"""Linear regression of durations, which leaves out the breaks among them."""

from dataclasses import dataclass

import numpy as np

from pt_slap.model.arrays import Bools, Floats, Ints

_REWEIGHTINGS, _TRIMMINGS = 8, 5
"""More change no time by a thousandth."""
_BREAK_DEVIATIONS, _SHORTEST_BREAK = 5, 60
"""Slow picks are work. With 25% log-normal noise, 1 in 3,000 is this many deviations late, so
trimming there lowers the mean by under 0.1%. Nobody takes a break of under a minute."""
_MAD_TO_DEVIATION = 1.4826
"""The standard deviation of a normal distribution, over its median absolute deviation."""
_RIDGE = 1e-10
"""Of each column's own weight. It gives columns that are collinear a huge error, and no failure."""


@dataclass(frozen=True, eq=False)
class Fit:
    times: Floats
    covariance: Floats

    @property
    def errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))


@dataclass(frozen=True)
class Noise:
    """The variance of a duration with mean m is a m^2 + b m + resolution^2 / 6: for noise in the
    pace of the whole, for that of its independent parts, and for two rounded timestamps."""

    a: float
    b: float
    resolution: int
    least_mean: float
    """A quarter of the usual one, so that no duration gets a weight out of all proportion."""

    def variance(self, mean: Floats) -> Floats:
        m: Floats = mean.clip(self.least_mean)
        return (self.a * m + self.b) * m + self.resolution**2 / 6

    def is_break(self, y: Floats, mean: Floats) -> Bools:
        late = _BREAK_DEVIATIONS * np.sqrt(self.variance(mean))
        found: Bools = y - mean > late.clip(_SHORTEST_BREAK)
        return found


def robust_means(x: Floats, y: Floats, resolution: int) -> Floats:
    """Huber's regression, by reweighted least squares. It is least absolute deviations but for
    those below the clock's resolution."""
    weight = 1 / y.clip(np.median(y) + resolution)
    for _ in range(_REWEIGHTINGS):
        mean = x @ _solved(x, y, weight)[0]
        weight = 1 / abs(y - mean).clip(resolution)
    return mean


def trimmed(x: Floats, y: Floats, resolution: int) -> tuple[Floats, Noise]:
    """The times that fit all but the breaks, and the noise about them."""
    mean = robust_means(x, y, resolution)
    least = max(float(np.median(mean)), 1) / 4
    spread = _MAD_TO_DEVIATION * np.median(abs(y - mean) / mean.clip(least))
    noise = Noise(float(spread) ** 2, 0, resolution, least)
    for _ in range(_TRIMMINGS):
        work = ~noise.is_break(y, mean)
        times = _solved(x, y, work / noise.variance(mean))[0]
        mean = x @ times
        m = mean.clip(least)[work]
        excess = ((y - mean)[work] ** 2 - resolution**2 / 6) / m**2
        noise = Noise(*_rising_line(1 / m, excess), resolution, least)
    return times, noise


def _rising_line(x: Floats, y: Floats) -> tuple[float, float]:
    """The intercept and the slope by least squares, with neither below 0."""
    mean = max(float(y.mean()), 0)
    slope = np.mean((x - x.mean()) * y) / (x.var() or 1)
    slope = float(np.clip(slope, 0, mean / x.mean()))
    return max(mean - slope * float(x.mean()), 0), slope


def weighted_fit(x: Floats, y: Floats, variance: Floats, cluster: Ints) -> Fit:
    """Weighted least squares. Each error is the larger of the classical one and the cluster-robust
    one, which allows for a cluster that is slow throughout."""
    times, classical = _solved(x, y, 1 / variance)
    scores = x * ((y - x @ times) / variance)[:, None]
    sums = np.array([np.bincount(cluster, column) for column in scores.T])
    robust = classical @ sums @ sums.T @ classical if len(times) else classical
    wider = np.maximum(np.diag(robust) / np.diag(classical), 1) ** 0.5
    return Fit(times, classical * np.outer(wider, wider))


def _solved(x: Floats, y: Floats, weight: Floats) -> tuple[Floats, Floats]:
    weighted = x.T * weight
    normal = weighted @ x
    own = np.diag(normal)
    scale = np.where(own > 0, own, 1) ** -0.5
    scales = np.outer(scale, scale)
    inverse = np.linalg.inv(normal * scales + _RIDGE * np.eye(len(own))) * scales
    return inverse @ (weighted @ y), inverse
