"""Seeded floors of each kind beyond one block."""

from dataclasses import replace

import numpy as np

from pt_slap.model.arrays import codes
from pt_slap.model.graph import Graph
from pt_slap.model.warehouse import Layout

BLOCKS = ("one block", "two blocks", "blocks", "one-way")
GRAPHS = ("graph", "directed graph", "flow line", "table")
KINDS = BLOCKS + GRAPHS


def on_floor(problem, kind, routing, seed=0, whole=False):
    """The same slots on another floor. With `whole`, paths take whole seconds."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    today, warehouse = problem.today, replace(problem.warehouse, routing=routing)
    if kind in BLOCKS:
        warehouse = replace(warehouse, layout=_layout(rng, kind, today, warehouse.layout))
        node = codes(today.aisle, today.bay)
    else:
        # Neighbouring bays, even of two aisles, may share a node.
        node = codes(codes(today.aisle, today.bay) * 3 // 4)
        graph = _graph(rng, kind, int(node.max()) + 1, whole)
        layout = Layout(warehouse.layout.floor_levels)
        warehouse = replace(warehouse, layout=layout, graph=graph)
        today = replace(today, node=graph.name[node])
    if routing == "sequence" and kind != "blocks":
        today = replace(today, sequence=_sequence(rng, kind, node, today.level))
    return replace(problem, today=today, warehouse=warehouse)


def _layout(rng, kind, today, layout):
    last, aisles = int(today.bay.max()), len(today.aisle_names)
    count = min({"one block": 0, "two blocks": 1}.get(kind, rng.integers(1, 4)), last - 1)
    behind = tuple(sorted((1 + rng.permutation(last - 1)[:count]).tolist()))
    start, end = rng.integers(count + 2, size=2).tolist()
    layout = replace(layout, cross_aisles=behind, depot_cross_aisle=start if count else 1)
    if kind in ("one block", "two blocks"):
        return layout
    one_way = kind == "one-way" and aisles > 1
    return replace(layout, end=int(rng.integers(-2, 9)) / 2, end_cross_aisle=end, one_way=one_way)


def _graph(rng, kind, picked, whole):
    """Nodes without slots come last, and the last two are the start and the end."""
    nodes = picked + 4
    ring = np.arange(nodes)
    if kind == "table":
        source, target = (each.ravel() for each in np.indices((nodes, nodes)))
        one_way = np.ones(len(source), bool)
    elif kind == "flow line":  # No way leads back past a one-way path.
        line = np.array([nodes - 2, *range(nodes - 2), nodes - 1])
        ahead = np.sort(rng.integers(nodes, size=(2, nodes // 3)), axis=0)
        source, target = np.append(line[:-1], line[ahead[0]]), np.append(line[1:], line[ahead[1]])
        one_way = np.append(rng.random(nodes - 1) < 0.3, np.ones(nodes // 3, bool))
    else:
        chords = rng.integers(nodes, size=(2, nodes // 3))
        source, target = np.append(ring, chords[0]), np.append(np.roll(ring, -1), chords[1])
        one_way = (rng.random(len(source)) < 0.4) & (kind == "directed graph")
    step = 1_000_000 if whole else 1000
    ticks = rng.integers(
        0 if kind != "table" else 8_000_000 // step, 20_000_000 // step, len(source)
    )
    name = np.array([f"n{k}" for k in range(nodes)], object)
    end = nodes - 1 if kind != "graph" else nodes - 2
    return Graph(name, None, None, source, target, ticks * step, one_way, nodes - 2, end)


def _sequence(rng, kind, node, level):
    """Equal numbers at a node, or the levels one after another, so that a node comes up again."""
    if kind == "flow line":
        return node * 10.0
    rank = rng.permutation(node.max() + 1)[node] if kind == "table" else node
    return rank * 2.5 + 10_000.0 * (level > 1) * (kind in ("one-way", "graph"))
