"""Chooses the points at which the groups of `moves.csv` end."""

import numpy as np

from pt_slap.model.arrays import Floats, Ints
from pt_slap.relocation.moves.steps import MOST_ROWS

_USUAL_ROWS, _USUAL_GROUPS = 12, 12
"""A group aims at no more than max(_USUAL_ROWS, rows / _USUAL_GROUPS) rows.

A short list then offers several places to stop, but not one after every swap.
"""


def cuts(rows: Ints, saved: Floats) -> list[int]:
    """The indices of the stopping points that end a group, after a leading 0.

    `rows` and `saved` are the running totals at each point where work can stop.
    """
    usual = min(MOST_ROWS, max(_USUAL_ROWS, rows[-1] // _USUAL_GROUPS))
    ends, ahead = [0], [len(rows) - 1] * (len(rows) > 1)
    while ahead:
        span = slice(ends[-1], ahead[-1] + 1)
        if cut := _cut(rows[span] - rows[span][0], saved[span] - saved[span][0], usual):
            ahead.append(ends[-1] + cut)
        else:
            ends.append(ahead.pop())
    return ends


def _cut(rows: Ints, saved: Floats, usual: int) -> int:
    """The index at which to split a stretch of the list, or 0 to leave it whole.

    The best split is where the saving is furthest above the straight line between the ends. If it
    is never above, nobody would stop early, so only a long stretch is split: near its middle, and
    if possible so that both parts gain.
    """
    if len(rows) <= 2:
        return 0
    lead = (saved * rows[-1] - saved[-1] * rows)[1:-1]
    if lead.max() > 0:
        return 1 + int(lead.argmax())
    both_gain = (saved[1:-1] > 0) & (saved[1:-1] < saved[-1])
    if rows[-1] <= (usual if both_gain.any() else MOST_ROWS):
        return 0
    central = np.abs(2 * rows[1:-1] - rows[-1]) <= rows[-1] / 2
    return 1 + int(np.lexsort((lead, central, both_gain))[-1])
