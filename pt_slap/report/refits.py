"""What a plan asks of the shelves themselves."""

from dataclasses import dataclass

from pt_slap.evaluation.outcome import Outcome


@dataclass(frozen=True)
class Refits:
    steps: int
    old_names: int
    """Today's slots that the plan no longer has."""
    new_names: list[str]


def refits(outcome: Outcome) -> Refits:
    """The steps that refit a shelf, and the slot names that go and come."""
    old, new = set(outcome.problem.today.name), set(outcome.plan.name)
    steps = sum(move.action == "refit" for move in outcome.moves)
    return Refits(steps, len(old - new), sorted(new - old))
