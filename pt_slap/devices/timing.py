"""Times a device on a search, and says what its steps are worth."""

import math
from dataclasses import dataclass, replace
from time import perf_counter

from pt_slap.backends.encoding import Encoding
from pt_slap.backends.protocol import Device
from pt_slap.search.budget import Budget
from pt_slap.search.loop import optimise
from pt_slap.search.parameters import Parameters
from pt_slap.search.rounds import FEWEST_ROUNDS
from pt_slap.search.start import first_state
from pt_slap.search.state import State


@dataclass(frozen=True)
class Pace:
    steps_per_second: float
    """Over all replicas. It is 0 if no round was finished."""
    replicas: int

    @property
    def worth(self) -> float:
        """The steps per second of each replica. A search has the replicas that it needs on any
        device, and those that only fill the hardware do not make it converge sooner."""
        return self.steps_per_second / self.replicas


def pace(
    device: Device,
    encoding: Encoding,
    parameters: Parameters,
    seconds: float,
    state: State | None = None,
) -> Pace:
    """That of the best round within `seconds`. A new search is tried halfway down its schedule,
    as the speed depends on how many moves are accepted."""
    progress = state.progress if state else 0.5
    state = state or first_state(encoding, parameters, device)
    # Under this limit, scans are joined only into rounds of at most half the trial.
    limit = min(state.seconds + FEWEST_ROUNDS / 2 * seconds, state.budget.seconds or math.inf)
    budget = Budget(limit, state.budget.steps, state.seconds, state.steps, progress)
    state = replace(state, budget=budget)
    best, end = 0.0, math.inf
    rounds = optimise(
        *(encoding.objective.problem, parameters, device),
        stop=lambda: perf_counter() > end,
        encoding=encoding,
        state=state,
    )
    steps, began = next(rounds).steps, perf_counter()
    end = began + seconds
    for search in rounds:
        best = max(best, (search.steps - steps) / (perf_counter() - began))
        steps, began = search.steps, perf_counter()
    return Pace(best, len(state.replicas))
