"""The orders as the search sees them."""

from pt_slap.errors import InputError
from pt_slap.model.arrays import Floats
from pt_slap.model.problem import Problem


def weighted(problem: Problem, half_life: float | None) -> tuple[Problem, Floats | None]:
    """The problem to search, and the weight of each of its orders, unless they count alike."""
    if half_life is None:
        return problem, None
    day = problem.orders.day
    if day is None:
        raise InputError("a half-life needs the dates of the orders, and ORDERS has none")
    return problem, 0.5 ** ((day.max() - day).astype(float) / half_life)
