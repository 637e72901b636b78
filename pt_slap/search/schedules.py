"""The three schedules. Each says how hot the rungs are, and what happens between rounds."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from pt_slap.model.arrays import Floats

QUENCH_FROM = 0.99
"""From this progress on, nothing uphill is accepted, so that the plan ends in a local minimum."""

_LADDER_SPAN, _RUNG_RATIO = 2.0, 1.03
"""A cooling ladder's hottest rung over its coldest, at most, and each rung over the last."""
_KNEE, _SETTLING_SWEEPS, _MOST_HOT_SHARE = 0.42, 2000, 0.8
"""Which clusters go where is decided in the upper part of the range of temperatures. What happens
below it is settled after so many steps for each SKU, so any more are better spent above."""
_PAPER_HOT, _PAPER_FACTOR = 1e7, 0.95
"""The paper's first temperature, in seconds, and each stage's over that of the one before."""
_PAPER_PATIENCE = 0.04
"""As a share of the schedule, which has about 300 stages."""


@dataclass(frozen=True)
class Schedule:
    temperatures: Callable[[float, Floats, float, float], Floats]
    """In seconds, from the progress, the ladder's spacing, and the fitted hot and cold."""
    resamples: bool = False
    """Whether the worst replicas are replaced by the best."""
    exact: bool = False
    """Whether it samples the Boltzmann distribution: every proposal is as likely as its reverse
    and is priced exactly, and all aisles are searched together."""
    tuned: bool = False
    """Whether it may go beyond the paper's start and the paper's proposals."""
    fewest_rounds: int = 50
    patience: float = math.inf
    """It ends once it is cold, and has found no better plan over so much progress."""


def hot_share(sweeps: float) -> float:
    """The progress at which a tuned schedule passes its knee, given its steps for each SKU."""
    return min(max(1 - _SETTLING_SWEEPS / max(sweeps, 1), _KNEE), _MOST_HOT_SHARE)


def lingering(progress: float, share: float) -> float:
    """How far down its range of temperatures a schedule is, if it spends `share` above the knee."""
    if progress < share:
        return _KNEE * progress / share
    return 1 - (1 - _KNEE) * (1 - progress) / (1 - share)


def _cooling(progress: float, spacing: Floats, hot: float, cold: float) -> Floats:
    """A narrow ladder that slides down, centred on the temperature that one replica would have."""
    span = min(_LADDER_SPAN, _RUNG_RATIO ** min(len(spacing) - 1, 100))
    temperatures: Floats = span ** (spacing - spacing.mean())
    return temperatures * hot * math.pow(cold / hot, progress)


def _tempering(_progress: float, spacing: Floats, hot: float, cold: float) -> Floats:
    return cold * (hot / cold) ** spacing


def _paper(progress: float, spacing: Floats, _hot: float, cold: float) -> Floats:
    """Stages of equal length, down to one second, or to well below `cold` if that is less."""
    stages = math.log(min(cold / 4, 1) / _PAPER_HOT, _PAPER_FACTOR)
    return spacing + _PAPER_HOT * _PAPER_FACTOR ** math.floor(progress * stages)


SCHEDULE = {
    "cooling": Schedule(_cooling, resamples=True, tuned=True),
    "tempering": Schedule(_tempering, exact=True, fewest_rounds=200),
    "paper": Schedule(_paper, fewest_rounds=640, patience=_PAPER_PATIENCE),
}
