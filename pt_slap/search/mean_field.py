"""A start for the search, by mean-field annealing (Peterson and Söderberg, 1989).

Each SKU is spread over the regions of the warehouse by chance. An iteration works out what it
would cost in every region, given the chances of the others, and moves its chances towards the
Boltzmann weights of those costs. Rents on the regions keep each as full as it has slots. As the
temperature falls, SKUs that are ordered together gather. One iteration takes about as long as a
few steps for each SKU, and has none of their noise.

Only sums, products and quotients are used, since those round alike on every processor.
"""

from dataclasses import replace

import numpy as np

from pt_slap.backends.abi import address
from pt_slap.backends.encoding import Encoding
from pt_slap.backends.library import enough_memory, library, vector_path
from pt_slap.model.arrays import Ints, run_starts
from pt_slap.model.placement import valid_start
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.search.regions import Singles, regions

_STRIDE = 0.9
"""How far the chances go towards their new values. All SKUs move at once, and could overshoot."""
_RENT_ROUNDS = 5
"""Rents carry over to the next iteration, so they need not converge in one."""
_UNREACHABLE = np.float32(1e30)
"""The rent of a region with no room."""


def _decay(x: Singles) -> Singles:
    """About exp(-x) for x >= 0, in place: (1 - x / 16)^16, but never 0."""
    x *= np.float32(-1 / 16)
    x += 1
    np.maximum(x, np.float32(0.1), out=x)
    for _ in range(4):
        x *= x
    return x


class Field:
    """Its columns are the ordered SKUs that may move, by kin, each kin followed by one column for
    all its other boxes. Then come the SKUs that stay."""

    def __init__(self, encoding: Encoding, seed: int) -> None:
        self._shelving, self._regions = encoding.shelving, regions(encoding)
        today, matrix = self._shelving.problem.today, encoding.matrix
        kin, slot_kin = self._shelving.box_kin[: len(matrix.demand)], self._shelving.slot_kin
        self._region_of_slot = self._regions.of_place[today.shelf]

        kins, movers = (
            np.unique(slot_kin[slot_kin >= 0]),
            np.flatnonzero((kin >= 0) & (matrix.demand > 0)),
        )
        column_kin = np.searchsorted(kins, np.append(kin[movers], kins))
        by_kin = np.argsort(column_kin, kind="stable")
        self._sku, self._kin = (
            np.append(movers, np.full(len(kins), EMPTY))[by_kin],
            column_kin[by_kin],
        )
        self._first, self._count = run_starts(self._kin), np.bincount(self._kin)
        self._slots = np.flatnonzero(slot_kin >= 0)
        self._slot_kin = np.searchsorted(kins, slot_kin[self._slots])
        self._room = np.zeros((len(self._regions), len(kins)), np.float32)
        np.add.at(self._room, (self._region_of_slot[self._slots], self._slot_kin), 1)
        self._volume = np.ones(len(self._sku), np.float32)
        self._volume[self._sku == EMPTY] = self._room.sum(axis=0) - (self._count - 1)
        self._demand = np.append(matrix.demand, 0)[self._sku].astype(np.float32)
        self._rent = np.where(self._room > 0, np.float32(0), _UNREACHABLE)

        # Regions start alike but for a little noise, which decides what gathers where.
        noise = np.random.PCG64(seed).random_raw((len(self._regions), len(self._sku))) >> 56
        self._share = self._spread(self._room) * (2048 + noise).astype(np.float32)
        self._share /= self._share.sum(axis=0)
        self._cost = np.zeros_like(self._share)
        self._read_orders(encoding)

    def _read_orders(self, encoding: Encoding) -> None:
        """Number the SKUs of the orders by column, and fix what the pinned ones need."""
        matrix, columns = encoding.matrix, len(self._sku)
        staying = np.flatnonzero(self._shelving.box_kin[: len(matrix.demand)] < 0)
        column = np.zeros(len(matrix.demand) + 1, np.int32)
        column[np.append(self._sku, staying)] = np.arange(columns + len(staying))
        self._start, self._column = matrix.orders.start.astype(np.int64), column[matrix.orders.sku]
        self._weight = matrix.order_weight.astype(np.float32)

        home = self._shelving.problem.today.slot_of(len(matrix.demand))[staying]
        self._absent = np.ones((self._regions.stretches, columns + len(staying)), np.float32)
        if len(staying):
            there = np.arange(len(self._regions))[:, None] == self._region_of_slot[home]
            self._absent[:, columns:] -= self._regions.needs(there.astype(np.float32))

    def _spread(self, by_kin: Singles) -> Singles:
        return by_kin if by_kin.shape[1] == 1 else np.repeat(by_kin, self._count, axis=1)

    def iterate(self, temperature: np.float32) -> None:
        absent, columns = self._absent, len(self._sku)
        np.subtract(1, self._regions.needs(self._share), out=absent[:, :columns])
        np.maximum(absent, np.float32(1e-5), out=absent)
        alone = np.empty_like(absent)
        enough_memory(
            library(vector_path()).pt_coverage(
                *(address(self._start), address(self._column), address(self._weight)),
                *(len(self._weight), absent.shape[1], len(absent), address(absent), address(alone)),
            )
        )
        self._cost = self._regions.costs(np.ascontiguousarray(alone[:, :columns]), self._demand)
        wish = self._cost + self._spread(self._rent)
        wish -= wish.min(axis=0)
        wish /= temperature
        self._balance(_decay(wish), temperature)
        wish *= np.float32(_STRIDE) / wish.sum(axis=0)
        self._share *= np.float32(1 - _STRIDE)
        self._share += wish

    def _balance(self, wish: Singles, temperature: np.float32) -> None:
        """Sinkhorn's scaling: raise the rent of crowded regions, and lower the others'."""
        room = self._room + np.float32(1e-3)
        for _ in range(_RENT_ROUNDS):
            load = np.add.reduceat(wish * (self._volume / wish.sum(axis=0)), self._first, axis=1)
            crowding = np.clip((load + np.float32(1e-3)) / room, 0.25, 4)
            self._rent += temperature * 2 * (crowding - 1) / (crowding + 1)  # about T ln(crowding)
            wish /= self._spread(crowding)

    def slotting(self) -> Slotting:
        """The busiest SKU first, each takes the front slot of its best region that has room."""
        today, n_regions = self._shelving.problem.today, len(self._regions)
        key = self._slot_kin * n_regions + self._region_of_slot[self._slots]
        queue = self._slots[np.lexsort((today.bay[self._slots], key))]
        front: Ints = np.searchsorted(np.sort(key), np.arange(self._room.size))
        cost, rent, room = self._cost.T.copy(), self._rent.T.copy(), self._room.T.copy()

        sku = today.sku.copy()
        sku[self._slots] = EMPTY
        for column in np.argsort(-self._demand, kind="stable")[: np.count_nonzero(self._demand)]:
            kin = self._kin[column]
            region = (cost[column] + rent[kin]).argmin()
            sku[queue[front[kin * n_regions + region]]] = self._sku[column]
            front[kin * n_regions + region] += 1
            room[kin, region] -= 1
            if not room[kin, region]:
                rent[kin, region] = _UNREACHABLE

        # SKUs that nobody ordered take the first slots of their kin that are left.
        kin, slot_kin = (
            self._shelving.box_kin[: len(self._shelving.problem.skus)],
            self._shelving.slot_kin,
        )
        idle = np.setdiff1d(np.flatnonzero(kin >= 0), self._sku)
        idle, left = idle[np.argsort(kin[idle], kind="stable")], queue[sku[queue] == EMPTY]
        turn = np.arange(len(idle)) - np.searchsorted(kin[idle], kin[idle])
        sku[left[np.searchsorted(slot_kin[left], kin[idle]) + turn]] = idle
        return valid_start(replace(self._shelving.problem, today=today.holding(sku)))
