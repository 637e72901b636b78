"""One short round, whose outcome is the same on every device that works."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pt_slap.backends.encoding import Encoding
from pt_slap.backends.protocol import Device
from pt_slap.backends.tables import (
    ALWAYS_BEATEN,
    FRACTION_BITS,
    HOTTEST,
    MOVE_WORK,
    Round,
    Rows,
    plain_round,
)
from pt_slap.model.placement import valid_start
from pt_slap.search.rounds import in_scans, iterations
from pt_slap.search.temperatures import fit_temperatures


class Outcome(NamedTuple):
    accepted: int
    log: bytes
    best_accounts: bytes
    rows: bytes
    best_rows: bytes


@dataclass(frozen=True)
class Probe:
    """From today's slotting, it swaps items and shelves by turns. Each rung is colder than the
    last, and a cheaper replica takes the lower rung."""

    replicas: int = 1
    iterations: int = 2
    max_moves: int | None = None
    """Where work is counted, it is limited too, to that of as many usual moves."""
    scan: int = 0
    """The iterations of each. By default, all are one."""

    def start(self, encoding: Encoding) -> Rows:
        start = encoding.shelving.arrange(valid_start(encoding.objective.problem))
        return np.repeat(encoding.shelving.rows(start), self.replicas, axis=0)

    def round(self, encoding: Encoding) -> Round:
        plan = iterations(encoding, 0, np.zeros(self.iterations))
        plan["shelves"][1::2] = encoding.tables.shelf_blocks["count"].any()
        plan, _ = in_scans(plan, self.scan or self.iterations)
        seconds, _ = fit_temperatures(encoding)
        hot = int(min(seconds / encoding.table_seconds * 2**FRACTION_BITS, HOTTEST))
        ladder = hot // np.arange(1, self.replicas + 1)
        keys = np.random.PCG64(0).random_raw(self.replicas)
        work = plain_round(plan, np.repeat(ladder, len(plan)), keys)
        scan, rung = np.indices(work.tolerance.shape)
        work.tolerance[(scan + rung) % 2 == 0] = 0
        if self.max_moves is None:
            return work
        work.log["dual_price"][0], work.factor[:] = hot, 2 << FRACTION_BITS
        target = self.replicas * self.max_moves // 2
        work = replace(work, max_moves=self.max_moves, target=target, most_price=4 * hot)
        if not encoding.tables.rules.timed:
            return work
        return replace(work, max_work=self.max_moves * MOVE_WORK, work_target=target * MOVE_WORK)

    def outcome(self, encoding: Encoding, device: Device) -> Outcome:
        backend = device.open(encoding, self.start(encoding))
        accounts = backend.advance(self.round(encoding), ALWAYS_BEATEN, lambda: False)
        assert accounts is not None
        best_rows = np.concatenate([backend.fetch_best(k) for k in range(self.replicas)])
        parts = *accounts, backend.fetch(), best_rows
        return Outcome(
            int(accounts.log["account"]["accepted"].sum()), *(part.tobytes() for part in parts)
        )
