"""Ends the search of a tiny problem with exact chains.

The cost table misjudges a swap of two SKUs that share a tour. Among a handful of SKUs that is
nearly every swap, so the table alone may never propose the optimum.
"""

from dataclasses import replace

import numpy as np

from pt_slap.backends.encoding import Encoding
from pt_slap.backends.tables import ITERATION, Round, records
from pt_slap.search.budget import line_seconds
from pt_slap.search.ladder import even_ladder
from pt_slap.search.parameters import Parameters
from pt_slap.search.rounds import device_round
from pt_slap.search.schedules import SCHEDULE
from pt_slap.search.state import State

_MOST_SKUS = 16
"""That are ordered and can move. With more, chains as short as these seldom gain."""
_CHAINS, _STAGES = 8, 16
_HOT, _COLD = 4, 1 / 8
"""As multiples of the search's first temperature: the chains forget their start, and freeze."""
_MOST_PROPOSALS, _MOST_SECONDS = 40_000, 0.1
"""In all. The seconds are a guess that depends on no clock."""
_LINES_PER_LINE = 6
"""A proposal moves two SKUs, and their lines each take thrice as long as in an iteration."""


def exact_rounds(encoding: Encoding, parameters: Parameters, state: State) -> list[Round]:
    """For `Chains`, each of which begins at the best plan. None, unless the problem is tiny."""
    t = encoding.tables
    skus = np.count_nonzero(t.item["demand"][encoding.movers])
    if not 0 < skus <= _MOST_SKUS or SCHEDULE[parameters.schedule].exact:
        return []
    seconds = _LINES_PER_LINE * t.lines / t.slots * line_seconds(encoding)
    each = int(min(_MOST_PROPOSALS, _MOST_SECONDS / seconds, state.steps) / (_CHAINS * _STAGES))
    plan, chains = (
        records(ITERATION, 2, turns=[each, 0]),
        replace(state, ladder=even_ladder(_CHAINS)),
    )
    keys = np.random.PCG64([parameters.seed, state.scans, 1]).random_raw((_STAGES, _CHAINS))
    return [
        device_round(
            encoding, parameters, chains, plan, np.full((2, _CHAINS), heat * state.hot), key
        )
        for heat, key in zip(np.geomspace(_HOT, _COLD, _STAGES), keys, strict=True)
        if each
    ]
