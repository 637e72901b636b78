"""Writes out a plan whose shelves have traded places."""

import numpy as np

from pt_slap.model.arrays import Bools, Ints, codes
from pt_slap.model.problem import Problem
from pt_slap.model.refit import rearranged, rows_today
from pt_slap.model.slotting import EMPTY, Slotting


def restocked(
    problem: Problem,
    plan: Slotting,
    origin: Ints,
    place_of: Ints,
    had: Ints,
    has: Ints,
    traded: Bools,
) -> Slotting:
    """The plan with SKU `k` at `place_of[k]`, and shelves of the types `has` in place of `had`.

    At a `traded` or refitted place, each SKU that can be in its original slot is. The others fill
    the slots of their kind in turn. All other places keep what the plan gives them.
    """
    today, row = problem.today, rows_today(problem.today, plan)
    refitted = np.flatnonzero(has != had)
    goes_to = np.arange(len(has))
    by_old_type, by_new_type = (
        refitted[np.argsort(t[refitted], kind="stable")] for t in (had, has)
    )
    goes_to[by_old_type] = by_new_type

    changed = traded | (has != had)
    changed[plan.shelf[row == EMPTY]] = True
    content = np.full(len(today), EMPTY)
    stays = ~changed[plan.shelf]
    content[row[stays]] = plan.sku[stays]

    skus = plan.sku[~stays & (plan.sku != EMPTY)]
    at = place_of[skus]
    returns = (origin[skus] != EMPTY) & (today.shelf[origin[skus]] == at) & (has == had)[at]
    content[origin[skus[returns]]] = skus[returns]

    skus, slots = skus[~returns], np.flatnonzero(changed[today.shelf] & (content == EMPTY))
    container = plan.container[plan.slot_of(len(origin))[skus]]
    key = codes(
        np.append(place_of[skus], goes_to[today.shelf[slots]]),
        np.append(container, today.container[slots]),
    )
    content[slots[_assign(key[: len(skus)], key[len(skus) :])]] = skus
    return rearranged(today, content, goes_to)


def _assign(wanted: Ints, offered: Ints) -> Ints:
    """Give the n-th of the `wanted` with each key the index of the n-th `offered` with that key."""
    asking, offering = np.argsort(wanted, kind="stable"), np.argsort(offered, kind="stable")
    keys = wanted[asking]
    turn = np.arange(len(keys)) - np.searchsorted(keys, keys)
    assigned = np.empty(len(keys), np.int64)
    assigned[asking] = offering[np.searchsorted(offered[offering], keys) + turn]
    return assigned
