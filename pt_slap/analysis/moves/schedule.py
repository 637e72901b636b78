"""The choice of jobs: in each round, those that save most per row, given what is done.

A round prices each waiting SKU's move to its goal alone, drafts the jobs that those prices make
most promising, prices each draft exactly, and does the best of them.
"""

import math
from collections.abc import Iterator

import numpy as np

from pt_slap.analysis.moves.floor import Floor
from pt_slap.analysis.moves.jobs import Site, draft_job
from pt_slap.analysis.moves.prospects import Prospects, prospects
from pt_slap.analysis.moves.steps import MOST_ROWS, Job, Refit, Step, pieces, sequence
from pt_slap.backends.ledger import Ledger
from pt_slap.model.arrays import Floats, Ints, offsets
from pt_slap.model.orders import Orders

_DRAFTED = 0.08
"""The rows that a round drafts, as a share of the SKUs and shelves to change."""
_FEWEST_DRAFTED = 100
_LARGE = 30_000
"""With more to change than this, a round does all of its drafts, not the better half."""
_DETOUR = 1.5
"""The price of a row that brings no SKU to its goal, in mean gains per waiting SKU."""
_FORESIGHT = 2
"""The weight of an SKU's share in the plan's saving, against what its move saves at once."""
_SETBACK = 3
"""The weight of a loss against a gain, so that the running total seldom falls."""


def schedule(
    floor: Floor, ledger: Ledger, orders: Orders, order_gain: Ints
) -> Iterator[tuple[list[Step], int]]:
    """Carry out the plan, which saves `order_gain` on each order.

    Yields runs of steps that end with staging empty, each with the ticks that it saves.
    """
    n_skus, waiting = len(floor.slot), floor.waiting()
    work, saving, saved = len(waiting) + len(floor.planned), order_gain.sum(dtype=float), 0
    quota = max(_FEWEST_DRAFTED, _DRAFTED * work)
    most_kept = 0.5 if work < _LARGE else 1
    share, parking = _shares(orders, order_gain, waiting, n_skus), np.zeros(n_skus)
    while left := len(waiting) + len(floor.planned):
        alone, credit = np.zeros((2, n_skus))
        goals = np.array(floor.place)[np.array(floor.goal)[waiting]]
        alone[waiting] = -ledger.trial(np.arange(len(waiting) + 1), waiting, goals)
        to_come = max(saving - saved, np.abs(alone).sum() / 2, 1)
        # SKUs that are picked together save little until all have moved. So once the saving falls
        # behind an even pace, each is also credited with a share of what is to come.
        if saved * work < saving * (work - left):
            credit[waiting] = share[waiting]
            credit *= _FORESIGHT * to_come / max(np.abs(credit).sum(), 1)
        detour = _DETOUR * (to_come + np.abs(credit).sum()) / max(len(waiting), 1)

        detours = 1 + np.array(floor.times_moved) + floor.crowded()
        ranked = prospects(floor, waiting, alone + credit, parking - detour * detours)
        site = Site(floor, ledger, ranked.start[ranked.length == 0][::-1].tolist(), detour)
        drafts = _drafts(site, ranked, quota, MOST_ROWS) or _drafts(site, ranked, quota, math.inf)
        parking[list(site.parking_gain)] = list(site.parking_gain.values())

        # The first rounds are the choosiest, because their groups are the likeliest to be done.
        jobs = _best(site, drafts, credit, min(0.1 + (work - left) / quota / 2, most_kept))
        for steps in _runs(floor, jobs):
            gain = _carry_out(floor, ledger, steps)
            saved += gain
            yield steps, gain
        waiting = floor.waiting()


def _shares(orders: Orders, order_gain: Ints, waiting: Ints, n_skus: int) -> Floats:
    """Each order's saving, shared equally among its SKUs that are to move."""
    waits = np.zeros(n_skus, bool)
    waits[waiting] = True
    sharers = np.add.reduceat(waits[orders.sku], orders.start[:-1], dtype=np.int32)
    share = np.repeat(order_gain / np.maximum(sharers, 1), orders.sizes)
    return np.bincount(orders.sku, share, n_skus).astype(float, copy=False)


def _runs(floor: Floor, jobs: list[Job]) -> Iterator[list[Step]]:
    """The steps of each job in turn, made when those before it are done.

    A job that would overfill a group waits for a later round, unless nothing else can be done.
    """
    for rank, job in enumerate(jobs):
        runs = pieces(sequence(floor, job))
        if rank == 0 or max(map(len, runs)) <= MOST_ROWS:
            yield from runs


def _drafts(site: Site, ranked: Prospects, quota: float, most_rows: float) -> list[tuple[Job, int]]:
    """Jobs with `quota` rows in all, if there are so many, and the rows of each."""
    drafts = []
    for start, length in zip(ranked.start.tolist(), ranked.length.tolist(), strict=True):
        if found := draft_job(site, start, length, most_rows):
            site.reserve(found[0])
            drafts.append(found)
            quota -= found[1]
            if quota <= 0:
                break
    return drafts


def _best(site: Site, drafts: list[tuple[Job, int]], credit: Floats, share: float) -> list[Job]:
    """A share of the drafts: those of most merit, in the sequence of their saving per row."""
    floor = site.floor
    jobs, rows = [job for job, _ in drafts], np.array([rows for _, rows in drafts])
    skus = np.array([sku for job in jobs for sku in job.moves], np.int64)
    places = np.array([floor.place[slot] for job in jobs for slot in job.moves.values()], np.int64)
    gain = -site.ledger.trial(offsets(np.array([len(job.moves) for job in jobs])), skus, places)
    merit = np.where(gain < 0, _SETBACK, 1.0) * gain
    for k, job in enumerate(jobs):
        parked = [sku for sku, slot in job.moves.items() if slot != floor.goal[sku]]
        merit[k] += credit[list(job.moves.keys() - parked)].sum()
        if parked:
            asides = rows[k] - len(job.moves) - len(job.refits)
            merit[k] -= site.detour * (asides + sum(1 + floor.times_moved[sku] for sku in parked))
    chosen = np.argsort(-merit / rows, kind="stable")[: math.ceil(share * len(jobs))]
    return [jobs[k] for k in chosen[np.argsort(-(gain / rows)[chosen], kind="stable")]]


def _carry_out(floor: Floor, ledger: Ledger, steps: list[Step]) -> int:
    ends = {}
    for step in steps:
        if isinstance(step, Refit):
            floor.refit(step.coming)
        else:
            floor.move(step.sku, step.target)
            ends[step.sku] = step.target
    places = np.array([floor.place[slot] for slot in ends.values()], np.int64)
    return -ledger.shift(np.array(list(ends), np.int64), places)
