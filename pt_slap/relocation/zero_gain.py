"""Reverts zero-gain relocations: the moves of a plan that save nothing.

A search leaves SKUs wherever they cost the same, which for most of them is not where they began.
This finds the shelves and aisles that might trade places, and `kernels/cpu/revert.h` does the rest.
"""

import numpy as np

from pt_slap.backends.cpu import price
from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.backends.encoding import Encoding, encode
from pt_slap.backends.tables import Rows
from pt_slap.host.library import enough_memory
from pt_slap.host.structs import address
from pt_slap.model.arrays import Floats, Ints, offsets, spans
from pt_slap.model.checker import breaches_left
from pt_slap.model.geometry import cost_classes, positions_in_aisle
from pt_slap.model.problem import Problem
from pt_slap.model.refit import weakest_slots
from pt_slap.model.slotting import EMPTY, Slotting

_EFFORT, _FEWEST_PASSES = 1_000_000, 2
"""A problem with N lines and slots gets up to _EFFORT // N passes. One reverted move can make
another free, but each pass finds far fewer than the one before."""
_FEW_LINES = 20_000
"""These take a millisecond to price. With more lines, a change other than a swap back or a trade
of aisles is priced only if it has no more lines than the mean SKU: others are seldom free."""
_PARTNERS = 4
"""The most places that a refitted one may trade with, for each key. All would be quadratic."""


def revert_zero_gain(
    problem: Problem,
    plan: Slotting,
    weights: Floats | None = None,
    encoding: Encoding | None = None,
) -> Slotting:
    """A valid plan like the given one, that costs no more and moves no more SKUs.

    No SKU can then swap back into its slot of today without raising the cost. `weights` are by
    order, as the search had them. Its `encoding` spares making another. Where the delta evaluator
    only estimates, so do these promises, but the result still costs no more than today's slotting.
    """
    encoding = encoding or encode(problem, weights)
    today, shelves, t = problem.today, encoding.shelving, encoding.tables
    row, exact = shelves.rows(shelves.arrange(plan)), not encoding.floor.approximate
    valid = EMPTY not in today.slot_of(len(problem.skus)) and not breaches_left(problem, today)
    if valid and exact:
        costs = price(encoding, np.concatenate([shelves.rows(shelves.arrange(today)), row]))["cost"]
        if costs[0] <= costs[1]:
            return today
    evaluator = DeltaEvaluator(problem, shelves.location_of_item(row[0]), encoding=encoding)
    cost_class = cost_classes(today, problem.warehouse)[weakest_slots(today)].astype(np.int32)
    most_lines = _FEW_LINES if t.lines <= _FEW_LINES else t.lines // len(problem.skus)
    changed = False
    for _ in range(max(_EFFORT // (t.lines + t.slots), _FEWEST_PASSES)):
        trades = [*_aisle_trades(encoding, row[0]), *_shelf_trades(encoding, row[0], cost_class)]
        start = offsets(np.array([*map(len, trades)], np.int64))
        places = np.concatenate([np.zeros((0, 2)), *trades]).astype(np.int32, order="C")
        made = evaluator.kernels.library.pt_revert(
            *(evaluator.native.address, evaluator.kernels.tables, address(row)),
            *(address(cost_class), most_lines, address(start), len(trades), address(places)),
        )
        if not enough_memory(made):
            break
        changed = True
    plan = shelves.plan(shelves.arrangements(row)) if changed else plan
    return min(today, plan, key=encoding.objective.tour_ticks) if valid and not exact else plan


def _origins(encoding: Encoding, row: Rows) -> tuple[Ints, Ints]:
    """For each SKU that has a slot today: that slot's place, and its place in the plan."""
    home = encoding.tables.item["home"]
    origin = encoding.tables.slot["shelf"][home[home >= 0]].astype(np.int64)
    return origin, encoding.shelving.place_of_item(row)[home >= 0]


def _aisle_trades(encoding: Encoding, row: Rows) -> list[Ints]:
    """Each aisle takes the shelves of the one that has most of its SKUs, if they are alike."""
    today, (origin, at) = encoding.objective.problem.today, _origins(encoding, row)
    aisle, position = (
        each[weakest_slots(today)] for each in (today.aisle, positions_in_aisle(today))
    )
    aligned = position[origin] == position[at]
    keys, counts = np.unique((aisle[origin] << 32 | aisle[at])[aligned], return_counts=True)
    most = dict(divmod(key, 1 << 32) for key in keys[counts.argsort(kind="stable")].tolist())
    edges, trades = offsets(np.bincount(aisle)), []
    for one, other in sorted(most.items()):
        here, there = (np.arange(edges[k], edges[k + 1]) for k in (one, other))
        if one != other and np.array_equal(position[here], position[there]):
            trades.append(np.stack([here, there], axis=1))
    return trades


def _shelf_trades(encoding: Encoding, row: Rows, cost_class: Ints) -> Ints:
    """A place takes the shelf that has some of its SKUs, or one that reverts its refit."""
    t, (origin, at) = encoding.tables, _origins(encoding, row)
    had = t.shelf["type"].astype(np.int64)
    has = had[np.argsort(row[t.slots :])]
    keys, counts = np.unique(origin << 32 | at, return_counts=True)
    # A single SKU can return by itself, unless its shelf has been refitted.
    pairs = [np.stack(np.divmod(keys[(counts > 1) | (has != had)[keys >> 32]], 1 << 32))]
    places = np.flatnonzero(has != had)
    for wants, gives in (cost_class, cost_class), (has, had):
        pairs.append(places[_matches((had << 32 | wants)[places], (has << 32 | gives)[places])])
    one, other = both = np.concatenate(pairs, axis=1)
    trades: Ints = both.T[(one != other) & (has[other] == had[one]), None]
    return trades


def _matches(wanted: Ints, offered: Ints) -> Ints:
    """Two rows of indices i and j with `wanted[i] == offered[j]`, up to `_PARTNERS` for each i."""
    by_key = np.argsort(offered, kind="stable")
    first, end = (np.searchsorted(offered[by_key], wanted, side) for side in ("left", "right"))
    counts = np.minimum(end - first, _PARTNERS)
    return np.stack([np.repeat(np.arange(len(wanted)), counts), by_key[spans(first, counts)]])
