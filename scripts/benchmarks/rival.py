"""The paper's two moves under `simanneal` from PyPI, with an incremental cost in NumPy."""

import random
from time import perf_counter

import numpy as np
from simanneal import Annealer

import pt_slap
from benchmarks.baseline import TUNED
from benchmarks.bench import Point
from pt_slap.backends.encoding import encode

_Shifts = list[tuple[int, int, int]]
"""SKUs, each with the place that it leaves and the one that it goes to."""


class _Slotter(Annealer):  # type: ignore[misc]
    """For the default cost model. The state is the SKU in each slot, then each shelf's place."""

    copy_strategy, updates = "slice", 0

    def __init__(self, problem: pt_slap.Problem, seed: int) -> None:
        random.seed(seed)  # `simanneal` draws from the global generator.
        today, tables = problem.today, encode(problem).tables
        first = np.unique(today.shelf, return_index=True)[1]
        order = np.repeat(np.arange(tables.tours), np.diff(tables.tour_start))
        self._orders = [order[tables.tour_item == sku] for sku in range(len(problem.skus))]
        self._weights = [tables.tour_weight[orders].astype(np.int64) for orders in self._orders]
        self._spot = list(
            zip(today.aisle[first], today.bay[first], today.level[first] > 2, strict=True)
        )
        self._shelf, self._slots = today.shelf.tolist(), len(today)
        self._on = [np.flatnonzero(today.shelf == shelf).tolist() for shelf in range(len(first))]
        alike = {size: np.flatnonzero(today.size == size).tolist() for size in set(today.size)}
        self._peers = [alike[size] for size in today.size]

        bays = np.arange(today.bay.max() + 1)
        self._walk = np.where(bays > 0, 30 + 4 * bays, 0)
        self._picks = np.zeros((today.aisle.max() + 1, tables.tours, len(bays)), np.int16)
        self._upper = np.zeros(tables.tours, np.int16)
        stocked = np.flatnonzero(today.sku >= 0)
        self._first_cost = sum(self._put(today.sku[k], self._shelf[k], 1) for k in stocked)
        super().__init__(today.sku.tolist() + list(range(len(first))))
        self._tried: tuple[object, _Shifts] = self.state, []

    def _put(self, sku: int, place: int, sign: int) -> int:
        """Add or remove an SKU, and return the change in cost."""
        (aisle, bay, upper), orders = self._spot[place], self._orders[sku]
        picks = self._picks[aisle, orders]
        picks[:, bay] += min(sign, 0)
        change = np.maximum(self._walk[bay] - ((picks > 0) * self._walk).max(axis=1), 0) + 15
        self._picks[aisle, orders, bay] += sign
        if upper:
            change += 15 + 120 * (self._upper[orders] == (sign < 0))
            self._upper[orders] += sign
        return sign * int(change @ self._weights[sku])

    def _shift(self, shifts: _Shifts) -> int:
        return sum(self._put(k, old, -1) + self._put(k, new, 1) for k, old, new in shifts if k >= 0)

    def energy(self) -> int:
        """Asked once, at the start."""
        return self._first_cost

    def move(self) -> int:
        state, (tried, shifts) = self.state, self._tried
        if state is not tried:  # The annealer has put back a copy of the state before.
            self._shift([(sku, new, old) for sku, old, new in shifts])
        if random.random() < TUNED["plant"][3]:
            shelves = random.sample(range(len(self._on)), 2)
            a, b = (self._slots + shelf for shelf in shelves)
            ends = zip(shelves, (state[a], state[b]), (state[b], state[a]), strict=True)
            shifts = [(state[k], old, new) for shelf, old, new in ends for k in self._on[shelf]]
        else:
            a = random.randrange(self._slots)
            b = random.choice(self._peers[a])
            here, there = (state[self._slots + self._shelf[k]] for k in (a, b))
            shifts = [(state[a], here, there), (state[b], there, here)]
        state[a], state[b] = state[b], state[a]
        self._tried = state, shifts
        return self._shift(shifts)


def anneal(problem: pt_slap.Problem, steps: int, seed: int = 1) -> Point:
    """With the tuned baseline's temperatures."""
    slotter = _Slotter(problem, seed)
    slotter.steps, slotter.Tmax, slotter.Tmin = steps, *TUNED["plant"][1:3]
    began = perf_counter()
    return Point(slotter.anneal()[1], perf_counter() - began, steps)
