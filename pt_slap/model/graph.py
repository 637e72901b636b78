"""A floor as a directed graph, and the shortest walks in it."""

from dataclasses import dataclass
from functools import cached_property
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from pt_slap.host.library import enough_memory, library
from pt_slap.host.machine import in_parallel
from pt_slap.host.structs import address, pack
from pt_slap.model.arrays import Bools, Floats, Ints, Texts, offsets

NO_WAY, TOO_FAR = 2**31 - 1, 2**31 - 2
"""In place of a distance: there is no walk, or its length does not fit 32 bits."""
_ARCS_AT_ONCE = 1 << 22
"""A thread's task looks at about this many, in some hundredths of a second."""


@dataclass(frozen=True, eq=False)
class _Arcs:
    """The struct `Arcs` of `kernels/paths/dijkstra.h`."""

    first: Ints
    head: Ints
    length: Ints
    nodes: int


@dataclass(frozen=True, eq=False)
class Graph:
    """Path `k` leads from node `source[k]` to `target[k]`, and back unless it is `one_way`."""

    name: Texts
    """By node."""
    x: Floats | None
    """By node. The coordinates are for drawing only."""
    y: Floats | None
    source: Ints
    target: Ints
    ticks: Ints
    one_way: Bools
    start: int
    end: int

    @cached_property
    def index(self) -> dict[str, int]:
        """The node of each name."""
        return {name: node for node, name in enumerate(self.name.tolist())}

    @cached_property
    def unit(self) -> int:
        """The most ticks that divide every path."""
        return int(np.gcd.reduce(self.ticks)) or 1_000_000

    @cached_property
    def digest(self) -> bytes:
        """Equal for graphs with the same walks."""
        parts = self.source, self.target, self.ticks, self.one_way, [self.start, self.end]
        return blake2b(np.concatenate(parts, dtype=np.int64).data).digest()

    @cached_property
    def arcs(self) -> tuple[Ints, Ints, Ints]:
        """The tail, head and ticks of each way that a path can be walked."""
        back = ~self.one_way
        return (
            np.append(self.source, self.target[back]),
            np.append(self.target, self.source[back]),
            np.append(self.ticks, self.ticks[back]),
        )

    def distances(
        self, sources: Ints, targets: Ints, unit: int, backwards: bool = False
    ) -> NDArray[np.int32]:
        """By source and target, with each path rounded up to whole units of ticks. `backwards`
        gives the walks from the targets to the sources."""
        tail, head, ticks = self.arcs
        tail, head = (head, tail) if backwards else (tail, head)
        by_tail, nodes = np.argsort(tail, kind="stable"), len(self.name)
        arcs = _Arcs(
            first=offsets(np.bincount(tail, minlength=nodes)),
            head=head[by_tail].astype(np.int32),
            length=np.minimum(-(-ticks[by_tail] // unit), TOO_FAR).astype(np.int32),
            nodes=nodes,
        )
        packed, found = pack(arcs), np.empty((len(sources), len(targets)), np.int32)
        sources, targets = (np.ascontiguousarray(each, np.int32) for each in (sources, targets))

        def fill(first: int, end: int) -> None:
            enough_memory(
                library("host").pt_distances(
                    *(address(packed), address(sources[first:end]), end - first),
                    *(address(targets), len(targets), address(found[first:end])),
                )
            )

        step = max(_ARCS_AT_ONCE // (len(tail) + nodes), 1)
        in_parallel(fill, [*range(0, len(sources), step), len(sources)])
        return found

    def reaches(self, node: int, backwards: bool = False) -> Bools:
        """The nodes that can be reached from this one or, `backwards`, that can reach it."""
        everywhere = np.arange(len(self.name))
        reached: Bools = self.distances(np.array([node]), everywhere, 1, backwards)[0] != NO_WAY
        return reached
