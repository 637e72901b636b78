"""The sparse item-by-tour matrix, stored by tour and by item."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from pt_slap.backends.tables import LINES_TOGETHER, Indices, Weights
from pt_slap.errors import InputError
from pt_slap.model.arrays import Floats, Ints, fingerprints, offsets, run_starts, spans
from pt_slap.model.carts import as_tours
from pt_slap.model.objective import FULL_WEIGHT, Objective
from pt_slap.model.orders import Orders
from pt_slap.model.warehouse import Carts


@dataclass(frozen=True, eq=False)
class Matrix:
    """The arrays are those of `Tables`."""

    tour_start: Indices
    tour_item: Indices
    tour_line: Indices
    tour_weight: Weights
    item_start: Ints
    """By SKU, with one more for the end: its first line in the next two."""
    line_tour: Indices
    line_weight: Weights
    demand: Ints
    """By SKU: the weight of its tours."""
    picks: Ints
    """By SKU: the weight of its orders."""


_latest: WeakKeyDictionary[Orders, tuple[Floats | None, Carts | None, Matrix]] = WeakKeyDictionary()


def matrix_of(objective: Objective) -> Matrix:
    """The search and the planning of moves ask for the same matrix, so the last one is kept."""
    orders, n_skus = objective.problem.orders, len(objective.problem.skus)
    known, carts = _latest.get(orders), objective.problem.warehouse.carts
    same = known and known[0] is objective.weights and known[1] == carts
    if known and same and len(known[2].demand) == n_skus:
        return known[2]
    tours = as_tours(orders, objective.cart) if carts else orders
    matrix = _transposed(*_merged(tours, n_skus, objective.tour_weights), n_skus)
    if carts:
        picks = np.bincount(orders.sku, np.repeat(objective.whole_weights, orders.sizes), n_skus)
        matrix = replace(matrix, picks=picks.astype(np.int64))
    _latest[orders] = objective.weights, carts, matrix
    return matrix


def _merged(orders: Orders, n_skus: int, weights: Ints) -> tuple[Ints, Indices, Ints]:
    """The starts, items and weights of the tours. Identical orders become one tour, and a tour
    that is too heavy for a byte becomes several."""
    starts, sizes = orders.start[:-1], orders.sizes
    prints = np.add.reduceat(fingerprints(np.arange(n_skus))[orders.sku], starts).view(np.int64)
    alike = np.argsort(prints, kind="stable")
    first = run_starts(prints[alike])
    order, weight = alike[first], np.add.reduceat(weights[alike], first)
    # Tours with the same busiest SKU are stored together, so an item's tours share cache lines.
    # Among those, equal lengths make the loops over their lines predictable.
    rank = np.argsort(np.argsort(-orders.picks(n_skus), kind="stable")).astype(np.int32)
    busiest = np.minimum.reduceat(rank[orders.sku], starts)
    sequence = np.lexsort((order, sizes[order], busiest[order]))
    order, weight = order[sequence], weight[sequence]

    copies = -(-weight // FULL_WEIGHT)
    split = np.full(copies.sum(), FULL_WEIGHT)
    split[offsets(copies)[:-1][copies > 0]] = (weight[copies > 0] - 1) % FULL_WEIGHT + 1
    order = np.repeat(order, copies)
    items = orders.sku[spans(starts[order], sizes[order])].astype(np.int32, copy=False)
    return offsets(sizes[order]), items, split


def _transposed(start: Ints, item: Indices, weight: Ints, n_skus: int) -> Matrix:
    count = np.bincount(item, minlength=n_skus)
    item_start = offsets(-(-count // LINES_TOGETHER) * LINES_TOGETHER)
    if item_start[-1] >= 2**31:
        raise InputError("there are too many order lines to search; limit the dates")
    by_item = item.astype(np.int64) << 32
    by_item |= np.arange(len(item))
    by_item.sort()
    by_item &= 0xFFFFFFFF
    line = np.empty(len(item), np.int32)
    line[by_item] = spans(item_start[:-1], count)
    del by_item

    # A line of padding repeats the tour before it, with no weight.
    line_tour = np.zeros(item_start[-1], np.int32)
    line_weight = np.zeros(item_start[-1], np.uint8)
    line_tour[line] = np.repeat(np.arange(len(weight), dtype=np.int32), np.diff(start))
    line_weight[line] = np.repeat(weight.astype(np.uint8), np.diff(start))
    last = item_start[:-1] + count - 1
    padding = np.diff(item_start) - count
    line_tour[spans(last + 1, padding)] = line_tour[np.repeat(last, padding)]
    demand = np.zeros(n_skus, np.int64)
    demand[count > 0] = np.add.reduceat(line_weight, item_start[:-1][count > 0], dtype=np.int64)
    return Matrix(
        tour_start=start.astype(np.int32),
        tour_item=item,
        tour_line=line,
        tour_weight=weight.astype(np.uint8),
        item_start=item_start,
        line_tour=line_tour,
        line_weight=line_weight,
        demand=demand,
        picks=demand,
    )
