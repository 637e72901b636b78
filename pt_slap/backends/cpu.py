"""The CPU back end: threads over replicas and groups of aisles, vector lanes over orders."""

import weakref
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pt_slap.backends import abi
from pt_slap.backends.abi import Records, Rows, address
from pt_slap.backends.encoding import Encoding
from pt_slap.backends.library import enough_memory, library, vector_path
from pt_slap.backends.machine import usable_memory
from pt_slap.backends.protocol import Round
from pt_slap.errors import InputError, PtSlapError
from pt_slap.model.arrays import Ints

_SECONDS_BETWEEN_POLLS = 0.2
"""The kernels return so often, for Python to answer Ctrl-C."""
_PAIRS_WORTH_A_THREAD = 20_000
"""A fresh price is not cut into smaller parts, as starting a thread takes time too."""


class Kernels:
    """The compiled kernels that suit an encoding, and its tables."""

    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        self.library = library(vector_path() if encoding.narrow else "wide")
        self.routing = self.library.pt_kernels(encoding.routing.encode())
        if not self.routing:
            raise PtSlapError(f"there is no kernel for the routing {encoding.routing!r}")
        self._tables = encoding.host_tables()
        self.tables = address(self._tables)

    def scratch_size(self, aisles: int, words: int) -> dict[str, int]:
        """The bytes of each kind that a model of this size needs, on any device."""
        size = np.zeros(1, abi.SCRATCH_SIZE)
        self.library.pt_scratch_size(self.routing, self.tables, aisles, words, address(size))
        return dict(zip(abi.SCRATCH_SIZE.names or (), size[0].item(), strict=True))


@dataclass(frozen=True)
class Cpu:
    """A `Device`."""

    threads: int
    reason: str = ""
    name = "cpu"

    @property
    def description(self) -> str:
        threads = f"{self.threads} thread{'s' * (self.threads != 1)}"
        return f"CPU, {vector_path()}, {threads}" + f" ({self.reason})" * bool(self.reason)

    def capacity(self, encoding: Encoding, group_aisles: int) -> int:
        needed = sum(Kernels(encoding).scratch_size(group_aisles, encoding.matrix.words).values())
        room = usable_memory() * 2 // 3
        if needed > room:
            raise InputError(
                f'searching {group_aisles:,} aisles at once under routing "{encoding.routing}" '
                f"needs {needed / 2**30:,.1f} GiB, and {room / 2**30:,.1f} GiB can be used; "
                'limit the dates, or search with routing "return" and the default schedule'
            )
        return min(self.threads, room // needed)

    def open(self, encoding: Encoding, rows: Rows, group_aisles: int) -> "CpuBackend":
        return CpuBackend(Kernels(encoding), rows, self.capacity(encoding, group_aisles))


class CpuBackend:
    """A `Backend`."""

    def __init__(self, kernels: Kernels, rows: Rows, threads: int) -> None:
        self._kernels, self._threads = kernels, threads
        self._now, self._before = rows, np.empty_like(rows)
        self._crew = enough_memory(kernels.library.pt_open_crew(threads))
        weakref.finalize(self, kernels.library.pt_close_crew, self._crew)

    def advance(self, work: Round, stop: Callable[[], bool]) -> Records | None:
        np.copyto(self._before, self._now)
        arrays = {**work.arrays, "before": self._before, "now": self._now}
        addresses = {name: address(array) for name, array in arrays.items()}
        struct = abi.pack(abi.ROUND, addresses | work.numbers)
        accounts = np.zeros((work.replicas, work.numbers["groups"]), abi.ACCOUNT)
        kernels, done = self._kernels, 0
        while done < accounts.size:
            if done and stop():
                np.copyto(self._now, self._before)
                return None
            done = enough_memory(
                kernels.library.pt_advance(
                    *(kernels.routing, self._crew, kernels.tables, address(struct)),
                    *(done, accounts.size, _SECONDS_BETWEEN_POLLS, address(accounts)),
                )
            )
        return accounts

    def price(self, rows: int) -> Records:
        kernels = self._kernels
        worthwhile = len(kernels.encoding.matrix.row_box) // _PAIRS_WORTH_A_THREAD
        parts = max(1, min(self._threads // rows, worthwhile))
        accounts = np.zeros((rows, parts), abi.ACCOUNT)
        enough_memory(
            kernels.library.pt_price(
                *(kernels.routing, self._crew, kernels.tables, address(self._now)),
                *(rows, parts, address(accounts)),
            )
        )
        return accounts

    def copy(self, sources: Ints, targets: Ints) -> None:
        self._now[targets] = self._now[sources]

    def fetch(self, rows: slice) -> Rows:
        return self._now[rows].copy()
