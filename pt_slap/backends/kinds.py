"""What each item costs in each kind of slot, and where it may not go."""

from typing import NamedTuple

import numpy as np

from pt_slap.model.arrays import Bools, Ints
from pt_slap.model.fit import fit_of
from pt_slap.model.objective import Objective
from pt_slap.model.restocking import refill_ticks, refills, units_held


class Kinds(NamedTuple):
    """Where kinds do not matter, the kernels see only one."""

    of_slot: Ints
    """By today's slot."""
    refill: Ints
    """By item and kind, as is the next: the ticks of restocking."""
    allowed: Bools

    @property
    def excess(self) -> Ints:
        """`refill` above that of the item's best kind, or 0 where it may not go."""
        best = self.refill.min(axis=1, keepdims=True, where=self.allowed, initial=2**62)
        return np.where(self.allowed, self.refill - best, 0)


def kinds_of(objective: Objective) -> Kinds:
    problem = objective.problem
    today, fit, skus = problem.today, fit_of(problem), np.arange(len(problem.skus))
    shape = len(today), len(fit.example) if fit.kinds_matter else 1
    kinds = Kinds(fit.kind * fit.kinds_matter, np.zeros(shape, np.int64), np.ones(shape, bool))
    if fit.kinds_matter:
        kinds.allowed[skus] = fit.allowed[fit.profile]
    if problem.warehouse.restock:
        units = problem.orders.units(len(skus), objective.whole_weights)
        for kind, slot in enumerate(fit.example):
            count = refills(units, units_held(problem, skus, today, slot))
            kinds.refill[skus, kind] = refill_ticks(problem, count)
    return kinds
