"""Memory on a card, and the one way to launch a kernel. CuPy itself checks no argument."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pt_slap.backends import abi
from pt_slap.backends.cuda.cards import Card, cupy, on
from pt_slap.backends.cuda.source import OPTIONS, PARAMETERS, WARP, source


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
            runtime.memcpy(self.address, abi.address(array), size, runtime.memcpyHostToDevice)

    def read(self, dtype: DTypeLike) -> NDArray[Any]:
        """This waits for the card's kernels."""
        array = np.empty(self.size, np.uint8)
        with on(self.card) as runtime:
            runtime.memcpy(abi.address(array), self.address, self.size, runtime.memcpyDeviceToHost)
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


Fields = Mapping[str, Span | int]
"""A struct. A pointer is a `Span`."""


class Kernel:
    """A kernel of `kernels/cuda/entry.cu`, loaded on a card."""

    def __init__(self, card: Card, name: str, function: Any) -> None:
        self._card, self._structs, self._function = card, PARAMETERS[name], function
        self.registers: int = function.num_regs
        self.most_shared: int = max(card.shared_memory - function.shared_size_bytes, 0) // 64 * 64
        function.max_dynamic_shared_size_bytes = self.most_shared

    def resident_blocks(self, threads: int, shared: int) -> int:
        """How many blocks the card runs at once."""
        with on(self._card):
            each = cupy().cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor(
                self._function.kernel.ptr, threads, shared
            )
        return int(each) * self._card.multiprocessors

    def launch(self, blocks: int, threads: int, shared: int, *arguments: Fields) -> None:
        """Returns at once."""
        if blocks < 1 or threads < WARP or threads.bit_count() > 1 or shared > self.most_shared:
            raise ValueError(f"cannot launch {blocks} blocks of {threads} with {shared} bytes")
        packed = tuple(self._pack(*both) for both in zip(self._structs, arguments, strict=True))
        with on(self._card):
            self._function((blocks,), (threads,), packed, shared_mem=shared)

    def _pack(self, struct: np.dtype[np.void], fields: Fields) -> abi.Records:
        if odd := set(struct.names or ()) ^ set(fields):
            raise TypeError(f"missing or unknown fields: {', '.join(sorted(odd))}")
        values = {}
        for name, value in fields.items():
            if isinstance(value, Span) and value.card == self._card and value.address % 8 == 0:
                values[name] = value.address
            elif isinstance(value, int | np.integer | np.bool_):
                values[name] = int(value)
            else:
                raise TypeError(f"{name} is neither an integer nor aligned memory of {self._card}")
        return abi.pack(struct, values)


@cache
def kernel(card: Card, routing: str, narrow: bool, name: str) -> Kernel:
    """The first call for a variant compiles it, unless CuPy has it on disk."""
    with on(card):
        module = cupy().RawModule(code=source(routing, narrow), options=OPTIONS)
        return Kernel(card, name, module.get_function(name))
