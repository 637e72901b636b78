"""Any floor as a graph, with the node of each slot."""

from dataclasses import dataclass, replace

import numpy as np

from pt_slap.model.arrays import Floats, Ints, distinct, spans
from pt_slap.model.graph import Graph
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import Warehouse


@dataclass(frozen=True, eq=False)
class Grid:
    """Where the nodes of blocks of aisles are. A column is the position of an aisle, the start or
    the end. Depth counts bays and cross aisles from the front cross aisle."""

    column: Ints
    """By node."""
    depth: Ints
    """By node."""
    column_ticks: Ints
    """By column: the walk from the depot."""
    aisle_column: Ints
    """By aisle."""
    crossings: Ints
    """The depths of the cross aisles."""
    bay_ticks: int


@dataclass(frozen=True, eq=False)
class Network:
    graph: Graph
    node: Ints
    """By slot."""
    grid: Grid | None = None

    def rounded(self, step: int) -> "Network":
        """With each time rounded to a multiple of `step` ticks."""
        graph, grid, half = self.graph, self.grid, step // 2
        if grid is None:
            return replace(self, graph=replace(graph, ticks=(graph.ticks + half) // step * step))
        return self.retimed(
            (grid.column_ticks + half) // step * step, (grid.bay_ticks + half) // step * step
        )

    def retimed(self, column_ticks: Ints, bay_ticks: int) -> "Network":
        """The same blocks, with other times in their `Grid`."""
        assert self.grid is not None
        graph, grid = self.graph, replace(self.grid, column_ticks=column_ticks, bay_ticks=bay_ticks)
        at = column_ticks[grid.column] + bay_ticks * grid.depth  # No path is diagonal.
        ticks = np.abs(at[graph.target] - at[graph.source])
        return Network(replace(graph, ticks=ticks), self.node, grid)


def aisle_coordinates(slotting: Slotting, warehouse: Warehouse) -> list[float]:
    """The position of each aisle along the cross aisle. By default it is the aisle's index."""
    given = warehouse.layout.aisle_positions
    return [given.get(name, rank) for rank, name in enumerate(slotting.aisle_names)]


def depths(slotting: Slotting, warehouse: Warehouse) -> Ints:
    """The `Grid.depth` of each slot."""
    return slotting.bay + np.searchsorted(warehouse.layout.cross_aisles, slotting.bay)


def network_of(slotting: Slotting, warehouse: Warehouse) -> Network:
    if warehouse.graph is None:
        return _blocks(slotting, warehouse)
    assert slotting.node is not None
    nodes = map(warehouse.graph.index.__getitem__, slotting.node.tolist())
    return Network(warehouse.graph, np.fromiter(nodes, np.int64, len(slotting)))


def _blocks(slotting: Slotting, warehouse: Warehouse) -> Network:
    """There is a node at each bay with slots, and wherever a column meets a cross aisle."""
    layout = warehouse.layout
    behind = np.array([*layout.cross_aisles, slotting.bay.max()])
    crossings = np.append(0, behind + np.arange(1, len(behind) + 1))
    (start, start_row), (end, end_row) = layout.start_point, layout.end_point
    at: Floats = np.array([*aisle_coordinates(slotting, warehouse), start, end], float)
    positions, column_of = np.unique(at, return_inverse=True)
    aisle_column, depth = column_of[:-2], depths(slotting, warehouse)

    def keys(line: Ints, along: Ints) -> Ints:
        return (line << 32 | along).ravel()

    columns, aisles = np.arange(len(positions)), np.arange(len(aisle_column))
    slot_keys = keys(aisle_column[slotting.aisle], depth)
    nodes = distinct(np.append(slot_keys, keys(columns[:, None], crossings)))
    node_column, node_depth = np.divmod(nodes, 1 << 32)

    # Aisles at one position are one line of paths, which may then be walked both ways.
    line, to_front = np.divmod(distinct(2 * aisle_column + aisles % 2), 2)
    first, steps = np.searchsorted(node_column, line), np.bincount(node_column)[line] - 1
    along, to_front = spans(first, steps), np.repeat(to_front, steps)
    across = np.searchsorted(nodes, keys(columns, crossings[:, None])).reshape(len(crossings), -1)
    column_ticks = np.array([warehouse.ticks_from_depot(each) for each in positions.tolist()])
    gaps = np.tile(np.diff(column_ticks), len(crossings))

    graph = Graph(
        name=np.full(len(nodes), "", object),
        x=None,
        y=None,
        source=np.append(along + to_front, across[:, :-1]),
        target=np.append(along + 1 - to_front, across[:, 1:]),
        ticks=np.append(np.diff(node_depth)[along] * warehouse.bay_ticks, gaps),
        one_way=np.append(np.full(len(along), layout.one_way), np.zeros(len(gaps), bool)),
        start=int(across[start_row, column_of[-2]]),
        end=int(across[end_row, column_of[-1]]),
    )
    grid = Grid(node_column, node_depth, column_ticks, aisle_column, crossings, warehouse.bay_ticks)
    return Network(graph, np.searchsorted(nodes, slot_keys), grid)
