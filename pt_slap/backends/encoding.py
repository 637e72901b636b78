"""An objective as the integer tables of `kernels/tables.h`."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from pt_slap.backends import tables
from pt_slap.backends.kinds import kinds_of
from pt_slap.backends.ledger import ledger_tables
from pt_slap.backends.matrix import Matrix, matrix_of
from pt_slap.backends.precision import Precision, precision_for
from pt_slap.backends.shelving import PINNED, Shelving, shelving
from pt_slap.backends.stops import group_sections, stop_tables
from pt_slap.backends.tables import Records, Tables, records
from pt_slap.errors import InputError
from pt_slap.model.arrays import Floats, Ints, codes, fixed_draws, offsets
from pt_slap.model.floor import Floor, floor_of
from pt_slap.model.labour import Labour
from pt_slap.model.objective import Objective
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY
from pt_slap.model.warehouse import TICKS_PER_SECOND, ticks

_GROUP_AISLES = 16
"""Two strips. With one, an iteration takes a quarter less time, but achieves less still. It may not
exceed `kMostGroupAisles`."""
_BLOCK_MEMBERS = 480
"""The largest mean size. The rows of such a block stay in a core's L2 cache, and a GPU has a thread
for each member even if chance adds some. Half as many give plans 1% worse in many aisles."""
_BLOCK_MEMBERS_UNDER_A_LIMIT = 5 * _BLOCK_MEMBERS
"""With few moves, an SKU needs one particular partner, which must be in its block."""
_MOST_BLOCK_CELLS, _FEWEST_BLOCK_MEMBERS = 2**23, 32
"""Where rows are very wide, blocks are smaller, so that each has up to 32 MiB of the table."""
_MOST_SURROGATE_BYTES = 2**32
"""The surrogate keeps two bytes for each tour and track, and a coupled routing only its visits."""
_FEWEST_MOVERS_FOR_A_SURROGATE = 200
"""A smaller problem has iterations to spare, and is better off with its true cost throughout."""
_EQUAL_SHARE = np.append([0, 0], np.rint(256 / np.arange(2, 257))).astype(np.uint8)
_MOST_STRIPS_PER_LINE = 4
"""Shares of visits are kept for every tour and strip of aisles. With more strips than this, they
would take longer than all else, for tours too short to gain from them."""


@dataclass(frozen=True, eq=False)
class Encoding:
    objective: Objective
    floor: Floor
    shelving: Shelving
    precision: Precision
    tables: Tables

    @property
    def unit_seconds(self) -> float:
        """What one unit of an exact cost is worth."""
        return self.precision.unit / TICKS_PER_SECOND / self.objective.scale

    @property
    def table_seconds(self) -> float:
        """What one unit of the cost table is worth."""
        return self.unit_seconds * self.precision.rounding

    @property
    def move_cost(self) -> int:
        """Of each moved SKU, in the exact unit."""
        return round(self.objective.move_cost / self.unit_seconds)

    @cached_property
    def movers(self) -> Ints:
        """The SKUs that can move: by a swap of their own, or with their shelf."""
        t, shelves = self.tables, self.shelving
        free_classes = shelves.slot_class[shelves.slots][t.slot_blocks["count"] > 0]
        sku_class = shelves.item_class[: len(shelves.problem.skus)]
        with_shelf = (sku_class != PINNED) & t.shelf_blocks["count"].any()
        return np.flatnonzero(np.isin(sku_class, free_classes) | with_shelf)

    @cached_property
    def _order_ticks(self) -> int:
        """The times per order and per tour, which the kernels leave out."""
        objective, seconds = self.objective, self.objective.problem.warehouse.seconds
        orders, tours = int(objective.whole_weights.sum()), int(objective.tour_weights.sum())
        return ticks(seconds.order) * orders + ticks(seconds.tour) * tours

    def in_ticks(self, cost: int) -> int:
        """An exact cost, as `Objective.tour_ticks` counts it."""
        return int(cost) * self.precision.unit + self._order_ticks

    def in_seconds(self, cost: int) -> float:
        return self.in_ticks(cost) / TICKS_PER_SECOND / self.objective.scale

    @cached_property
    def surrogate(self) -> "Encoding":
        """The tables under `Floor.surrogate`, or these very ones if that would not help."""
        floor = self.floor.surrogate()
        if floor is None or len(self.movers) < _FEWEST_MOVERS_FOR_A_SURROGATE:
            return self
        t = self.tables
        if 2 * t.tours * t.aisles * t.passes > _MOST_SURROGATE_BYTES:
            return self
        other = _encode(self.objective, floor, self.shelving)
        return self if other.precision.wide and not self.precision.wide else other


def encode(
    problem: Problem,
    weights: Floats | None = None,
    move_cost: float = 0,
    max_moves: int | None = None,
    labour: Labour | None = None,
) -> Encoding:
    """The arguments are those of `Objective`."""
    floor = floor_of(problem.today, problem.warehouse)
    objective = Objective(problem, weights, move_cost, max_moves, labour)
    return _encode(objective, floor, shelving(problem))


def _encode(objective: Objective, floor: Floor, shelves: Shelving) -> Encoding:
    problem, matrix, kinds = objective.problem, matrix_of(objective), kinds_of(objective)
    today, aisles, places = problem.today, floor.aisles, floor.places
    largest_shelf = int(np.diff(shelves.first_slot).max())
    precision = precision_for(objective, floor, matrix, kinds, largest_shelf)
    weight_rank = codes(np.concatenate([problem.skus.weight, today.max_weight[shelves.slots]]))
    sku_weight, limit = np.split(weight_rank, [len(problem.skus)])
    groups = -(
        -len(aisles.length) // (group_sections(floor, matrix) if floor.stops else _GROUP_AISLES)
    )
    block = _BLOCK_MEMBERS_UNDER_A_LIMIT if objective.limited else _BLOCK_MEMBERS
    group_aisles = -(-len(aisles.length) // groups)
    columns = tables.row_columns(floor.passes, group_aisles, floor.bays)
    strips = floor.passes * -(-group_aisles // tables.STRIP)
    fitting = _MOST_BLOCK_CELLS // (columns + len(floor.tier_lift) * (kinds.refill.shape[1] - 1))
    block = min(block, max(fitting, _FEWEST_BLOCK_MEMBERS))
    slot_blocks = _blocks(shelves.slot_class[shelves.slots], groups, block)
    shelf_blocks = _blocks(shelves.shelf_class, groups, block)
    visited = groups if floor.stops else floor.passes * len(aisles.length)
    visits = offsets(np.minimum(np.diff(matrix.tour_start), visited))
    in_aisle = np.bincount(places.aisle)
    # The words of the visits of `kernels/terms/block_model.h`, which has 32-bit indices.
    words = max(int(visits[-1]) * (5 + floor.bays // 16), len(visits) * (floor.passes + 1))
    if not floor.separable and words >= 2**31:
        raise InputError(
            "there are too many order lines to search under this routing; limit the dates"
        )
    made = Tables(
        exact=precision.exact,
        rounded=precision.rounded,
        stops=stop_tables(floor, precision, matrix),
        rules=ledger_tables(objective, floor, shelves, precision),
        aisle=records(
            tables.AISLE,
            len(aisles.length),
            length=aisles.length,
            first_place=offsets(in_aisle)[:-1],
            places=in_aisle,
        ),
        aisle_place=np.argsort(places.aisle, kind="stable").astype(np.int32),
        place=records(tables.PLACE, len(places.node), **vars(places)),
        shelf=records(
            tables.SHELF,
            len(places.node),
            first_slot=shelves.first_slot[:-1],
            slots=np.diff(shelves.first_slot),
            type=shelves.shelf_type,
        ),
        slot=records(
            tables.SLOT,
            len(today),
            shelf=today.shelf[shelves.slots],
            limit=limit,
            kind=kinds.of_slot[shelves.slots],
        ),
        item=_items(shelves, matrix, sku_weight),
        tier_lift=floor.tier_lift.astype(np.int32),
        slot_blocks=slot_blocks,
        shelf_blocks=shelf_blocks,
        tour_start=matrix.tour_start,
        tour_item=matrix.tour_item,
        tour_line=matrix.tour_line,
        tour_weight=matrix.tour_weight,
        tour_visits=visits.astype(np.int32),
        line_tour=matrix.line_tour,
        line_weight=matrix.line_weight,
        variate=_variates()[0],
        uniform=_variates()[1],
        equal_share=_EQUAL_SHARE,
        aisles=len(aisles.length),
        bays=floor.bays,
        passes=floor.passes,
        lifts=int(floor.tier_lift.max()) + 1,
        tiers=len(floor.tier_lift),
        kinds=kinds.refill.shape[1],
        places=len(places.node),
        slots=len(today),
        tours=len(matrix.tour_weight),
        lines=len(matrix.tour_item),
        padded_lines=len(matrix.line_tour),
        visits=int(visits[-1]),
        depot=int(np.count_nonzero(aisles.offset < 0)),
        crosses=int(aisles.offset.any()),
        shares_visits=int(floor.separable and _can_share(matrix, groups * strips, largest_shelf)),
        restricted=int(sku_weight.max() > limit.min() or not kinds.allowed.all()),
        barred=precision.barred,
        groups=groups,
        group_aisles=group_aisles,
        blocks=max(1, *(int((b["first"] + b["count"]).max()) for b in (slot_blocks, shelf_blocks))),
    )
    return Encoding(objective, floor, shelves, precision, made)


def _can_share(matrix: Matrix, strips: int, largest_shelf: int) -> bool:
    """Whether `kernels/terms/visit_shares.h` pays, and its indices and sums fit 31 bits."""
    kept = strips * len(matrix.tour_weight)
    paid = int(np.sort(matrix.demand)[-largest_shelf:].sum()) * int(_EQUAL_SHARE.max())
    return kept <= _MOST_STRIPS_PER_LINE * len(matrix.tour_item) and max(kept, paid) < 2**31


def _blocks(classes: Ints, groups: int, members_per_block: int) -> Records:
    """For each slot or shelf, the blocks of its class in each group. It has none if it has no
    partner."""
    members = np.bincount(classes - PINNED)
    members[0] = 0
    count = -(-members // (groups * members_per_block)) * (members > 1)
    if groups == 1:  # There are few blocks, and one thread of two would wait for an odd one.
        count += count % 2 * (count > 1)
    by_class = records(tables.BLOCKS, len(count), first=offsets(count)[:-1], count=count)
    return by_class[classes - PINNED]


def _items(shelves: Shelving, matrix: Matrix, sku_weight: Ints) -> Records:
    today, n_skus = shelves.problem.today, len(sku_weight)
    items = records(tables.ITEM, len(today), home=-1)
    skus, home = items[:n_skus], today.slot_of(n_skus)
    skus["demand"], skus["picks"], skus["weight"] = matrix.demand, matrix.picks, sku_weight
    skus["first_line"], skus["end_line"] = matrix.item_start[:-1], matrix.item_start[1:]
    skus["home"] = np.where(home == EMPTY, -1, np.argsort(shelves.slots)[home])
    return items


@cache
def _variates() -> NDArray[np.uint16]:
    """The quantiles of the exponential and of the uniform distribution, shuffled, twice over."""
    first, second = (np.argsort(fixed_draws(2, tables.VARIATES)) + 0.5) / tables.VARIATES
    quantiles = [np.rint(-np.log(first) * 2**tables.FRACTION_BITS), second * 2**16]
    return np.tile(np.array(quantiles).astype(np.uint16), 2)
