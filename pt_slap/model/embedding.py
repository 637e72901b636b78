"""Places the nodes of a graph without coordinates, so that distances on paper follow walks.

Pivot MDS (Brandes and Pich, 2006) gives a start, which stress majorisation (Gansner, Koren and
North, 2004) refines, over the distances to the pivots and the lengths of the paths that are drawn.
That bends the aisles outwards, so they are then made straight.
"""

from collections import Counter
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pt_slap.model.arrays import Floats, Ints, fixed_draws
from pt_slap.model.graph import NO_WAY, Graph

Points = NDArray[np.complex128]
"""Each is x + iy."""

_ALL_PIVOTS, _PIVOTS = 300, 40
"""Up to 300 nodes, each is a pivot. Past that, 40 fix the shape, and each costs a search."""
_ITERATIONS, _TERMS = 150, 12_000_000
"""The most iterations, and the most terms in all of them, which take about 0.3 s."""
_MEDIAN, _LONGEST = 100, 2000
"""Lengths are scaled to this median and cut at this most, so no slow lift dwarfs the floor."""
_STRAIGHT = 0.25
"""A chain whose ends are closer than this share of its length would be squashed if straight."""


def embed(graph: Graph, source: Ints, target: Ints, ticks: Ints, picked: Ints) -> Points:
    """The arrays are the paths that are drawn, and the nodes with slots. The start comes to lie
    towards the lower left."""
    nodes, positive = len(graph.name), graph.ticks[graph.ticks > 0]
    factor = _MEDIAN / np.median(positive) if len(positive) else 1

    def scaled(ticks: Ints) -> Ints:
        return np.asarray(np.clip(ticks * factor, 1, _LONGEST), np.int64)

    draws = fixed_draws(2, nodes)
    pivots = np.argsort(draws[0])[: nodes if nodes <= _ALL_PIVOTS else _PIVOTS]
    two_way = replace(graph, ticks=scaled(graph.ticks), one_way=np.zeros_like(graph.one_way))
    found = two_way.distances(pivots, np.arange(nodes), 1)
    apart = np.minimum(found, found.max(initial=1, where=found != NO_WAY)).astype(float)

    # Nodes that are alike to every pivot would never part without a nudge.
    at = _pivot_mds(apart[:_PIVOTS], pivots[:_PIVOTS]) + _MEDIAN / 10 * np.exp(
        1j * (draws[1] % 1000)
    )
    ends = np.append(source, target), np.append(target, source)
    at = _majorised(at, pivots, apart, *ends, np.tile(scaled(ticks), 2))
    _straighten(at, *ends, picked)
    at -= at.mean()
    at *= np.exp(-0.5j * np.angle((at**2).sum()))  # Lay the long axis level.
    step = at[source] - at[target]  # Then turn the paths as square to the page as can be.
    at *= np.exp(-0.25j * np.angle((abs(step) * np.exp(4j * np.angle(step))).sum()))
    start = at[graph.start]
    return at.real * (-1 if start.real > 0 else 1) + at.imag * (-1j if start.imag > 0 else 1j)


def _pivot_mds(apart: Floats, pivots: Ints) -> Points:
    squares = apart**2 - (apart**2).mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    # `einsum` starts no threads, which cost more than these products on a busy machine.
    values, vectors = np.linalg.eigh(np.einsum("in,jn", squares, squares))
    axes = np.einsum("pk,pn", vectors[:, -2:], squares) / np.maximum(values[-2:, None], 1) ** 0.25
    axes *= np.where(axes[:, pivots[:1]] < 0, -1, 1)  # An eigenvector may come with either sign.
    at: Points = axes[-1] + 1j * axes[0]
    return at * float(apart.mean() / (abs(at - at[pivots, None]).mean() or 1))


def _majorised(
    at: Points, pivots: Ints, apart: Floats, tail: Ints, head: Ints, length: Ints
) -> Points:
    """Each node goes to the mean of where its terms would have it, weighted by 1 / distance²."""
    # A pivot stands for the nodes around it, so it must not pull its own neighbours hard.
    near = np.sort(apart, axis=1)[:, len(at) // len(pivots) - 1, None]
    weight = (apart > 0) * len(at) / len(pivots) / np.maximum(apart + near, 1) ** 2
    pull, stiffness = weight * apart, 1 / length.astype(float) ** 2
    total = weight.sum(axis=0) + np.bincount(tail, stiffness, len(at)) + 1e-30
    for _ in range(min(_ITERATIONS, _TERMS // apart.size)):
        away, along = at - at[pivots, None], at[tail] - at[head]
        wanted = (at[pivots, None] * weight + away * (pull / (abs(away) + 1e-9))).sum(axis=0)
        np.add.at(wanted, tail, stiffness * (at[head] + along * length / (abs(along) + 1e-9)))
        at = (at + 9 * wanted / total) / 10  # A full step can swing two nodes to and fro.
    return at


def _straighten(at: Points, tail: Ints, head: Ints, picked: Ints) -> None:
    """An aisle is a chain of nodes with slots and two paths each. Two with the same ends, and one
    that turns back on itself, stay bent."""
    neighbours: list[list[int]] = [[] for _ in at]
    for one, other in zip(tail.tolist(), head.tolist(), strict=True):
        neighbours[one].append(other)
    inner = {node for node in picked.tolist() if len(neighbours[node]) == 2}
    chains = [[a, b] for a, ahead in enumerate(neighbours) if a not in inner for b in ahead]
    for chain in chains:
        while chain[-1] in inner:
            chain.append(sum(neighbours[chain[-1]]) - chain[-2])
    between = Counter((chain[0], chain[-1]) for chain in chains)
    for chain in chains:
        first, last = chain[0], chain[-1]
        alone = len(chain) > 2 and first < last and between[first, last] == 1
        if alone and abs(at[last] - at[first]) > _STRAIGHT * abs(np.diff(at[chain])).sum():
            at[chain] = np.linspace(at[first], at[last], len(chain))
