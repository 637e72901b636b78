"""One card's part of a search: the tables, a run of the replicas, and their workspaces."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pt_slap.backends.cuda.cards import Card, failure
from pt_slap.backends.cuda.launch import Fields, Graph, Span, allocate, upload, wait_for
from pt_slap.backends.cuda.sizing import Tuning, fit, variant
from pt_slap.backends.cuda.source import FOR_GROUPS, PHASES, ROUND_WORDS
from pt_slap.backends.encoding import Encoding
from pt_slap.backends.protocol import Accounts
from pt_slap.backends.tables import ACCOUNT, ENTRY, Records, Round, Rows
from pt_slap.host.structs import members, pack

_COUNTERS = 2
"""`Job::replay` and `Job::scan`."""


class Shard:
    """The methods that start work return at once, so that several cards can work together.

    A round's message has the counters, the best accounts, the `Round`, its log and its other
    arrays. All before those last are read back as the reply.
    """

    def __init__(
        self, card: Card, encoding: Encoding, rows: Rows, own: range, tuning: Tuning
    ) -> None:
        self.own, self._card, self._kernels = own, card, variant(card, encoding)
        self._layout = layout = fit(card, encoding, len(own), tuning)
        self._replays = math.ceil(len(own) / layout.workspaces)
        self._one_group, self._row_bytes = encoding.tables.groups == 1, rows[0].nbytes
        self._most_warp_lines = tuning.most_warp_lines
        self._arrays: dict[int, Span] = {}
        self._tables = pack(encoding.tables, self._keep)
        self.rows = upload(card, rows[own.start : own.stop])
        self._before, self._best = (allocate(card, self.rows.size) for _ in range(2))
        self._workspaces = allocate(card, layout.workspaces * layout.sizes.workspace_bytes)
        self._workspaces.clear()
        self._scratch = allocate(card, layout.scratch_bytes)
        self._round_at = 8 * _COUNTERS + len(own) * ACCOUNT.itemsize
        self._log_at = self._round_at + 8 * ROUND_WORDS
        self._message = allocate(card, 0)

    def _keep(self, array: NDArray[Any]) -> int:
        """An array that the tables have twice is sent once."""
        if id(array) not in self._arrays:
            self._arrays[id(array)] = upload(self._card, array)
        return self._arrays[id(array)].address

    def row(self, replica: int, best: bool = False) -> Span:
        offset = (replica - self.own.start) * self._row_bytes
        return (self._best if best else self.rows).part(offset, self._row_bytes)

    def begin(self, work: Round, to_beat: Records) -> None:
        """Sends a round, in one transfer."""
        arrays = [each for each in members(work) if isinstance(each, np.ndarray)]
        sizes = [self._log_at, *(a.nbytes + -a.nbytes % 8 for a in arrays)]
        if grown := sum(sizes) > self._message.size:  # Twice the room, so that this is rare.
            self._message = allocate(self._card, 2 * sum(sizes))
        addresses = iter((self._message.address + np.cumsum(sizes)).tolist())
        parts = [
            *(np.zeros(_COUNTERS, np.int64), np.repeat(to_beat, len(self.own))),
            *(pack(work, lambda _: next(addresses)), *arrays),
        ]
        message = b"".join(part.tobytes() + bytes(-part.nbytes % 8) for part in parts)
        self._message.write(np.frombuffer(message, np.uint8))
        self._work = work
        if grown:
            self._record()

    def _record(self) -> None:
        """Captures the graphs. A single group of aisles never changes, so it is made now."""
        layout = self._layout
        job: Fields = {
            "replay": self._message.part(0, 8),
            "scan": self._message.part(8, 8),
            "best": self._message.part(8 * _COUNTERS, len(self.own) * ACCOUNT.itemsize),
            "round": self._message.part(self._round_at, 8 * ROUND_WORDS),
            "log": self._message.part(self._log_at, 0),
            "rows": self.rows,
            "best_rows": self._best,
            "workspaces": self._workspaces,
            "scratch": self._scratch,
            "first": self.own.start,
            "replicas": len(self.own),
            "workspace_bytes": layout.sizes.workspace_bytes,
            "most_warp_lines": self._most_warp_lines,
            "shared_row": layout.shapes["price"].shared > 0,
            "shared_block": layout.shapes["swap"].shared,
            **layout.sizes.starts,
        }

        def launch(names: list[str], stream: Any = None) -> None:
            for name in names:
                shape, workspaces = layout.shapes[name], layout.workspaces if name in PHASES else 1
                self._kernels[name].launch(shape, workspaces, self._tables, job, stream)

        launch(["split"] * self._one_group)
        each = [name for name in PHASES if not (self._one_group and name in FOR_GROUPS)]
        self._iteration = Graph(self._card, lambda stream: launch(each, stream))
        self._exchange = Graph(self._card, lambda stream: launch(["exchange"], stream))

    def iterate(self, count: int) -> None:
        """Starts the round's next iterations."""
        self._iteration.replay(count * self._replays)

    def entries(self, scan: int, replicas: range) -> Span:
        """In this card's log."""
        first = scan * self._work.replicas + replicas.start
        return self._message.part(
            self._log_at + first * ENTRY.itemsize, len(replicas) * ENTRY.itemsize
        )

    def exchange(self) -> None:
        """Starts the end of a scan."""
        self._exchange.replay(1)

    def wait(self) -> None:
        wait_for(self._card)

    def accounts(self) -> Accounts:
        """Waits for the round's last iteration."""
        work = self._work
        reply = self._message.part(0, self._log_at + work.log.nbytes).read(np.uint8)
        counters, best, _, log = np.split(reply, [8 * _COUNTERS, self._round_at, self._log_at])
        if counters.view(np.int64).tolist() != [work.iterations * self._replays, len(work.factor)]:
            raise failure(self._card, "it lost count of its iterations")
        return Accounts(log.view(ENTRY).reshape(work.log.shape), best.view(ACCOUNT))

    def keep_for_undo(self) -> None:
        self._before.copy_from(self.rows)

    def undo(self) -> None:
        self.rows.copy_from(self._before)
