"""Hands waves of orders to the kernels of `kernels/cpu/batching/`."""

from dataclasses import dataclass, replace

import numpy as np

from pt_slap.backends.encoding import Encoding, encode
from pt_slap.backends.native import Kernels
from pt_slap.backends.tables import Indices
from pt_slap.host.library import enough_memory
from pt_slap.host.machine import in_parallel
from pt_slap.host.structs import address, pack
from pt_slap.model.arrays import Bits, Ints, run_starts
from pt_slap.model.orders import Orders
from pt_slap.model.problem import Problem, Skus
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import Warehouse

_WORK_AT_ONCE, _ORDERS_AT_ONCE = 10**8, 5000
"""A thread's task is whole waves, of about a tenth of a second."""


@dataclass(frozen=True, eq=False)
class BatchingJob:
    """The struct of that name in `kernels/cpu/batching/job.h`, which documents it."""

    wave_start: Ints
    line_start: Ints
    location: Indices
    load: Ints
    capacity: Ints
    place: Indices
    marks: Bits
    cart: Indices
    orders: int
    locations: int
    capacities: int
    candidates: int
    unit: int
    tour: int
    work: int

    def run(self, encoding: Encoding) -> None:
        """Fill `cart`."""
        kernels, packed = Kernels(encoding), pack(self)

        def batch(first: int, end: int) -> None:
            arguments = kernels.routing, kernels.tables, address(packed), first, end
            enough_memory(kernels.library.pt_batch(*arguments))

        at_once = min(_WORK_AT_ONCE // (self.work + 1) + 1, _ORDERS_AT_ONCE)
        firsts = run_starts(self.wave_start[:-1] // at_once).tolist()
        in_parallel(batch, [*firsts, len(self.wave_start) - 1])


def encode_floor(slotting: Slotting, warehouse: Warehouse) -> Encoding:
    """Tables for the floor alone: each place has one SKU under no rule, and one tour picks all."""
    slots = slotting.take(np.sort(np.unique(slotting.shelf, return_index=True)[1]))
    count = len(slots)
    blank, no, each = np.full(count, "", object), np.zeros(count, bool), np.arange(count)
    slots = replace(slots, size=blank, zone=blank, locked=no, reserve=no, sku=each)
    return encode(
        Problem(
            orders=Orders(np.array([0, count]), each),
            today=replace(slots, litres=None, dimensions=None),
            skus=Skus(slots.name, blank, blank, np.zeros(count)),
            warehouse=replace(warehouse, carts=None, restock=None),
            held=no,
        )
    )
