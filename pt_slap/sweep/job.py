"""One run of a sweep, as the driver sees it. Only the driver writes to the run folder."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from time import monotonic
from typing import Any

from pt_slap.errors import InputError, PtSlapError
from pt_slap.model.problem import Problem
from pt_slap.run import outputs
from pt_slap.run.checkpoint.content import Checkpoint, Request, Run, same_problem
from pt_slap.run.checkpoint.store import Store
from pt_slap.run.folder import check_inputs_are_safe, check_vacant, claimed, complete, save
from pt_slap.run.recovery import RecoveringStore
from pt_slap.sweep.work import Files, Pool, Stopped, Task, Worker, WorkerLost

_POLL_SECONDS = 0.1
"""The longest wait for a message, so that Ctrl-C is noticed at once."""
_LAST_CHECKPOINT_SECONDS = 5.0
"""The time that a stopped worker gets to send its checkpoint, so that Ctrl-C never hangs."""
_MOST_LOSSES = 3
"""A run fails once this many workers are lost in a row with no progress: it is the likely cause."""


@dataclass(eq=False)
class Job:
    folder: Path
    problem: Problem
    shipment: Callable[[], Any]
    task: Task
    overwrite: bool
    warn: Callable[[str], None]
    stop: Callable[[], bool]

    def carry_out(self, pool: Pool) -> tuple[dict[str, Any], bool]:
        """Returns the summary, and whether there was work to do. Raises `KeyboardInterrupt`."""
        with claimed(self.folder):
            check_inputs_are_safe(self.folder, self.problem)
            store, earlier = self._earlier_run()
            if earlier and earlier.finished:
                checkpoint = Checkpoint(self.problem, earlier)
                findings, written = complete(store, checkpoint, self.warn, trusting=True)
                kept = None if outputs.SUMMARY in written else findings.written
                return kept or findings.summary, bool(written)
            if earlier:
                self.task = replace(self.task, start=earlier)
            files = self._persist(pool, store)
            outputs.replace_outputs(self.folder, files)
            return json.loads(dict(files)[outputs.SUMMARY]), True

    def _earlier_run(self) -> tuple[RecoveringStore, Run | None]:
        """The run to resume, if the folder has one of this very scenario."""
        store, request = RecoveringStore(self.folder), self.task.start
        assert isinstance(request, Request)
        try:
            if store.exists():
                earlier = store.load(self.warn)
                same_input = same_problem(earlier.problem, self.problem)
                if same_input and earlier.run.request == request:
                    return store, replace(earlier.run, request=request)
                raise InputError(
                    f"the {'options have' if same_input else 'input has'} changed since "
                    f"{self.folder} was made; rename the scenario, or use --overwrite"
                )
        except InputError:
            if not self.overwrite:
                raise
        check_vacant(self.folder, self.overwrite)
        return RecoveringStore(self.folder), None

    def _persist(self, pool: Pool, store: Store) -> Files:
        losses = 0
        while not self.stop():
            steps = self._steps()
            try:
                with pool.worker(self.shipment(), self.task, self.stop) as worker:
                    if files := self._follow(worker, store):
                        return files
            except WorkerLost as loss:
                losses = 1 if self._steps() > steps else losses + 1
                if losses == _MOST_LOSSES:
                    raise PtSlapError(f"{losses} workers were lost in a row: {loss}") from None
                if not self.stop():
                    self.warn(f"{self.folder} lost its worker ({loss}), and goes on with another.")
        if isinstance(self.task.start, Run):
            outputs.write_in_haste(self.folder, self.problem, self.task.start)
        raise KeyboardInterrupt

    def _steps(self) -> int:
        return self.task.start.state.steps if isinstance(self.task.start, Run) else 0

    def _follow(self, worker: Worker, store: Store) -> Files | None:
        """Save each checkpoint that comes. There are no files if the sweep is stopped."""
        searching, deadline = False, math.inf
        while monotonic() < deadline:
            message = worker.receive(_POLL_SECONDS)
            if isinstance(message, Run):
                save(store, Checkpoint(self.problem, message))
                self.task, searching = replace(self.task, start=message), not message.finished
            elif isinstance(message, PtSlapError):
                raise message
            elif message is not None:
                return None if isinstance(message, Stopped) else message
            if self.stop() and not searching:
                break
            if self.stop() and deadline == math.inf:
                worker.stop()
                deadline = monotonic() + _LAST_CHECKPOINT_SECONDS
        return None
