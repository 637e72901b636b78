"""A saving, with a 95% interval by Student's t."""

import math
from dataclasses import dataclass

import numpy as np

from pt_slap.model.arrays import Floats

_T_OF_FEW = (12.706, 4.303, 3.182, 2.776)
"""The 97.5% quantile of Student's t, for 1 to 4 degrees of freedom."""


@dataclass(frozen=True)
class Saving:
    """Shares of the time before. One sample gives no interval."""

    saving: float
    low: float | None
    high: float | None


def share_saved(before: float, after: float) -> float:
    return float(1 - after / before) if before else 0.0


def estimate(before: Floats, after: Floats) -> Saving:
    """The saving on the totals. The error is that of a ratio of means of independent samples."""
    saving, samples = share_saved(before.sum(), after.sum()), len(before)
    if samples < 2 or not before.any():
        return Saving(saving, None, None)
    error = np.std(after - (1 - saving) * before, ddof=1) / math.sqrt(samples) / before.mean()
    margin = float(student_t(samples - 1) * error)
    return Saving(saving, saving - margin, min(saving + margin, 1.0))


def student_t(freedom: int) -> float:
    """The 97.5% quantile. Past the table, Fisher's series about the normal one is within 0.002."""
    if freedom <= len(_T_OF_FEW):
        return _T_OF_FEW[freedom - 1]
    return sum(c / freedom**k for k, c in enumerate((1.95996, 2.37227, 2.8225, 2.5558, 1.5895)))
