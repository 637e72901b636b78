"""Which times the scans can tell, and which are left alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pt_slap.calibration.regression import Fit
from pt_slap.calibration.result import Estimate
from pt_slap.calibration.sample import Sample
from pt_slap.model.legs import PATHS

Z = 1.96
"""Standard errors to either end of a 95% interval."""
_WIDE = 0.5
"""An interval that reaches further than this share of its time is no reason to change the time."""
_ROUGH = 0.15
"""From this share on, it is worth saying what a time depends on."""
_CLOSE = 1.02
"""Paths that are within this factor of their times need no change."""
_CONFOUNDED = 0.5
"""The correlation of two estimates from which one is said to depend on the other."""


def select_times(sample: Sample, names: Sequence[str], before: Sequence[float]) -> list[Estimate]:
    """Backward elimination: one by one, a time is fixed at what it was if its interval is wide and
    holds that value, and no other time would have to be negative to make up for it."""
    size = np.sqrt(np.mean(sample.x**2, axis=0))
    fixed: dict[int, float] = {}
    found: dict[int, Estimate] = {}
    while True:
        fit = sample.fit(fixed)
        times, margin = fit.times, Z * fit.errors
        free = [k for k in range(len(names)) if k not in fixed]
        found |= {k: _estimate(names[k], before[k], fit, k) for k in free}
        vague = (margin > _WIDE * abs(times)) & (abs(times - before) <= margin)
        allowed = _cost_of_signs(sample, fixed) + Z * Z
        for k in sorted(free, key=lambda k: (-margin[k] * size[k], -k)):
            trial = fixed | {k: before[k]}
            if vague[k] and _cost_of_signs(sample, trial) <= allowed:
                fixed, found[k] = trial, replace(found[k], time=before[k], fitted=False)
                break
        else:
            break
    final = _non_negative(sample, fixed)
    for k in free:
        if final.times[k] > 0:
            found[k] = _estimate(names[k], before[k], final, k)
        else:
            found[k] = replace(found[k], time=0, low=0, high=max(found[k].high, float(margin[k])))
        if names[k] == PATHS or found[k].interval is None:  # No setting scales the paths.
            found[k] = replace(found[k], time=before[k], fitted=False)
    unfixed = sample.fit({})
    return [
        _widened(found[k], _estimate(names[k], before[k], unfixed, k)) for k in range(len(names))
    ]


def _widened(estimate: Estimate, unfixed: Estimate) -> Estimate:
    """The times that were fixed may be wrong, so an interval also covers the fit without them."""
    if unfixed.interval is None:
        return estimate
    return replace(
        estimate, low=min(estimate.low, unfixed.low), high=max(estimate.high, unfixed.high)
    )


def _estimate(name: str, before: float, fit: Fit, k: int) -> Estimate:
    time, margin = float(fit.times[k]), float(Z * fit.errors[k])
    return Estimate(name, before, time, max(time - margin, 0), max(time + margin, 0))


def _non_negative(sample: Sample, fixed: dict[int, float]) -> Fit:
    while (fit := sample.fit(fixed)).times.min() < 0:
        fixed = fixed | {int(fit.times.argmin()): 0}
    return fit


def _cost_of_signs(sample: Sample, fixed: dict[int, float]) -> float:
    """The rise in chi-square if no time may be negative."""
    bound, free = _non_negative(sample, fixed), sample.fit(fixed)
    return sample.chi_square(bound.times) - sample.chi_square(free.times)


def confounding_notes(estimates: list[Estimate], free: Fit) -> list[str]:
    """A time that was known only roughly, until others were fixed, takes up their errors."""
    correlation = abs(free.covariance) / np.outer(free.errors, free.errors)
    rough = [
        k for k, it in enumerate(estimates) if it.fitted and Z * free.errors[k] > _ROUGH * it.time
    ]
    fixed = [k for k, it in enumerate(estimates) if not it.fitted]
    linked = correlation[np.ix_(rough, fixed)] > _CONFOUNDED
    if not linked.any():
        return []
    first, second = (
        " and ".join(repr(estimates[k].name) for k in np.array(ks)[linked.any(axis=axis)])
        for ks, axis in ((rough, 1), (fixed, 0))
    )
    return [f"the scans hardly tell {first} from {second}: only their sum is well known"]


def path_notes(estimates: list[Estimate]) -> list[str]:
    """The table of paths is the user's to change."""
    return [
        f"the paths that are given in seconds take {each.low:.2f} to {each.high:.2f} times as "
        "long; change them in their table"
        for each in estimates
        if each.name == PATHS and each.interval and not each.low / _CLOSE <= 1 <= each.high * _CLOSE
    ]
