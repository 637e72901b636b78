"""Ranks the jobs that could come next by gain per row, estimated from single moves."""

from typing import NamedTuple

import numpy as np

from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.model.arrays import Floats, Ints
from pt_slap.model.slotting import EMPTY
from pt_slap.relocation.moves.state import SlotState
from pt_slap.relocation.moves.steps import MOST_ROWS


class Candidates(NamedTuple):
    """Possible jobs, best first. Each is an ejection chain of `length` SKUs from SKU `start`."""

    start: Ints
    length: Ints
    """0 means a refit, and `start` is then its place."""


def rank_candidates(
    state: SlotState, pending: Ints, arrival: Floats, parking: Floats
) -> Candidates:
    """Rank every job. Each SKU gains `arrival` at its goal, and `parking` in a temporary slot."""
    skus, lengths, chain_rates = _chains(state, pending, arrival, parking)
    places = np.array(list(state.planned), np.int64)
    refit_rates = _refits(state, arrival, parking)[places] if len(places) else np.zeros(0)
    best_first = np.argsort(-np.append(chain_rates, refit_rates), kind="stable")
    return Candidates(
        np.append(skus, places)[best_first], np.append(lengths, np.zeros_like(places))[best_first]
    )


def parking_gains(state: SlotState, evaluator: DeltaEvaluator, skus: Ints) -> Floats:
    """What each SKU gains in the best of the empty slots next to its slot and its goal, if any."""
    best = np.full(len(skus), -np.inf)
    for found, locations in state.nearest_free_locations(skus):
        gain = -evaluator.trial(np.arange(len(locations) + 1), skus[found], locations)
        best[found] = np.maximum(best[found], gain)
    return np.where(np.isfinite(best), best, 0)


def _chains(
    state: SlotState, pending: Ints, arrival: Floats, parking: Floats
) -> tuple[Ints, Ints, Floats]:
    """The SKUs whose goals are installed, with the length and gain per row of their best chains."""
    goal = np.array(state.goal)
    can_go, displaced = np.array(state.installed)[goal], np.array(state.occupant)[goal]
    starts = pending[can_go[pending]]
    lengths, rates = np.ones(len(starts), np.int64), np.full(len(starts), -np.inf)
    chain, last, total = np.arange(len(starts)), starts, arrival[starts]
    for length in range(1, MOST_ROWS - 1):
        last = displaced[last]
        parks = (last != EMPTY) & (last != starts[chain])
        rate = (total + parks * parking[last]) / (length + (last != EMPTY))
        better = rate >= rates[chain]
        rates[chain[better]], lengths[chain[better]] = rate[better], length
        goes_on = parks & can_go[last]
        if not goes_on.any():
            break
        chain, last = chain[goes_on], last[goes_on]
        total = total[goes_on] + arrival[last]
    return starts, lengths, rates


def _refits(state: SlotState, arrival: Floats, parking: Floats) -> Floats:
    """By place: the gain per row of emptying, refitting and stocking it."""
    place, occupant, target_sku = (
        np.array(state.place),
        np.array(state.occupant),
        np.array(state.target_sku),
    )
    held, due = occupant != EMPTY, target_sku != EMPTY
    gain = np.bincount(place, held * parking[occupant] + due * arrival[target_sku])
    return gain / (1 + np.bincount(place, held) + np.bincount(place, due))
