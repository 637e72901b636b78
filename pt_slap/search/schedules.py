"""The three schedules. Each says how hot the rungs are, and what happens between rounds."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from pt_slap.model.arrays import Floats

QUENCH_FROM = 0.99
"""From this progress on, nothing uphill is accepted, so that the plan ends in a local minimum."""

_LADDER_SPAN = 2.0
_PAPER_HOT, _PAPER_FACTOR = 1e7, 0.95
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
    patience: float = math.inf
    """It ends once the cost has not changed over so much progress."""


def _cooling(progress: float, spacing: Floats, hot: float, cold: float) -> Floats:
    """A narrow ladder that slides down, centred on the temperature that one replica would have."""
    temperatures: Floats = _LADDER_SPAN ** (spacing - spacing.mean())
    return temperatures * hot * math.pow(cold / hot, progress)


def _tempering(_progress: float, spacing: Floats, hot: float, cold: float) -> Floats:
    return cold * (hot / cold) ** spacing


def _paper(progress: float, spacing: Floats, _hot: float, cold: float) -> Floats:
    """Stages of equal length, down to one second, or to `cold` if that is less."""
    stages = math.log(min(cold, 1) / _PAPER_HOT, _PAPER_FACTOR)
    return spacing + _PAPER_HOT * _PAPER_FACTOR ** math.floor(progress * stages)


SCHEDULE = {
    "cooling": Schedule(_cooling, resamples=True, tuned=True),
    "tempering": Schedule(_tempering, exact=True),
    "paper": Schedule(_paper, patience=_PAPER_PATIENCE),
}
