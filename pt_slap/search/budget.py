"""How far a search has come. A run that is given a new budget begins a new leg."""

import math
from dataclasses import dataclass

import numpy as np

from pt_slap.backends.cpu import work
from pt_slap.backends.encoding import Encoding
from pt_slap.model.problem import Problem
from pt_slap.search.parameters import Parameters
from pt_slap.search.schedules import SCHEDULE

_SECONDS_PER_SLOT = 0.007
_DEFAULT_SECONDS = (0.2, 200.0)
"""The default budget, and its limits. A warehouse of the paper's size gets ten seconds."""
_WORK_PER_SECOND, _COUPLED_WORK = 1e8, 5
"""Of one thread, between those of a slow and a fast processor of 2025; and how many times as long
an iteration takes under a routing that couples the aisles."""
_REROUTED_WORK, _UNCACHED_WORK, _CACHED_STOPS = 15, 4, 3000
"""The same where each route is found anew; and a further factor where there are so many stops that
their distances fit no cache."""
_FINISHING_ITERATIONS, _FINISHING_SECONDS_PER_SKU = 18, 1e-5
"""Fitted to the polish and reverting zero-gain relocations: their pricing, and their Python."""
_HASTY_ITERATIONS, _HASTY_PROPOSALS_PER_SLOT = 30, 300
"""With fewer, a plan is typically several per cent short of what a search can reach."""
_STEPS_PER_SLOTTING, _FEW_SLOTTINGS = 2000, 5e8
"""A problem with few slottings is solved long before it has had this many steps for each. With
more slottings, no run would get so far."""
_CAUTION = 4
"""How many times slower than the guess a busy or old processor may be."""


@dataclass(frozen=True)
class Budget:
    """The leg began at the `from_` values. It ends at either limit, which count from the start of
    the run."""

    seconds: float | None
    steps: int | None
    from_seconds: float = 0.0
    from_steps: int = 0
    from_progress: float = 0.0

    def progress(self, seconds: float, steps: int) -> float:
        """The place in the schedule, from 0 to 1."""
        shares = [
            (now - begin) / (limit - begin) if now < limit else 1.0
            for now, begin, limit in (
                (seconds, self.from_seconds, self.seconds),
                (steps, self.from_steps, self.steps),
            )
            if limit is not None
        ]
        return 1 - (1 - self.from_progress) * (1 - max(0.0, *shares))


def first_budget(parameters: Parameters, encoding: Encoding) -> Budget:
    if parameters.steps:
        return Budget(parameters.time, parameters.steps)
    low, high = _DEFAULT_SECONDS
    free_slots = np.count_nonzero(encoding.tables.slot_blocks["count"])
    default = min(max(_SECONDS_PER_SLOT * free_slots, low), high)
    # Each SKU that can move is at one place and kind of slot, which bounds the slottings.
    log_slottings = len(encoding.movers) * math.log(encoding.tables.places * encoding.tables.kinds)
    few = log_slottings < math.log(_FEW_SLOTTINGS)
    enough = round(_STEPS_PER_SLOTTING * math.exp(log_slottings)) if few else None
    return Budget(parameters.time or default, enough and max(enough, parameters.replicas or 1))


def line_seconds(encoding: Encoding) -> float:
    """A rough guess at a line's part of an iteration, on one CPU thread."""
    floor = encoding.floor
    slowness = 1 if floor.separable else _REROUTED_WORK if floor.approximate else _COUPLED_WORK
    if encoding.tables.stops.count > _CACHED_STOPS:
        slowness *= _UNCACHED_WORK
    return slowness / _WORK_PER_SECOND


def iteration_seconds(encoding: Encoding) -> float:
    """It sets defaults, and no result under a budget of steps."""
    return work(encoding) * line_seconds(encoding)


def cautious_steps_per_second(encoding: Encoding) -> float:
    """Until a round has been timed. It errs on the slow side, so that no first round overruns."""
    return max(len(encoding.movers), 1) / iteration_seconds(encoding) / _CAUTION


def expected_steps(encoding: Encoding, parameters: Parameters) -> float:
    """The budget, or about what one CPU thread does in its time."""
    seconds = first_budget(parameters, encoding).seconds or 0
    return parameters.steps or seconds * len(encoding.movers) / iteration_seconds(encoding)


def finishing_seconds(encoding: Encoding) -> float:
    """About what the polish and reverting zero-gain relocations take."""
    pricing = _FINISHING_ITERATIONS * iteration_seconds(encoding)
    return pricing + _FINISHING_SECONDS_PER_SKU * len(encoding.movers)


def hasty(problem: Problem, parameters: Parameters, steps: int) -> bool:
    """Whether a replica's steps were too few to show what a plan can save."""
    others = int((~problem.pinned).sum()) - 1
    exact = SCHEDULE[parameters.schedule].exact
    needed = (
        _HASTY_PROPOSALS_PER_SLOT * others
        if exact
        else _HASTY_ITERATIONS * min(others, len(problem.skus))
    )
    return 0 not in (parameters.max_moves, parameters.hours) and steps < needed
