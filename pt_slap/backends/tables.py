"""The structs of `kernels/tables.h`, which documents their fields.

A struct that is handed over singly is a dataclass. One that comes in arrays is a NumPy type.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pt_slap.model.arrays import Bits, Ints
from pt_slap.model.distances import Metric

Records = NDArray[np.void]
Indices = NDArray[np.int32]
Weights = NDArray[np.uint8]
Rows = NDArray[np.int32]
"""Replicas, one to a row, as `kernels/replica.h` lays them out."""

FRACTION_BITS = 12
HOTTEST = 2**47
"""With `FRACTION_BITS`. The kernels multiply a temperature by a 16-bit variate."""
VARIATES = 4096
LINES_TOGETHER = 4
STRIP = 8
MOVE_WORK = 1024
SHARE_BITS, SMOOTHED_PICKS, SHARING_BITS = 6, 7, 8
"""Those of `kernels/terms/tiers.h` and `visit_shares.h`."""
CERTAIN = 65536
"""A probability of 1, in an `ITERATION`."""


def _struct(wide: str, narrow: str = "") -> np.dtype[np.void]:
    """64-bit fields, then 32-bit ones."""
    return np.dtype(
        [(name, np.int64) for name in wide.split()] + [(name, np.int32) for name in narrow.split()]
    )


AISLE = _struct("", "length first_place places")
PLACE = _struct("", "aisle bay pass lift tier node")
BLOCKS = _struct("", "first count")
SHELF = _struct("", "first_slot slots type")
SLOT = _struct("", "shelf limit kind")
ITEM = _struct("demand picks", "first_line end_line weight home")
SLOT_RULES = _struct("", "aisle bay rank owner work")
ITEM_RULES = _struct("", "lines apart family layer work")
ITERATION = _struct("shelves share dummies balanced turns aimed flipped smoothing sharing margin")
ACCOUNT = _struct("cost moved work offered accepted")
ENTRY = np.dtype([("account", ACCOUNT), *_struct("rung replica gap dual_price").descr])
NEVER = np.iinfo(np.int64).min
"""The tolerance of a pair of rungs that is offered no exchange."""


@dataclass(frozen=True, eq=False)
class Rates:
    offset: Ints
    pick: Ints
    refill: Ints
    bay: int
    visit: int
    lift: int


@dataclass(frozen=True, eq=False)
class Stops:
    metric: Metric
    from_: NDArray[np.uint16]
    into: NDArray[np.uint16]
    node: Indices
    aisle: NDArray[np.uint16]
    count: int
    unit: int
    rounding: int
    branches: int


@dataclass(frozen=True, eq=False)
class Rules:
    spot: Records
    item: Records
    set_start: Indices
    set_item: Indices
    active: int = 0
    aisles: int = 0
    layers: int = 0
    cap: int = 0
    line_price: int = 0
    aisle_cost: int = 0
    aisle_price: int = 0
    timed: int = 0
    refit_work: int = 0


@dataclass(frozen=True, eq=False)
class Tables:
    exact: Rates
    rounded: Rates
    stops: Stops
    rules: Rules
    aisle: Records
    aisle_place: Indices
    place: Records
    shelf: Records
    slot: Records
    item: Records
    tier_lift: Indices
    slot_blocks: Records
    shelf_blocks: Records
    tour_start: Indices
    tour_item: Indices
    tour_line: Indices
    tour_weight: Weights
    tour_visits: Indices
    line_tour: Indices
    line_weight: Weights
    variate: NDArray[np.uint16]
    uniform: NDArray[np.uint16]
    equal_share: Weights
    aisles: int
    bays: int
    passes: int
    lifts: int
    tiers: int
    kinds: int
    places: int
    slots: int
    tours: int
    lines: int
    padded_lines: int
    visits: int
    depot: int
    crosses: int
    shares_visits: int
    restricted: int
    barred: int
    groups: int
    group_aisles: int
    blocks: int


@dataclass(frozen=True, eq=False)
class Round:
    log: Records
    iteration: Records
    temperature: NDArray[np.int64]
    key: Bits
    tolerance: NDArray[np.int64]
    factor: NDArray[np.int64]
    iterations: int
    replicas: int
    rounding: int
    move_cost: int
    move_price: int
    max_moves: int
    target: int
    max_work: int
    work_target: int
    least_price: int
    most_price: int

    def scans(self) -> list[range]:
        """The iterations of each."""
        ends = np.flatnonzero(self.iteration["turns"] == 0) + 1
        return [range(*edges) for edges in pairwise([0, *ends.tolist()])]


def row_columns(passes: int, group_aisles: int, bays: int) -> int:
    """The most nodes that a row of the cost table has columns for."""
    return passes * -(-group_aisles // STRIP) * STRIP * bays


def records(struct: np.dtype[np.void], count: int, /, **columns: Any) -> Records:
    """An array of structs. Fields that are not given are 0."""
    array = np.zeros(count, struct)
    for name, column in columns.items():
        array[name.rstrip("_")] = column
    return array


def plain_round(
    plan: Records, temperature: NDArray[np.int64], key: Bits, replica: Ints | None = None
) -> Round:
    """Moves are free, and `replica[k]` stays on rung k. By default that is replica k."""
    scans, replicas = int(np.count_nonzero(plan["turns"] == 0)), len(key)
    log = np.zeros((scans + 1, replicas), ENTRY)
    log["replica"][0] = np.arange(replicas) if replica is None else replica
    log["rung"][0] = np.argsort(log["replica"][0])
    return Round(
        *(log, plan, temperature, key),
        tolerance=np.full((scans, replicas), NEVER),
        factor=np.full(scans, 2**FRACTION_BITS),
        iterations=len(plan),
        replicas=replicas,
        rounding=1,
        move_cost=0,
        move_price=0,
        max_moves=-1,
        target=0,
        max_work=-1,
        work_target=0,
        least_price=0,
        most_price=0,
    )


def pricing(replicas: int) -> Round:
    """A round that only prices."""
    keys, temperatures = np.zeros(replicas, np.uint64), np.zeros(replicas, np.int64)
    return plain_round(np.zeros(1, ITERATION), temperatures, keys)


UNBEATABLE = records(ACCOUNT, 1, cost=-1)
"""For a round whose best slotting is of no interest."""
ALWAYS_BEATEN = records(ACCOUNT, 1, cost=2**62)
"""For a round whose best slotting is wanted, however poor."""
