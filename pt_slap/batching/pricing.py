"""The scorer, for any batching."""

from pt_slap.model import cost
from pt_slap.model.cost import OrderCosts, Score
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting


def batched(problem: Problem, slotting: Slotting) -> Problem:
    """The problem with the carts that it has under a slotting, as `carts_of` then gives them."""
    return problem


def slotting_costs(problem: Problem, slotting: Slotting) -> OrderCosts:
    """Price each of the problem's orders under a slotting."""
    return cost.slotting_costs(batched(problem, slotting), slotting)


def score(problem: Problem, slotting: Slotting | None = None) -> Score:
    """Price the problem's orders under a slotting, by default today's."""
    slotting = problem.today if slotting is None else slotting
    return cost.score(batched(problem, slotting), slotting)
