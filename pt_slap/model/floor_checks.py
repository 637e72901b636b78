"""Refuses a floor that its routing cannot walk."""

from collections.abc import Callable

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools, Ints, codes, distinct
from pt_slap.model.distances import distances_of
from pt_slap.model.graph import NO_WAY
from pt_slap.model.network import Network, aisle_coordinates, network_of
from pt_slap.model.routing import AISLE_BY_AISLE, ON_ANY_FLOOR
from pt_slap.model.slotting import Slotting
from pt_slap.model.stops import pick_sequence, sequence_ranks
from pt_slap.model.warehouse import Warehouse

MOST_NODES = 20_000
"""The distances of a floor take up to 8 bytes for each pair of nodes, which is then 3 GiB."""
_MOST_PAIRS = MOST_NODES**2
"""Of a pick node and a stop, for the same reason."""


def check_floor(
    slotting: Slotting, warehouse: Warehouse, line: Callable[[int], str] = lambda _: "SLOTS"
) -> None:
    """Raises `InputError`. `line` says where a slot is in the input."""
    check_routing(warehouse.routing, warehouse.beyond_one_block)
    if not warehouse.by_distances:
        _check_positions(slotting, warehouse)
        return
    _check_cross_aisles(slotting, warehouse)
    floor = _Floor(slotting, network_of(slotting, warehouse), line)
    check_nodes(len(floor.network.graph.name), "this floor")
    graph, node = floor.network.graph, floor.network.node
    start, end = (f" {name!r}" * bool(name) for name in graph.name[[graph.start, graph.end]])
    floor.refuse(~graph.reaches(graph.start)[node], f"cannot be reached from the start{start}")
    floor.refuse(
        ~graph.reaches(graph.end, True)[node], f"cannot be left: no way leads to the end{end}"
    )
    if warehouse.routing == "sequence":
        floor.check_sequence()
    if not (graph.reaches(node[0]) & graph.reaches(node[0], backwards=True))[node].all():
        floor.check_one_way(warehouse.routing == "sequence")


def check_routing(routing: str, beyond_one_block: str) -> None:
    if beyond_one_block and routing not in ON_ANY_FLOOR:
        raise InputError(
            f'routing "{routing}" keeps to one block with one depot at its front, so it '
            f'cannot take {beyond_one_block}; set routing = "sequence" if the picks are '
            'sorted by a number, or "optimal" for the shortest walk'
        )


def check_nodes(count: int, source: str) -> None:
    if count > MOST_NODES:
        raise InputError(
            f"{source} has {count:,} nodes, and the limit is {MOST_NODES:,}; let neighbouring bays "
            "share a node, or slot one hall at a time"
        )


def _check_positions(slotting: Slotting, warehouse: Warehouse) -> None:
    if warehouse.routing in AISLE_BY_AISLE:
        return
    names = slotting.aisle_names
    at = aisle_coordinates(slotting, warehouse)
    for k in range(1, len(at)):
        if at[k] <= at[k - 1]:
            raise InputError(
                f'routing "{warehouse.routing}" needs aisle positions that rise in aisle order, '
                f"or fall, but aisle {names[k - 1]} is at {at[k - 1]:g} and aisle {names[k]} at "
                f'{at[k]:g}; change [layout] aisle_positions, or use "return" or "traverse"'
            )


def _check_cross_aisles(slotting: Slotting, warehouse: Warehouse) -> None:
    last, behind = slotting.bay.max(), max(warehouse.layout.cross_aisles, default=0)
    if behind >= last:
        raise InputError(
            f"[layout] cross_aisles has {behind}, but the last bay is {last}; list only those "
            "between the front and the rear one, which are always there"
        )


class _Floor:
    def __init__(self, slotting: Slotting, network: Network, line: Callable[[int], str]) -> None:
        self._slotting, self.network, self._line = slotting, network, line

    def _slot(self, slot: int) -> str:
        slotting = self._slotting
        place = f"in aisle {slotting.aisle_names[slotting.aisle[slot]]}, bay {slotting.bay[slot]}"
        place = place if slotting.node is None else f"at node {slotting.node[slot]!r}"
        return f"slot {slotting.name[slot]!r} {place}"

    def refuse(self, slots: Bools, cause: str) -> None:
        if slots.any():
            slot, others = int(slots.argmax()), int(slots.sum()) - 1
            also = f" (nor can {others:,} more)" * bool(others)
            also += "; check one_way, and where tours start and end" * bool(self.network.grid)
            raise InputError(f"{self._line(slot)}: {self._slot(slot)} {cause}{also}")

    def _refuse_pair(self, in_turn: Ints, bad: Bools, cause: str) -> None:
        """`bad[k]` is about the slots `in_turn[k]` and the next."""
        if bad.any():
            one, other = in_turn[bad.argmax() :][:2].tolist()
            raise InputError(
                f"{self._line(other)}: "
                + cause.format(self._slot(other), f"{self._slot(one)} ({self._line(one)})")
            )

    def check_sequence(self) -> None:
        slotting, node = self._slotting, self.network.node
        numbers = sequence_ranks(slotting)
        in_turn = np.argsort(numbers, kind="stable")
        cause = "{} has the same sequence number as {}, so it is not clear which is picked first"
        if slotting.sequence is None:
            cause = 'routing "sequence" needs a sequence column, to tell whether {} comes before {}'
        tied = np.diff(numbers[in_turn]) == 0
        self._refuse_pair(in_turn, tied & (np.diff(node[in_turn]) != 0), cause)
        nodes, stops = (
            len(distinct(node)),
            int(codes(pick_sequence(slotting), slotting.aisle).max()),
        )
        if nodes * (stops + 1) > _MOST_PAIRS:
            raise InputError(
                f"the sequence makes {stops + 1:,} stops at {nodes:,} nodes, and the limit on "
                f"their product is {_MOST_PAIRS:,}; number the slots of a node one after another"
            )

    def check_one_way(self, in_sequence: bool) -> None:
        """Some stops cannot be come back to. Any two must still fit into one tour."""
        distances = distances_of(self.network)
        node = np.searchsorted(distances.nodes, self.network.node)
        if in_sequence:
            in_turn = np.argsort(pick_sequence(self._slotting), kind="stable")
            cause = "{} cannot be reached from {}, which comes before it in the sequence"
        else:
            # A node that must come earlier reaches all that a later one does, and itself.
            cut_off = [(row[: distances.start] == NO_WAY).sum() for row in distances.matrix]
            in_turn = np.argsort(np.array(cut_off)[node], kind="stable")
            cause = "no tour can take both {} and {}: neither can be reached from the other"
        no_way = distances.matrix[node[in_turn[:-1]], node[in_turn[1:]]] == NO_WAY
        self._refuse_pair(in_turn, no_way, cause)
