"""The CUDA back end: a block for each replica and group of aisles, on one card or several."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from pt_slap.backends import abi
from pt_slap.backends.abi import Records, Rows
from pt_slap.backends.cuda.cards import Card
from pt_slap.backends.cuda.launch import Span, free_memory
from pt_slap.backends.cuda.shard import Shard
from pt_slap.backends.cuda.sizing import Tuning, fit, row_bytes
from pt_slap.backends.encoding import Encoding
from pt_slap.backends.machine import usable_memory
from pt_slap.backends.protocol import Round
from pt_slap.model.arrays import Ints, offsets

_PART_WORK = 20_000
"""In pairs, or rows of cells. One warp prices so many in well under 50 ms."""
_HOST_ROWS = 12
"""The rows of host memory to allow for each replica: copies are made for every checkpoint."""


@dataclass(frozen=True)
class Gpus:
    """A `Device`."""

    cards: tuple[Card, ...]
    reason: str = ""
    tuning: Tuning = field(default_factory=Tuning)
    name = "cuda"
    threads = 1

    @property
    def description(self) -> str:
        models = Counter(card.name for card in self.cards)
        names = ", ".join(f"{count} x " * (count > 1) + name for name, count in models.items())
        return f"CUDA, {names}" + f" ({self.reason})" * bool(self.reason)

    def capacity(self, encoding: Encoding, group_aisles: int) -> int:
        groups = max(1, encoding.numbers["aisles"] // group_aisles)
        # Each card holds all rows twice, in at most a quarter of its memory.
        room = min(usable_memory() // _HOST_ROWS, *(free_memory(card) // 8 for card in self.cards))

        def blocks(replicas: int) -> int:
            grids = (fit(c, encoding, group_aisles, replicas + 1, self.tuning) for c in self.cards)
            return sum(searching.blocks for searching, _ in grids)

        replicas = max(1, min(blocks(1) // groups, room // row_bytes(encoding) - 1))
        return min(blocks(replicas), replicas * groups)

    def open(self, encoding: Encoding, rows: Rows, group_aisles: int) -> "CudaBackend":
        """Cards get replicas by their size. The last one also keeps the best plan."""
        cards = sorted(self.cards, key=lambda card: -card.multiprocessors)
        reached = offsets(np.array([card.multiprocessors for card in cards]))
        edges = -(-(len(rows) - 1) * reached // reached[-1])
        edges[edges == edges[-1]] += 1
        shards = [
            Shard(card, encoding, rows, range(*own), group_aisles, self.tuning)
            for card, own in zip(cards, pairwise(edges.tolist()), strict=True)
            if own[0] < own[1]
        ]
        return CudaBackend(encoding, shards)


class CudaBackend:
    """A `Backend`."""

    def __init__(self, encoding: Encoding, shards: list[Shard]) -> None:
        self._encoding, self._shards = encoding, shards

    def advance(self, work: Round, stop: Callable[[], bool]) -> Records | None:
        for shard in self._shards:
            shard.begin(work)
        accounts: dict[Shard, Records] = {}
        while True:
            busy = [shard for shard in self._shards if shard not in accounts]
            for shard in busy:
                shard.go_on()
            accounts |= {shard: done for shard in busy if (done := shard.accounts()) is not None}
            if len(accounts) == len(self._shards):
                return np.concatenate([accounts[s] for s in self._shards]).reshape(
                    work.replicas, -1
                )
            if stop():
                for shard in self._shards:
                    shard.undo()
                return None

    def price(self, rows: int) -> Records:
        parts = self._parts(rows)
        accounts = np.zeros(rows * parts, abi.ACCOUNT)
        left = {s: range(s.own.start * parts, min(s.own.stop, rows) * parts) for s in self._shards}
        while waves := {shard: some[: shard.pricers] for shard, some in left.items() if some}:
            started = [(wave, shard.start_pricing(wave, parts)) for shard, wave in waves.items()]
            for wave, span in started:
                accounts[wave.start : wave.stop] = span.read(abi.ACCOUNT)
            left = {shard: some[shard.pricers :] for shard, some in left.items()}
        return accounts.reshape(rows, parts)

    def copy(self, sources: Ints, targets: Ints) -> None:
        for source, target in zip(sources.tolist(), targets.tolist(), strict=True):
            self._row(target).copy_from(self._row(source))

    def fetch(self, rows: slice) -> Rows:
        wanted = range(self._shards[-1].own.stop)[rows]
        first, end = min(wanted), max(wanted) + 1
        runs = {s: range(max(s.own.start, first), min(s.own.stop, end)) for s in self._shards}
        flat = [
            shard.rows(run.start, len(run)).read(np.int32) for shard, run in runs.items() if run
        ]
        return np.concatenate(flat).reshape(end - first, -1)[:: wanted.step]

    def _row(self, row: int) -> Span:
        return next(shard.rows(row, 1) for shard in self._shards if row in shard.own)

    def _parts(self, rows: int) -> int:
        """Enough parts of each row to fill the cards, and to keep every launch short."""
        numbers = self._encoding.numbers
        cell_rows = numbers["words"] * numbers["walks"] * numbers["aisles"] * numbers["bays"]
        short = math.ceil((len(self._encoding.matrix.row_box) + cell_rows) / _PART_WORK)
        filling = sum(shard.pricers for shard in self._shards) // rows
        return max(1, min(max(short, filling), numbers["words"]))
