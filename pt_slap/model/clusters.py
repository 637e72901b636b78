"""Correlated storage: SKUs that are often ordered together get slots in one aisle."""

import numpy as np

from pt_slap.model.arrays import Ints, codes, fixed_draws, offsets
from pt_slap.model.fit import fit_of
from pt_slap.model.orders import Orders
from pt_slap.model.placement import solo_ticks
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY, Slotting

_NEIGHBOURS = 32
"""A sample in which an SKU's own cluster stands out, even if it has only a third of the lines."""
_ROUNDS = 8
"""By then nearly all labels have settled."""


def clusters(orders: Orders, n_skus: int) -> Ints:
    """A label for the cluster of each SKU, by label propagation.

    A neighbour is another line of a random one of the SKU's orders. In each round, every SKU takes
    the commonest label of its neighbours.
    """
    orders = orders.take(np.flatnonzero(orders.sizes > 1))
    picks, label = orders.picks(n_skus), np.arange(n_skus)
    ordered = np.flatnonzero(picks)[:, None]
    own, other = fixed_draws(2, len(ordered), _NEIGHBOURS)
    line = np.argsort(orders.sku, kind="stable")[offsets(picks)[ordered] + own % picks[ordered]]
    order = orders.order_of_line()[line]
    partner = orders.start[order] + other % (orders.sizes[order] - 1)
    neighbours = orders.sku[partner + (partner >= line)]
    for _ in range(_ROUNDS):
        label[ordered] = _modes(label[neighbours])
    return label


def clustered(problem: Problem, slotting: Slotting) -> Slotting:
    """Rearrange a slotting of today's slots, so that the busiest clusters fill the nearest aisles.

    Each aisle is to hold as many ordered SKUs as before. An SKU goes only to a slot of the same
    kind and weight limit as its own, so that it still fits, and needs as many refills.
    """
    solo, picks = solo_ticks(problem), problem.orders.picks(len(problem.skus))
    alike = codes(fit_of(problem).kind, slotting.max_weight)
    slots = np.flatnonzero(~problem.pinned)
    slots = slots[np.argsort(solo[slots], kind="stable")]
    homes = slots[slotting.sku[slots] != EMPTY]
    homes = homes[np.argsort(-picks[slotting.sku[homes]], kind="stable")]
    ordered = homes[picks[slotting.sku[homes]] > 0]
    if not len(ordered):
        return slotting

    aisle, skus = slotting.aisle, slotting.sku[ordered]
    nearest = np.argsort(np.bincount(aisle, solo) / np.bincount(aisle), kind="stable")
    room = np.bincount(aisle[ordered], minlength=len(nearest))[nearest]
    cluster = codes(clusters(problem.orders, len(picks))[skus])
    wanted = nearest[np.searchsorted(np.cumsum(room), _midpoints(cluster, picks[skus]), "right")]

    content, key = np.where(problem.pinned, slotting.sku, EMPTY), alike * len(nearest)
    placed, into = _pairs(key[ordered] + wanted, (key + aisle)[slots])
    content[slots[into]] = skus[placed]
    homes, slots = homes[~np.isin(homes, ordered[placed])], np.delete(slots, into)
    placed, into = _pairs(alike[homes], alike[slots])
    content[slots[into]] = slotting.sku[homes[placed]]
    return slotting.holding(content)


def _modes(rows: Ints) -> Ints:
    """A column of each row's commonest value."""
    rows, column = np.sort(rows, axis=1), np.arange(rows.shape[1])
    fresh = np.diff(rows, axis=1, prepend=-1) != 0
    earlier = column - np.maximum.accumulate(column * fresh, axis=1)
    return np.take_along_axis(rows, earlier.argmax(axis=1, keepdims=True), axis=1)


def _midpoints(cluster: Ints, picks: Ints) -> Ints:
    """By SKU: the middle of its cluster, if all are lined up by their mean picks, falling."""
    size = np.bincount(cluster)
    busiest = np.argsort(-np.bincount(cluster, picks) / size, kind="stable")
    middle = np.empty_like(size)
    middle[busiest] = offsets(size[busiest])[:-1] + size[busiest] // 2
    return middle[cluster]


def _pairs(these: Ints, those: Ints) -> tuple[Ints, Ints]:
    """The rows of two lists of keys that are both the k-th with one key."""
    one, other = np.argsort(these, kind="stable"), np.argsort(those, kind="stable")
    these, those = these[one], those[other]
    rank = np.arange(len(these)) - np.searchsorted(these, these)
    partner = np.searchsorted(those, these) + rank
    found = partner < np.searchsorted(those, these, "right")
    return one[found], other[partner[found]]
