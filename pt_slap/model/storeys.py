"""Moves a mezzanine aside, which has the same x and y as the floor below it."""

from collections import defaultdict

import numpy as np

from pt_slap.model.arrays import Ints
from pt_slap.model.embedding import Points

_FEWEST_NODES = 6
"""Fewer are a landing or a slow corner, not a storey."""
_COVERED = 0.6
"""The share of a storey's nodes that lie over another's. A room next door shares only an edge."""
_GAP = 0.3
"""Between storeys, as a share of the floor's size."""


def side_by_side(at: Points, source: Ints, target: Ints) -> Points:
    """The paths are the level ones. Each part that they join goes to the right if it lies over a
    larger one, which is judged in squares of twice the median path."""
    if not len(source) or not (square := 2 * np.median(abs(at[source] - at[target]))):
        return at
    moved, squares = at.copy(), np.round(at / square).tolist()
    below: set[complex] = set()
    right, gap = at.real.max(), _GAP * max(np.ptp(at.real), np.ptp(at.imag))
    for part in sorted(_parts(len(at), source, target), key=len, reverse=True):
        covered = sum(squares[node] in below for node in part)
        if len(part) >= _FEWEST_NODES and covered > _COVERED * len(part):
            moved[part] += right + gap - at[part].real.min()
            right = moved[part].real.max()
        below.update(squares[node] for node in part)
    return moved


def _parts(nodes: int, source: Ints, target: Ints) -> list[list[int]]:
    """The connected components, by union-find."""
    parent, parts = list(range(nodes)), defaultdict(list)

    def root(node: int) -> int:
        while parent[node] != node:
            parent[node] = node = parent[parent[node]]
        return node

    for one, other in zip(source.tolist(), target.tolist(), strict=True):
        parent[root(one)] = root(other)
    for node in range(nodes):
        parts[root(node)].append(node)
    return list(parts.values())
