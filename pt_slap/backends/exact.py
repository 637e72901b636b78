"""Searches whose every swap is priced by the delta evaluator. They run on one CPU thread."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pt_slap.backends.cpu import price
from pt_slap.backends.delta import USUAL_PATIENCE, DeltaEvaluator
from pt_slap.backends.encoding import Encoding
from pt_slap.backends.protocol import Accounts
from pt_slap.backends.tables import ACCOUNT, Records, Round, Rows
from pt_slap.host.library import enough_memory
from pt_slap.host.structs import address, pack
from pt_slap.model.arrays import Ints


def _evaluator(encoding: Encoding, row: Rows, patience: float = USUAL_PATIENCE) -> DeltaEvaluator:
    start = encoding.shelving.location_of_item(row)
    return DeltaEvaluator(encoding.objective.problem, start, encoding=encoding, patience=patience)


def polish(
    encoding: Encoding, rows: Rows, rounds: list[Round], stop: Callable[[], bool]
) -> Records | None:
    """Take one row through rounds of one iteration, in which the cost table proposes swaps and only
    those that truly gain are made. Returns its `ACCOUNT`, or None if it was stopped."""
    evaluator = _evaluator(encoding, rows[0])
    kernels, account = evaluator.kernels, np.zeros(1, ACCOUNT)
    engine = kernels.engine(1)
    for packed in map(pack, rounds):
        if stop():
            return None
        enough_memory(
            kernels.library.pt_polish(
                *(engine.address, evaluator.native.address, kernels.tables, address(packed)),
                *(address(rows), address(account)),
            )
        )
    return price(encoding, rows) if encoding.floor.approximate else account


class Descent(NamedTuple):
    """A steepest descent, as in `kernels/cpu/descent.h`. It ends when a round makes no swap."""

    start: Rows | None
    """By default, the best plan."""
    by_rate: bool
    rounds: list[Round]
    picks: Callable[[Records, int], int]
    """The swaps to make in a round, given the `ACCOUNT` before it and the rounds that are left."""


def descend(
    encoding: Encoding, rows: Rows, descent: Descent, stop: Callable[[], bool]
) -> Records | None:
    """Changes one row, and returns its `ACCOUNT`, or None if it was stopped."""
    evaluator, account = _evaluator(encoding, rows[0]), price(encoding, rows).copy()
    kernels = evaluator.kernels
    engine = kernels.engine(1)
    for done, packed in enumerate(map(pack, descent.rounds)):
        if stop():
            return None
        picks = descent.picks(account, len(descent.rounds) - done)
        made = kernels.library.pt_descend(
            *(engine.address, evaluator.native.address, kernels.tables, address(packed)),
            *(address(rows), descent.by_rate, picks, address(account)),
        )
        if enough_memory(made) == 0:
            break
    return price(encoding, rows)


class Chains:
    """A `Backend` with a Metropolis chain of uniform proposals for each replica. An iteration's
    `turns` are its steps."""

    def __init__(self, encoding: Encoding, rows: Rows) -> None:
        self._encoding, self._rows, self._accounts = encoding, rows, price(encoding, rows)
        self._evaluators = [_evaluator(encoding, row, patience=math.inf) for row in rows]

    def advance(self, work: Round, to_beat: Records, stop: Callable[[], bool]) -> Accounts:
        """A round is one scan, and short enough not to ask `stop`."""
        self._accounts["offered"] = self._accounts["accepted"] = 0
        work = replace(work, log=work.log.copy())
        packed = pack(work)
        temperatures = work.temperature.reshape(work.replicas, -1)[work.log["rung"][0], 0].tolist()
        for k, evaluator in enumerate(self._evaluators):
            enough_memory(
                evaluator.kernels.library.pt_chain(
                    *(evaluator.native.address, evaluator.kernels.tables, address(packed)),
                    *(address(self._rows[k]), int(work.iteration["turns"].sum())),
                    *(min(temperatures[k] * work.rounding, 2**62), int(work.key[k])),
                    address(self._accounts[k:]),
                )
            )
        if self._encoding.floor.approximate:  # Plans are compared by the kernels' cost.
            self._accounts["cost"] = price(self._encoding, self._rows)["cost"]
        work.log["account"][0] = self._accounts
        evaluator.kernels.library.pt_end_scan(address(packed), 0)
        return Accounts(work.log, self._accounts.copy())

    def copy(self, sources: Ints, targets: Ints) -> None:
        self._rows[targets], self._accounts[targets] = self._rows[sources], self._accounts[sources]
        for target in targets.tolist():
            self._evaluators[target] = _evaluator(
                self._encoding, self._rows[target], patience=math.inf
            )

    def fetch(self) -> Rows:
        return self._rows.copy()

    def fetch_best(self, replica: int) -> Rows:
        return self._rows[replica : replica + 1].copy()
