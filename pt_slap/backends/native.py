"""The compiled CPU kernels that suit an encoding."""

import weakref
from typing import NamedTuple

import numpy as np

from pt_slap.backends.encoding import Encoding
from pt_slap.backends.tables import Indices
from pt_slap.errors import PtSlapError
from pt_slap.host.library import enough_memory, library, vector_path
from pt_slap.host.structs import address, pack


class Sizes(NamedTuple):
    """The struct of that name in `kernels/cpu/entry.cpp`."""

    workspace: int
    row_cells: int
    scratch_cells: int


class Handle:
    """An object of the kernels, which lives as long as this one does."""

    def __init__(self, kernels: "Kernels", kind: str, *arguments: int) -> None:
        opened = getattr(kernels.library, f"pt_open_{kind}")
        self.address = enough_memory(opened(kernels.routing, kernels.tables, *arguments))
        self._kernels = kernels  # whose tables it reads
        weakref.finalize(self, getattr(kernels.library, f"pt_close_{kind}"), self.address)


class Kernels:
    def __init__(self, encoding: Encoding) -> None:
        self.encoding, name = encoding, encoding.floor.routing
        self.library = library("wide" if encoding.precision.wide else vector_path())
        self.routing = self.library.pt_kernels(name.encode())
        if not self.routing:
            raise PtSlapError(f"there is no kernel for the routing {name!r}")
        self._tables = pack(encoding.tables)
        self.tables = address(self._tables)

    def sizes(self) -> Sizes:
        sizes = np.zeros(len(Sizes._fields), np.int64)
        self.library.pt_sizes(self.routing, self.tables, address(sizes))
        return Sizes(*sizes.tolist())

    def engine(self, threads: int) -> Handle:
        return Handle(self, "engine", threads)

    def delta_evaluator(self, location_of_item: Indices, exact: bool) -> Handle:
        return Handle(self, "delta", address(location_of_item), exact)
