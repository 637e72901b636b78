"""Where a picker turns under the routings that go aisle by aisle in one block."""

from dataclasses import dataclass

import numpy as np

from pt_slap.model.arrays import Ints, distinct
from pt_slap.model.network import Network


@dataclass(frozen=True)
class _Visit:
    """The nodes of an aisle with picks. `picks` run from the front, at the depths in `bays`."""

    column: int
    front: int
    picks: list[int]
    rear: int
    bays: list[int]


def waypoints(network: Network, aisle: Ints, node: Ints, routing: str) -> Ints:
    """The nodes to walk to, in turn, for picks in these aisles at these nodes.

    `traverse` prices no way between the aisles' ends, so it is given an S shape.
    """
    grid = network.grid
    assert grid is not None
    through = int(grid.crossings[-1])
    fronts, rears = (np.flatnonzero(grid.depth == depth).tolist() for depth in (0, through))
    visits = []
    for each in sorted(distinct(aisle).tolist(), key=grid.aisle_column.__getitem__):
        column, picks = int(grid.aisle_column[each]), distinct(node[aisle == each])
        bays = grid.depth[picks].tolist()
        visits.append(_Visit(column, fronts[column], picks.tolist(), rears[column], bays))

    if routing == "return" or (len(visits) == 1 and routing != "traverse"):
        legs = [[visit.front, *visit.picks, visit.front] for visit in visits]
    elif routing in ("s-shape", "traverse"):
        legs = [_through(visit)[:: -1 if k % 2 else 1] for k, visit in enumerate(visits)]
        if len(visits) % 2:
            legs[-1][-1:] = [visits[-1].rear] * (routing == "traverse") + [visits[-1].front]
    else:
        legs = _around(visits, through, grid.column[network.graph.start], routing)
    return np.concatenate(legs)


def _through(visit: _Visit) -> list[int]:
    return [visit.front, *visit.picks, visit.rear]


def _around(visits: list[_Visit], through: int, depot: int, routing: str) -> list[list[int]]:
    """Up the first aisle, along the rear and down the last. The front ends of the others are
    picked on the way from the depot, or on the way back to it."""
    first, *inner, last = visits
    out: list[list[int]] = []
    back: list[list[int]] = []
    rear = []
    for visit in inner:
        if routing == "midpoint":
            split = sum(bay <= through // 2 for bay in visit.bays)
        else:
            split = int(np.diff([0, *visit.bays, through]).argmax())
        if near := visit.picks[:split]:
            (out if visit.column < depot else back).append([visit.front, *near, visit.front])
        if far := visit.picks[split:]:
            rear.append([visit.rear, *far[::-1], visit.rear])
    return [*out[::-1], _through(first), *rear, _through(last)[::-1], *back[::-1]]
