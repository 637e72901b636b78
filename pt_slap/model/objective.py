"""What a search minimises. `docs/objective.md` states it in mathematics."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pt_slap.model.arrays import Floats, Ints
from pt_slap.model.carts import carts_of
from pt_slap.model.cost import slotting_costs
from pt_slap.model.labour import Labour
from pt_slap.model.problem import Problem
from pt_slap.model.restocking import refill_ticks, refills_by_sku
from pt_slap.model.rules import NONE, SkuRules, further_aisles, sku_rules
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.model.warehouse import TICKS_PER_SECOND, ticks

FULL_WEIGHT = 64
"""Weights are rounded to this many parts of the heaviest, which is what a kernel's byte takes."""


@dataclass(frozen=True, eq=False)
class Objective:
    """The sum of the tours' times, each by its weight, and a cost for each relocated SKU.

    A tour's time includes the terms of its items in their slots, which are the picks and
    the refills. A limit on moves or on work is a constraint, and enters a search as a dual price.
    """

    problem: Problem
    weights: Floats | None = None
    """By order. Without them, all count once. A cart has the mean of its orders'."""
    move_cost: float = 0
    """In seconds."""
    max_moves: int | None = None
    labour: Labour | None = None
    """With a budget, if there is one that can bind."""

    @property
    def limited(self) -> bool:
        return self.max_moves is not None or self.labour is not None

    @cached_property
    def rules(self) -> SkuRules:
        return sku_rules(self.problem)

    @cached_property
    def aisle_ticks(self) -> int:
        """What each further aisle of a family adds to `tour_ticks`.

        `together_seconds` is over the real orders, so it is scaled as their weights are.
        """
        problem, rules = self.problem, self.problem.warehouse.rules
        if rules is None or not (self.rules.family != NONE).any():
            return 0
        share = float(self.whole_weights @ problem.orders.sizes) / max(int(problem.lines.sum()), 1)
        return ticks(rules.together_seconds * share)

    @cached_property
    def scale(self) -> float:
        """The whole weight that stands for a weight of 1."""
        if self.weights is None:
            return 1.0
        heaviest = float(self.weights.max())
        return (1 if self.weights.min() == heaviest else FULL_WEIGHT) / heaviest

    @cached_property
    def cart(self) -> Ints:
        """The tour of each order."""
        return carts_of(self.problem)

    @cached_property
    def tour_weights(self) -> Ints:
        """Rounding the running total keeps a fair sample of the tours that would round to 0."""
        orders = np.bincount(self.cart)
        if self.weights is None:
            return np.ones(len(orders), np.int64)
        totals = np.rint(np.cumsum(np.bincount(self.cart, self.weights) / orders * self.scale))
        return np.diff(totals, prepend=0).astype(np.int64)

    @cached_property
    def whole_weights(self) -> Ints:
        """By order."""
        return self.tour_weights[self.cart]

    def work_ticks(self, slotting: Slotting) -> int:
        """The tours' times by their whole weights, from the plain scorer."""
        problem, weights = self.problem, self.whole_weights
        restocking = refill_ticks(problem, refills_by_sku(problem, slotting, weights))
        costs = slotting_costs(problem, slotting).total
        high, low = np.divmod(costs, 1 << 24)  # so that neither sum overflows
        return (int(high @ weights) << 24) + int(low @ weights) + int(sum(restocking.tolist()))

    def tour_ticks(self, slotting: Slotting) -> int:
        """`work_ticks`, plus `aisle_ticks` for each further aisle of a family."""
        aisle = slotting.aisle[slotting.slot_of(len(self.problem.skus))]
        return self.work_ticks(slotting) + self.aisle_ticks * further_aisles(
            self.rules.family, aisle
        )

    def seconds(self, slotting: Slotting) -> float:
        """The value of the objective."""
        relocation = self.move_cost * count_moved(self.problem, slotting) if self.move_cost else 0
        return self.tour_ticks(slotting) / TICKS_PER_SECOND / self.scale + relocation


def count_moved(problem: Problem, plan: Slotting) -> int:
    """The SKUs that have a slot today, and end in one of another name."""
    home, slot = problem.today.slot_of(len(problem.skus)), plan.slot_of(len(problem.skus))
    return int(np.count_nonzero((home != EMPTY) & (problem.today.name[home] != plan.name[slot])))
