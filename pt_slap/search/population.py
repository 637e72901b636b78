"""The replicas on a device, the best plan so far, and what each costs."""

import math
from collections.abc import Callable

import numpy as np

from pt_slap.backends.abi import Records
from pt_slap.backends.encoding import Encoding
from pt_slap.backends.protocol import Device, Round
from pt_slap.backends.shelving import Arrangements
from pt_slap.model.arrays import Ints
from pt_slap.search.state import State


class Population:
    """Costs are in the kernels' units. *Energy* is what the search minimises: the cost, and
    `move_cost` for each moved SKU. The best plan is one more row, after the replicas."""

    def __init__(self, encoding: Encoding, device: Device, state: State, move_cost: int) -> None:
        self._shelving, self._move_cost, self._groups = encoding.shelving, move_cost, state.groups
        rows = np.concatenate([self._shelving.rows(part) for part in (state.replicas, state.best)])
        group_aisles = math.ceil(encoding.numbers["aisles"] / state.groups)
        self._backend = device.open(encoding, rows, group_aisles)
        self._cost, self._moved = totals(self._backend.price(len(rows)))

    def __len__(self) -> int:
        return len(self._cost) - 1

    @property
    def moved(self) -> Ints:
        """By replica. It is kept up to date only in rounds that count moves."""
        return self._moved[:-1]

    @property
    def cheapest(self) -> int:
        """The least energy of any replica."""
        return int(self.energy().min())

    @property
    def best_cost(self) -> int:
        return int(self._cost[-1])

    @property
    def best_energy(self) -> int:
        return self.best_cost + self._move_cost * int(self._moved[-1])

    def energy(self, penalty: int = 0) -> Ints:
        """By replica, with a `penalty` more for each moved SKU."""
        energy: Ints = self._cost[:-1] + (self._move_cost + penalty) * self.moved
        return energy

    def replicas(self) -> Arrangements:
        return self._shelving.arrangements(self._backend.fetch(slice(-1)))

    def best(self) -> Arrangements:
        return self._shelving.arrangements(self._backend.fetch(slice(-1, None)))

    def advance(self, work: Round, stop: Callable[[], bool]) -> Ints | None:
        """Do a round. Returns each replica's accepted moves, or None if it was stopped."""
        accounts = self._backend.advance(work, stop)
        if accounts is None:
            return None
        if self._groups > 1:  # They miss each other's changes to the lift and the cross aisle.
            self._cost[:-1], self._moved[:-1] = totals(self._backend.price(len(self)))
        else:
            self._cost[:-1] += accounts["cost"][:, 0]
            self._moved[:-1] += accounts["moved"][:, 0]
        self.keep_best()
        accepted: Ints = accounts["accepted"].sum(axis=1)
        return accepted

    def keep_best(self) -> None:
        energy = self.energy()
        if energy.min() < self.best_energy:
            self.copy(np.array([energy.argmin()]), np.array([len(self)]))

    def copy(self, sources: Ints, targets: Ints) -> None:
        self._backend.copy(sources, targets)
        self._cost[targets], self._moved[targets] = self._cost[sources], self._moved[sources]


def totals(accounts: Records) -> tuple[Ints, Ints]:
    """The cost and the moved SKUs of each row."""
    return accounts["cost"].sum(axis=1), accounts["moved"].sum(axis=1)
