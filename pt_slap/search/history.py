"""What a search did, for the report and the checkpoint."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pt_slap.backends.tables import NEVER, Records
from pt_slap.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class History:
    """Up to 1,000 samples over the run, and totals for each rung from the coldest up.

    Costs and temperatures are in seconds of the search's own objective: the picking time,
    unless orders are weighted or moves have a cost.
    """

    seconds: Floats
    """By sample, as are the next five: the search time so far."""
    steps: Ints
    best: Floats
    cost: Floats
    """Of the cheapest replica at that moment."""
    temperature: Floats
    """Of the coldest rung."""
    acceptance: Floats
    """The share of the last scan's proposals that were accepted."""
    proposed: Ints
    """Swaps that were proposed, for each rung."""
    accepted: Ints
    """Swaps that were made, for each rung."""
    exchanges_tried: Ints
    """Exchange attempts, for each adjacent pair of rungs."""
    exchanges_accepted: Ints
    """Exchanges that were made, for each adjacent pair of rungs."""
    round_trips: int
    """How often a replica went from the coldest rung to the hottest and back."""


_SAMPLED = ("seconds", "steps", "best", "cost", "temperature", "acceptance")
_MOST_SAMPLES = 1000


def empty_history(rungs: int) -> History:
    times, counts, pairs = np.zeros(0), np.zeros(rungs, np.int64), np.zeros(rungs - 1, np.int64)
    return History(times, counts[:0], times, times, times, times, counts, counts, pairs, pairs, 0)


def with_sample(history: History, **sample: float) -> History:
    """One more sample. When there are too many, every other one goes."""
    kept = slice(None, None, 2 if len(history.steps) >= _MOST_SAMPLES else 1)
    series: dict[str, Any] = {
        name: np.append(getattr(history, name)[kept], sample[name]) for name in _SAMPLED
    }
    return replace(history, **series)


def with_offers(history: History, log: Records) -> History:
    """One more round."""
    by_rung = np.take_along_axis(log["account"][:-1], log["replica"][:-1], axis=1)
    return replace(
        history,
        proposed=history.proposed + by_rung["offered"].sum(axis=0),
        accepted=history.accepted + by_rung["accepted"].sum(axis=0),
    )


def with_exchanges(history: History, tolerance: Ints, log: Records, trips: int) -> History:
    traded = log["replica"][1:, :-1] == log["replica"][:-1, 1:]
    return replace(
        history,
        exchanges_tried=history.exchanges_tried + (tolerance[:, :-1] != NEVER).sum(axis=0),
        exchanges_accepted=history.exchanges_accepted + traded.sum(axis=0),
        round_trips=history.round_trips + trips,
    )
