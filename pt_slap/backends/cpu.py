"""The CPU back end. Threads form teams, and each team takes some replicas in turn."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from pt_slap.backends.encoding import Encoding
from pt_slap.backends.native import Kernels
from pt_slap.backends.protocol import Accounts
from pt_slap.backends.tables import UNBEATABLE, Records, Round, Rows, pricing, row_columns
from pt_slap.errors import InputError
from pt_slap.host.library import enough_memory, vector_path
from pt_slap.host.machine import usable_memory
from pt_slap.host.structs import address, pack
from pt_slap.model.arrays import Ints

_SECONDS_BETWEEN_POLLS = 0.2
"""The kernels return this often, for Python to answer Ctrl-C."""
_WORK_FOR_A_THREAD = 20_000
"""In `work`. With less, threads that share a replica spend their time on waiting for each other."""
_SLOT_WORK, _USUAL_COLUMNS = 30, 320
"""A slot's row and its swaps take as long as this many lines, if a row has this many columns. About
half of an iteration's time then depends on the columns."""
_SLOWEST_WORK_PER_SECOND = 1e7
"""A guess on the slow side, until an iteration has been timed."""
_EVEN_REPLICAS = 8
"""With this many replicas for each thread, it hardly matters that some threads get one more."""


def work(encoding: Encoding) -> int:
    """The size of one iteration, in lines."""
    t = encoding.tables
    width = row_columns(t.passes, t.group_aisles, t.bays) / _USUAL_COLUMNS
    return round((t.lines + _SLOT_WORK * t.slots) * (1 + width) / 2)


@dataclass(frozen=True)
class Cpu:
    """A `Device`."""

    threads: int
    reason: str = ""
    wide: str = ""
    """Why the problem at hand needs the wide kernels, if it does."""
    name = "cpu"

    @property
    def description(self) -> str:
        threads = f"{self.threads} thread{'s' * (self.threads != 1)}"
        slower = f"slower wide kernels, since {self.wide}" if self.wide else ""
        notes = "; ".join(filter(None, [slower, self.reason]))
        path = "wide" if self.wide else vector_path()
        return f"CPU, {path}, {threads}" + (f" ({notes})" if notes else "")

    def capacity(self, encoding: Encoding) -> int:
        return math.ceil(self.threads / _useful_threads(encoding))

    def open(self, encoding: Encoding, rows: Rows) -> "CpuBackend":
        kernels, replicas = Kernels(encoding), len(rows)
        needed, room = kernels.sizes().workspace, usable_memory() * 2 // 3
        if needed > room:
            raise InputError(
                f"the state of {encoding.tables.tours:,} distinct orders in "
                f"{encoding.tables.aisles:,} aisles needs {needed / 2**30:,.1f} GiB, and "
                f"{room / 2**30:,.1f} GiB can be used; limit the dates"
            )
        shared = _useful_threads(encoding) > 1 and replicas < _EVEN_REPLICAS * self.threads
        teams = math.gcd(replicas, self.threads) if shared else min(replicas, self.threads)
        teams = min(teams, room // needed)
        return CpuBackend(
            kernels, rows, teams, min(self.threads // teams, _useful_threads(encoding))
        )


def _useful_threads(encoding: Encoding) -> int:
    return max(1, work(encoding) // _WORK_FOR_A_THREAD)


class CpuBackend:
    """A `Backend`."""

    def __init__(self, kernels: Kernels, rows: Rows, teams: int, team_threads: int) -> None:
        self._kernels, self._team_threads = kernels, team_threads
        self._engines = [kernels.engine(team_threads) for _ in range(teams)]
        self._rows, self._best_rows = rows, np.empty_like(rows)
        self._iteration_seconds = len(rows) * work(kernels.encoding) / _SLOWEST_WORK_PER_SECOND

    def advance(self, work: Round, to_beat: Records, stop: Callable[[], bool]) -> Accounts | None:
        work, before = replace(work, log=work.log.copy()), self._rows.copy()
        packed, best = pack(work), np.repeat(to_beat, work.replicas)
        library, teams = self._kernels.library, len(self._engines)

        def iterate(team: int) -> None:
            enough_memory(
                library.pt_iterate(
                    *(self._engines[team].address, self._team_threads, self._kernels.tables),
                    *(address(packed), address(self._rows), team, teams, scan, done, end),
                    *(address(self._best_rows), address(best)),
                )
            )

        with ThreadPoolExecutor(teams) as others:
            for scan, own in enumerate(work.scans()):
                done = own.start
                while done < own.stop:
                    if done and stop():
                        self._rows = before
                        return None
                    count = math.ceil(_SECONDS_BETWEEN_POLLS / self._iteration_seconds)
                    began, end = perf_counter(), min(done + count, own.stop)
                    started = [others.submit(iterate, team) for team in range(1, teams)]
                    iterate(0)
                    for each in started:
                        each.result()
                    self._iteration_seconds = max(perf_counter() - began, 1e-9) / (end - done)
                    done = end
                library.pt_end_scan(address(packed), scan)
        return Accounts(work.log, best)

    def copy(self, sources: Ints, targets: Ints) -> None:
        self._rows[targets] = self._rows[sources]

    def fetch(self) -> Rows:
        return self._rows.copy()

    def fetch_best(self, replica: int) -> Rows:
        return self._best_rows[replica : replica + 1].copy()


def price(encoding: Encoding, rows: Rows) -> Records:
    """An `ACCOUNT` for each row, on one thread."""
    accounts = Cpu(1).open(encoding, rows).advance(pricing(len(rows)), UNBEATABLE, lambda: False)
    assert accounts is not None
    return accounts.now
