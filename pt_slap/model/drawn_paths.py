"""Which paths of a graph are worth drawing."""

from dataclasses import dataclass

import numpy as np

from pt_slap.model.arrays import Bools, Ints, offsets, run_starts
from pt_slap.model.graph import Graph

_MOST_PER_NODE = 3
"""A graph with more pairs than this for each node cannot be drawn without crossings."""
_MOST_NEIGHBOURS = 6
"""No more points of a plane can each be nearer to one point than to each other."""


@dataclass(frozen=True, eq=False)
class DrawnPaths:
    """One for each pair of nodes. Opposite one-way paths make a two-way one."""

    source: Ints
    target: Ints
    ticks: Ints
    one_way: Bools
    thinned: bool
    """Only those between neighbours are left."""


def drawn_paths(graph: Graph) -> DrawnPaths:
    real = np.flatnonzero(graph.source != graph.target)
    source, target = graph.source[real].astype(np.int64), graph.target[real].astype(np.int64)
    pair = np.minimum(source, target) << 32 | np.maximum(source, target)
    by_pair = np.argsort(pair, kind="stable")
    first, real = run_starts(pair[by_pair]), real[by_pair]
    ways = np.where(graph.one_way[real], 1 + (source < target)[by_pair], 3)
    one_way = np.bitwise_or.reduceat(ways, first) != 3
    source, target = source[by_pair[first]], target[by_pair[first]]
    ticks = np.minimum.reduceat(graph.ticks[real], first)
    thinned = len(first) > _MOST_PER_NODE * len(graph.name)
    kept = _between_neighbours(source, target, ticks, len(graph.name)) if thinned else slice(None)
    return DrawnPaths(source[kept], target[kept], ticks[kept], one_way[kept], thinned)


def _between_neighbours(source: Ints, target: Ints, ticks: Ints, nodes: int) -> Bools:
    """Much like the relative neighbourhood graph. A node keeps its shortest path, drops those to
    nodes that are no further from that path's other end, and goes on with the rest."""
    tail, head = np.append(source, target), np.append(target, source)
    by_tail, first = np.argsort(tail, kind="stable"), offsets(np.bincount(tail, minlength=nodes))
    head, path = head[by_tail], by_tail % len(source)
    length, kept, beyond = ticks[path], np.zeros(len(source), bool), np.full(nodes, np.inf)
    for node in range(nodes):
        left = np.arange(first[node], first[node + 1])
        for _ in range(_MOST_NEIGHBOURS):
            if not len(left):
                break
            nearest = left[length[left].argmin()]
            kept[path[nearest]] = True
            onward = slice(first[head[nearest]], first[head[nearest] + 1])
            beyond[head[onward]] = length[onward]
            left = left[(beyond[head[left]] > length[left]) & (left != nearest)]
            beyond[head[onward]] = np.inf
    return kept
