"""Memory on a card, and the one way to launch a kernel. CuPy itself checks no argument."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pt_slap.backends import tables as abi
from pt_slap.backends.cuda.cards import Card, compiling, cupy, on
from pt_slap.backends.cuda.source import JOB, KERNELS, OPTIONS, TABLES_WORDS, WARP, source
from pt_slap.host.structs import address
from pt_slap.model.arrays import Ints

_ARENA_ALIGNMENT = 64
"""In bytes, of each piece that `kernels/cuda/arena.h` hands out."""


class Span:
    """Some bytes of a card's memory. Every transfer is checked against its bounds."""

    def __init__(self, card: Card, memory: Any, address: int, size: int) -> None:
        self.card, self._memory, self.address, self.size = card, memory, address, size

    def part(self, offset: int, size: int) -> "Span":
        if not 0 <= offset <= offset + size <= self.size:
            raise ValueError(f"{size} bytes at {offset} are not within {self.size}")
        return Span(self.card, self._memory, self.address + offset, size)

    def write(self, array: NDArray[Any]) -> None:
        with on(self.card) as runtime:
            size = self.part(0, array.nbytes).size
            runtime.memcpy(self.address, address(array), size, runtime.memcpyHostToDevice)

    def read(self, dtype: DTypeLike) -> NDArray[Any]:
        """This waits for the card's kernels."""
        array = np.empty(self.size, np.uint8)
        with on(self.card) as runtime:
            runtime.memcpy(address(array), self.address, self.size, runtime.memcpyDeviceToHost)
        return array.view(dtype)

    def clear(self) -> None:
        with on(self.card) as runtime:
            runtime.memset(self.address, 0, self.size)

    def copy_from(self, other: "Span") -> None:
        size = self.part(0, other.size).size
        with on(self.card) as runtime:
            if other.card == self.card:
                runtime.memcpy(self.address, other.address, size, runtime.memcpyDeviceToDevice)
            else:
                runtime.memcpyPeer(
                    self.address, self.card.index, other.address, other.card.index, size
                )


def allocate(card: Card, size: int) -> Span:
    """It bypasses CuPy's pool, so the memory is free again as soon as the search is over."""
    with on(card):
        memory = cupy().cuda.Memory(max(size, 1))
    return Span(card, memory, memory.ptr, size)


def upload(card: Card, array: NDArray[Any]) -> Span:
    span = allocate(card, array.nbytes)
    span.write(array)
    return span


def free_memory(card: Card) -> int:
    with on(card) as runtime:
        return int(runtime.memGetInfo()[0])


def wait_for(card: Card) -> None:
    with on(card):
        cupy().cuda.Stream.null.synchronize()


Fields = Mapping[str, Span | int]
"""A struct. A pointer is a `Span`."""


class Shape(NamedTuple):
    """Of a launch. `kernels/cuda/team.h` says what a team is. The grid is `blocks` by workspaces
    by `layers`."""

    blocks: int
    """For each workspace."""
    team_threads: int
    teams: int = 1
    """In a block."""
    shared: int = 0
    """In bytes, for a block."""
    layers: int = 1

    @property
    def threads(self) -> int:
        """For each workspace."""
        return self.layers * self.blocks * self.teams * self.team_threads


class Kernel:
    """A kernel of `kernels/cuda/entry.cu`, loaded on a card."""

    def __init__(self, card: Card, function: Any) -> None:
        self._card, self._function = card, function
        spare = max(card.shared_memory - function.shared_size_bytes, 0)
        self.most_shared: int = spare - spare % _ARENA_ALIGNMENT
        function.max_dynamic_shared_size_bytes = self.most_shared

    def resident_blocks(self, threads: int, shared: int) -> int:
        """How many blocks the card runs at once."""
        with on(self._card):
            each = cupy().cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor(
                self._function.kernel.ptr, threads, shared
            )
        return int(each) * self._card.multiprocessors

    def launch(
        self, shape: Shape, workspaces: int, tables: Ints, job: Fields, stream: Any = None
    ) -> None:
        """Returns at once. `tables` is the packed struct."""
        blocks, threads, teams, shared, layers = shape
        whole_warps = threads * teams % WARP == 0 or threads == teams == 1
        is_team = threads in (1, WARP) or (threads % WARP == 0 and teams == 1)
        if (
            min(*shape[:3], layers, workspaces) < 1
            or shared > self.most_shared
            or not (whole_warps and is_team)
        ):
            raise ValueError(f"cannot launch {shape} for {workspaces} workspaces")
        if tables.shape != (TABLES_WORDS,) or tables.dtype != np.int64:
            raise TypeError("the tables are not packed")
        arguments = _by_value(tables), _by_value(self._pack(job))
        with on(self._card), stream or nullcontext():
            self._function(
                (blocks, workspaces, layers), (threads, teams), arguments, shared_mem=shared
            )

    def _pack(self, job: Fields) -> Ints:
        if odd := set(JOB) ^ set(job):
            raise TypeError(f"missing or unknown fields: {', '.join(sorted(odd))}")
        values = []
        for name in JOB:
            value = job[name]
            if isinstance(value, Span) and value.card == self._card and value.address % 8 == 0:
                values.append(value.address)
            elif isinstance(value, int | np.integer | np.bool_):
                values.append(int(value))
            else:
                raise TypeError(f"{name} is neither an integer nor aligned memory of {self._card}")
        return np.array(values, np.int64)


def _by_value(words: Ints) -> abi.Records:
    """CuPy passes an array of one record as a struct."""
    return words.view([("words", np.int64, len(words))])


class Graph:
    """Some launches that are recorded once. To replay them all takes the host one call."""

    def __init__(self, card: Card, launch_on: Callable[[Any], None]) -> None:
        self._card = card
        with on(card):
            stream = cupy().cuda.Stream(non_blocking=True)  # The null stream cannot record.
            stream.begin_capture()
            try:
                launch_on(stream)
            finally:
                self._graph = stream.end_capture()

    def replay(self, times: int) -> None:
        """Returns at once."""
        with on(self._card):
            for _ in range(times):
                self._graph.launch()


@cache
def kernels(card: Card, routing: str, wide: bool, ledger: bool = False) -> dict[str, Kernel]:
    """The first call for a variant compiles it, unless CuPy has it on disk."""
    with on(card):
        module = cupy().RawModule(code=source(routing, wide, ledger), options=OPTIONS)
        with compiling(card):
            module.compile()
        return {name: Kernel(card, module.get_function(name)) for name in KERNELS}
