"""Sequences a whole plan: first the mandatory moves, then the others, with the best first.

Choosing the best jobs from today onward makes a good start, but leaves parked SKUs that hold down
the saving until the very end. So most of the list is made backwards: from the plan, the jobs that
lose least are undone until the forward part is met.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.model.arrays import offsets
from pt_slap.relocation.moves.cuts import PIECE, cuts
from pt_slap.relocation.moves.rounds import do_best, do_needed
from pt_slap.relocation.moves.shifts import shifts_of
from pt_slap.relocation.moves.state import SlotState
from pt_slap.relocation.moves.steps import MOST_ROWS, Segment, Shift, backwards, pieces


class _Strategy(NamedTuple):
    forward_share: float
    """The share of the work that is chosen from today onward."""
    extra_move_penalty: float
    """See `do_best`. A lower penalty gives shorter jobs and more rows."""
    backward_penalty: float
    """The same penalty, for the part that is chosen backwards."""


_STRATEGIES = (
    _Strategy(0.3, 1.2, 1.2),
    _Strategy(0.25, 1, 1),
    _Strategy(0.5, 0.7, 1.5),
    _Strategy(1, 1, 1),
)
"""Tried in this sequence. They differ enough that a plan which suits one badly may suit another."""
_EFFORT = 700
"""With N SKUs and shelves to change, up to _EFFORT // N further strategies are always tried.

A strategy takes longer as N grows, so only small plans get several.
"""
_MOST_EFFORT = 5_000
"""Up to _MOST_EFFORT // N are tried while the running total dips below 0, a worse fault."""
_LOOK_AHEAD_WEIGHT = 0.8
"""See `do_best`. It is below 1 so that the immediate saving counts too, should work stop early."""
_THIRD_MOVE = 0.5
"""The rows of delay charged for each move of an SKU beyond its second, which is wasted handling."""
_LOSING_GROUP = 4
"""The rows of delay charged for each group that loses time, as it is a poor place to stop."""


def schedule(
    state: SlotState, evaluator: DeltaEvaluator
) -> tuple[SlotState, list[Segment], list[Segment]]:
    """Returns the state that names the slots, the mandatory segments, and the optional ones."""
    needed = do_needed(state, evaluator)
    if not (remaining := state.remaining()):
        return state, needed, []
    tries = []
    for strategy in _STRATEGIES[: 1 + _MOST_EFFORT // remaining]:
        fork, segments = _follow(strategy, state.fork(), evaluator)
        if remaining > _MOST_EFFORT:
            return fork, needed, segments
        tries.append((rating := _rating(fork, evaluator, segments), fork, segments))
        if len(tries) > _EFFORT // remaining and not rating[1]:
            break
    _, state, segments = min(tries, key=lambda tried: tried[0])
    return state, needed, segments


def _follow(
    strategy: _Strategy, state: SlotState, evaluator: DeltaEvaluator
) -> tuple[SlotState, list[Segment]]:
    """Sequence the remaining work by one strategy. The evaluator ends as it began."""
    skus = state.pending()
    locations, goals = state.locations(state.slot, skus), state.locations(state.goal, skus)
    segments = do_best(
        state, evaluator, strategy.forward_share, strategy.extra_move_penalty, _LOOK_AHEAD_WEIGHT
    )
    state.reverse()
    evaluator.shift(skus, goals)
    segments += map(backwards, reversed(do_best(state, evaluator, 1, strategy.backward_penalty)))
    evaluator.shift(skus, locations)
    return state, segments


def _rating(
    state: SlotState, evaluator: DeltaEvaluator, segments: list[Segment]
) -> tuple[int, bool, float]:
    """Rate a sequence. Ratings compare as tuples, and lower is better.

    The parts are the rows by which groups exceed `MOST_ROWS`, whether the running total dips below
    zero, and the delay: the mean row at which a second is saved, plus penalties.
    """
    segments = [piece for segment in segments for piece in pieces(segment, PIECE)]
    start, skus, sources, targets = shifts_of(state, segments)
    saved = offsets(-evaluator.shifts(start, skus, targets)).astype(float)
    evaluator.shift(skus[::-1], sources[::-1])
    rows = offsets(np.array([len(segment) for segment in segments]))
    ends = cuts(rows, saved)
    sizes, saved = np.diff(rows[ends]), saved[ends]
    delay = (1 - saved[:-1] / saved[-1]) @ sizes if saved[-1] > 0 else rows[-1]
    moves = Counter(
        s.sku for segment in segments for s in segment if isinstance(s, Shift) and s.target >= 0
    )
    delay += _THIRD_MOVE * sum(max(times - 2, 0) for times in moves.values())
    delay += _LOSING_GROUP * np.count_nonzero(np.diff(saved) < 0)
    return int(np.maximum(sizes - MOST_ROWS, 0).sum()), bool(saved.min() < 0), float(delay)
