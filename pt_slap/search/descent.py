"""Under a limit on moves or work, a search ends with steepest descents.

One fills what the best plan has left of the limit. Under a small limit, others begin at today's
slotting, and keep taking the best swap that the table finds: by gain, and by gain per move.
"""

import math
from dataclasses import replace

import numpy as np

from pt_slap.backends.encoding import Encoding
from pt_slap.backends.exact import Descent
from pt_slap.backends.tables import MOVE_WORK, Records
from pt_slap.model.objective import count_moved
from pt_slap.model.placement import valid_start
from pt_slap.search.ladder import even_ladder
from pt_slap.search.move_limit import most_work
from pt_slap.search.parameters import Parameters
from pt_slap.search.rounds import device_round, iterations
from pt_slap.search.state import State

DESCENT_SHARE = 0.2
"""Of a budget of time: about the most that the descents take."""
_ITERATIONS_PER_RANKING = 80
"""A descent may rank all swaps once in this many iterations of the search. That takes as long as
five to ten."""
_FEWEST_RANKINGS, _MOST_ROUNDS, _ALWAYS_AFFORDED = 6, 32, 2_000_000
"""The fewest give the best five swaps one by one. They are granted however short the search was,
up to this many lines and slots."""
_FREE_SWAPS = 33
"""In a round at the limit, where only the few swaps that add no move are left."""
_DRAWS_PER_GROUP = 3
"""With g groups, two aisles meet in one draw of g. Then 95% of all pairs are seen."""
_MOVES_PER_ROW = 0.9
"""In the list of a typical plan with few moves."""
_SMALL_LIMIT = 100
"""In moves. With more, the annealing does better than a greedy choice."""


def descents(encoding: Encoding, parameters: Parameters, state: State) -> list[Descent]:
    objective, t = encoding.objective, encoding.tables
    limit, budget = objective.max_moves, most_work(encoding)

    def left(moved: int = 0, work: int = 0) -> float:
        """In moves."""
        moves = math.inf if limit is None else limit - moved
        return max(min(moves, math.inf if budget < 0 else (budget - work) / MOVE_WORK), 0)

    def picks(account: Records, rounds_left: int) -> int:
        """A swap is two moves at first. A last round must not leave any."""
        moves = left(int(account["moved"][0]), int(account["work"][0]))
        return max(math.ceil(moves / (2 * rounds_left - 1)), _FREE_SWAPS if moves < 1 else 1)

    rankings = state.iterations * len(state.replicas) // _ITERATIONS_PER_RANKING
    rankings = max(rankings, _FEWEST_RANKINGS * (t.lines + t.slots <= _ALWAYS_AFFORDED))
    if not (objective.limited and rankings and t.slot_blocks["count"].any()):
        return []
    draws = min(
        1 if t.groups == 1 else _DRAWS_PER_GROUP * t.groups, -(-rankings // _FEWEST_RANKINGS)
    )
    count = min(rankings // draws, _MOST_ROUNDS)
    plan, alone = iterations(encoding, 0, np.ones(draws)), replace(state, ladder=even_ladder(1))
    plan["shelves"] = 0
    rounds = [
        device_round(encoding, parameters, alone, plan, np.zeros((draws, 1)), key)
        for key in np.random.PCG64([parameters.seed, state.scans, 2]).random_raw((count, 1))
    ]
    problem = objective.problem
    if left() > _SMALL_LIMIT or count_moved(problem, valid_start(problem)) >= left():
        return [Descent(None, True, rounds, picks)]
    today = encoding.shelving.rows(encoding.shelving.arrange(valid_start(problem)))
    starts = [(today, False, rounds), (today, True, rounds), (None, True, rounds)]
    # A chain begins as a swap, whose third row may not fit a budget of work though the whole chain
    # does. So two descents count only moves: one for each row, and with some rows left for cycles.
    for moves in sorted({int(left()), int(_MOVES_PER_ROW * left())}) if budget >= 0 else ():
        by_moves = [replace(each, max_moves=moves, max_work=-1) for each in rounds]
        starts.insert(0, (today, True, by_moves))
    return [Descent(*start, picks) for start in starts]
