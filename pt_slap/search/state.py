"""All that a search needs to resume: what a checkpoint holds beside the problem and the options."""

from dataclasses import dataclass, replace

from pt_slap.backends.shelving import Arrangements
from pt_slap.model.arrays import Floats, Ints
from pt_slap.search.budget import Budget
from pt_slap.search.history import History

_MOST_PROGRESS_KEPT = 0.7
"""A finished run that is extended goes back at least so far, or it would stay frozen."""


@dataclass(frozen=True, eq=False)
class Ladder:
    """Rungs count from the coldest."""

    spacing: Floats
    """By rung, rising from 0 to 1: where it is between the ladder's ends, on a log scale."""
    replica: Ints
    """By rung."""
    heading: Ints
    """By replica: 1 if it was on the coldest rung since it was last on the hottest, -1 if it has
    been to the hottest since, and 0 before it has been on the coldest."""
    rejection: Floats
    """For each adjacent pair of rungs: the sum of the probabilities that an exchange is refused,
    since the rungs were last spaced."""


@dataclass(frozen=True, eq=False)
class State:
    """Taken between two rounds. Random numbers follow from the seed and `scans` alone."""

    replicas: Arrangements
    best: Arrangements
    """One row."""
    ladder: Ladder
    hot: float
    """The upper end of the range of temperatures that fits the problem, in seconds."""
    cold: float
    """The lower end."""
    move_price: float
    """The dual price of the limit on moves, in seconds for each moved SKU."""
    budget: Budget
    scans: int
    """How many times the replicas were priced for an exchange."""
    iterations: int
    """How many times, one after another, a replica's state was rebuilt."""
    steps: int
    seconds: float
    still_since: float
    """The progress since which it has been colder than `cold` and has found no better plan."""
    finished: bool
    history: History

    @property
    def progress(self) -> float:
        return 1.0 if self.finished else self.budget.progress(self.seconds, self.steps)


def extended(state: State, seconds: float | None, steps: int | None) -> State:
    """The state with a new budget for what is to come.

    An unfinished run spreads the rest of its schedule over it. A finished one is heated again:
    the more, the larger the new budget is beside what has been spent.
    """
    progress = state.progress
    if state.finished:
        ratios = [
            spent / (spent + more)
            for spent, more in ((state.seconds, seconds), (state.steps, steps))
            if more
        ]
        progress = _MOST_PROGRESS_KEPT * max(ratios)
    budget = Budget(
        seconds=state.seconds + seconds if seconds else None,
        steps=state.steps + steps if steps else None,
        from_seconds=state.seconds,
        from_steps=state.steps,
        from_progress=progress,
    )
    return replace(state, budget=budget, still_since=progress, finished=False)
