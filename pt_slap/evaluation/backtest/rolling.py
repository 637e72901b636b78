"""What a rolling backtest carries from one period to the next."""

from dataclasses import dataclass, replace

import numpy as np

from pt_slap.errors import InputError
from pt_slap.evaluation.backtest.holdout import Holdout
from pt_slap.evaluation.baselines import reference_slotting
from pt_slap.model.arrays import Bools, Texts
from pt_slap.model.problem import Problem
from pt_slap.model.refit import rows_like
from pt_slap.model.slotting import EMPTY, Slotting


@dataclass(frozen=True, eq=False)
class Carryover:
    """Where the SKUs are between two periods, with the plans and without them."""

    planned: Slotting
    held: Bools
    """By slot of `planned`, whose rows are not today's once a shelf is refitted."""
    unchanged: Slotting
    """Today's slotting. A new SKU gets a free slot when it is first known, and keeps it."""
    names: Texts
    """Of the SKUs that both slottings index. Each period may know more of them."""


def first_carryover(problem: Problem) -> Carryover:
    if (problem.today.sku == EMPTY).all():
        raise InputError(
            "--roll weighs the work of moving against today's slotting, but no SKU has a slot in "
            "SLOTS; leave out --roll, or give the plan.csv of a first `solve` as SLOTS"
        )
    return Carryover(problem.today, problem.held, problem.today, problem.skus.name)


def starting_from(carried: Carryover, holdout: Holdout) -> tuple[Holdout, Slotting]:
    """The holdout with the last plan as today's slotting, and the unchanged one for its SKUs."""
    index = {name: sku for sku, name in enumerate(holdout.earlier.skus.name.tolist())}
    number = np.array([*(index.get(name, EMPTY) for name in carried.names.tolist()), EMPTY])
    planned, unchanged = (it.holding(number[it.sku]) for it in (carried.planned, carried.unchanged))
    earlier, later = (
        replace(problem, today=planned, held=carried.held)
        for problem in (holdout.earlier, holdout.later)
    )
    reference, _ = reference_slotting(replace(holdout.earlier, today=unchanged))
    return replace(holdout, earlier=earlier, later=later), reference


def carryover_after(problem: Problem, plan: Slotting, unchanged: Slotting) -> Carryover:
    """`problem` is the one that the plan was made for."""
    return Carryover(
        plan, problem.held[rows_like(problem.today, plan)], unchanged, problem.skus.name
    )
