"""One card's part of a search: the tables, a run of the rows, and scratch memory."""

import numpy as np

from pt_slap.backends import abi
from pt_slap.backends.abi import Records, Rows
from pt_slap.backends.cuda.cards import Card, failure
from pt_slap.backends.cuda.launch import Fields, Span, allocate, kernel, upload
from pt_slap.backends.cuda.sizing import Grid, Tuning, fit
from pt_slap.backends.cuda.source import DESK, WARP
from pt_slap.backends.encoding import Encoding
from pt_slap.backends.protocol import Round

_ALIGN = 16


class Shard:
    """It has room for all rows, so that they keep their numbers, but only `own` are up to date.

    The methods that start work return at once, so that several cards can work together.
    """

    def __init__(
        self,
        card: Card,
        encoding: Encoding,
        rows: Rows,
        own: range,
        group_aisles: int,
        tuning: Tuning,
    ) -> None:
        self.own, self._card, self._tuning, self._row_bytes = own, card, tuning, rows[0].nbytes
        self._advance = kernel(card, encoding.routing, encoding.narrow, "advance")
        self._price = kernel(card, encoding.routing, encoding.narrow, "price")
        self._searching, pricing = fit(card, encoding, group_aisles, len(rows), tuning)
        self.pricers = pricing.blocks
        tables = {name: upload(card, array) for name, array in encoding.arrays.items()}
        self._tables: Fields = {**tables, **encoding.numbers}
        self._now, self._before = upload(card, rows), allocate(card, rows.nbytes)
        self._price_arenas = _arenas(card, pricing, pricing.blocks)
        self._prices = allocate(card, pricing.blocks * abi.ACCOUNT.itemsize)
        self._blocks, self._mail = 0, allocate(card, 0)

    def rows(self, first: int, count: int) -> Span:
        return self._now.part(first * self._row_bytes, count * self._row_bytes)

    def begin(self, work: Round) -> None:
        """Sends a round, in one transfer: blank desks and accounts, then its arrays."""
        groups = work.numbers["groups"]
        units = (min(self.own.stop, work.replicas) - self.own.start) * groups
        blocks = min(units, self._searching.blocks)
        if blocks != self._blocks:
            self._blocks, self._arenas = blocks, _arenas(self._card, self._searching, blocks)

        desks = blocks * DESK.itemsize
        blank = np.zeros(desks + units * abi.ACCOUNT.itemsize, np.uint8)
        arrays = [blank, *work.arrays.values()]
        message = b"".join(array.tobytes() + bytes(-array.nbytes % _ALIGN) for array in arrays)
        if len(message) != self._mail.size:
            self._mail = allocate(self._card, len(message))
        self._mail.write(np.frombuffer(message, np.uint8))
        spans, offset = [], 0
        for array in arrays:
            spans.append(self._mail.part(offset, array.nbytes))
            offset += array.nbytes + -array.nbytes % _ALIGN

        self._before.copy_from(self._now)
        self._reply, self._last_reply = spans[0], blank
        self._round: Fields = {
            **dict(zip(work.arrays, spans[1:], strict=True)),
            **work.numbers,
            "before": self._before,
            "now": self._now,
        }
        self._job: Fields = {
            "desk": self._reply.part(0, desks),
            "account": self._reply.part(desks, blank.size - desks),
            "first_unit": self.own.start * groups,
            "units": units,
            "shared": self._searching.shared > 0,
            "cycles": round(self._tuning.launch_seconds * self._card.cycles_per_second),
        }

    def go_on(self) -> None:
        """Starts the next launch of the round."""
        self._advance.launch(
            *(self._blocks, self._tuning.block_threads, self._searching.shared),
            *(self._tables, self._round, self._arenas, self._job),
        )

    def accounts(self) -> Records | None:
        """Waits for the launch. If the round is done, gives an account for each unit."""
        reply = self._reply.read(np.uint8)
        if np.array_equal(reply, self._last_reply):
            raise failure(self._card, "a launch got no further")
        self._last_reply = reply
        desks, accounts = np.split(reply, [self._blocks * DESK.itemsize])
        done = desks.view(DESK)["done"].sum() * abi.ACCOUNT.itemsize >= len(accounts)
        return accounts.view(abi.ACCOUNT) if done else None

    def undo(self) -> None:
        self._now.copy_from(self._before)

    def start_pricing(self, wanted: range, parts: int) -> Span:
        """`wanted` counts the parts of all rows in turn. The span will have an account for each."""
        accounts = self._prices.part(0, len(wanted) * abi.ACCOUNT.itemsize)
        job: Fields = {
            "rows": self._now,
            "account": accounts,
            "first_part": wanted.start,
            "parts": parts,
        }
        self._price.launch(len(wanted), WARP, 0, self._tables, self._price_arenas, job)
        return accounts


def _arenas(card: Card, grid: Grid, blocks: int) -> Fields:
    spans = {kind: allocate(card, blocks * size) for kind, size in grid.scratch.items()}
    spans["counts"].clear()
    return {**spans, **{f"{kind}_size": size for kind, size in grid.scratch.items()}}
