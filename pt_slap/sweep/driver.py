"""Runs a sweep: reads each problem once, keeps the pool busy, and writes the comparison."""

import pickle
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pt_slap.backends.encoding import encode
from pt_slap.devices.choice import repays_gpu
from pt_slap.errors import InputError, PtSlapError, explain
from pt_slap.model.assumed_times import time_facts
from pt_slap.model.problem import Problem
from pt_slap.readers import load
from pt_slap.run.checkpoint.content import Request, same_problem
from pt_slap.run.folder import claimed
from pt_slap.run.interrupts import Interrupts
from pt_slap.run.outputs import REPORT, title_of
from pt_slap.run.watcher import Watcher
from pt_slap.sweep.cluster import joined
from pt_slap.sweep.comparison import Tally, comparison, counts_more
from pt_slap.sweep.job import Job
from pt_slap.sweep.local import LocalPool
from pt_slap.sweep.scenarios import TABLE, Scenario, read_scenarios
from pt_slap.sweep.work import Pool, Task
from pt_slap.writers import write_table


def sweep(
    path: Path, out: Path, watcher: Watcher, cluster: str | None = None, overwrite: bool = False
) -> list[Tally]:
    """A scenario that fails has its errors in its tally."""
    scenarios = read_scenarios(path)
    tallies = {each: Tally(each.name, len(each.requests)) for each in scenarios}
    with claimed(out, watcher.warning), _pool(cluster) as pool, Interrupts().caught() as stop:
        runs = sum(len(each.requests) for each in scenarios)
        watcher.notice(f"Scenarios: {len(scenarios):,}. Runs: {runs:,}. On {pool.description}.")
        with suppress(KeyboardInterrupt):
            _Sweep(out, pool, watcher, stop, overwrite, tallies).run()
        if not (stop() and counts_more(out / TABLE, list(tallies.values()))):
            write_table(out / TABLE, comparison(list(tallies.values())))
    if stop():
        raise KeyboardInterrupt("The runs are saved. To go on, give the same command again.")
    return list(tallies.values())


@contextmanager
def _pool(cluster: str | None) -> Iterator[Pool]:
    if cluster is None:
        yield LocalPool()
        return
    with joined(cluster):
        from pt_slap.sweep.remote import RayPool

        yield RayPool()


@dataclass(eq=False)
class _Input:
    """A problem, which is shipped when the first run needs it."""

    problem: Problem
    pool: Pool
    _shipment: Any = None
    _guard: threading.Lock = field(default_factory=threading.Lock)

    def shipment(self) -> Any:
        with self._guard:
            if self._shipment is None:
                self._shipment = self.pool.ship(pickle.dumps(self.problem))
            return self._shipment


@dataclass(frozen=True, eq=False)
class _Sweep:
    out: Path
    pool: Pool
    watcher: Watcher
    stop: Interrupts
    overwrite: bool
    tallies: dict[Scenario, Tally]

    def run(self) -> None:
        """A thread follows each run. The next problem is read while they do."""
        room = threading.Semaphore(self.pool.cores)
        with ThreadPoolExecutor(self.pool.cores) as threads:
            for scenario, job in self._jobs():
                room.acquire()
                if self.stop():
                    break
                following = threads.submit(self._carry_out, scenario, job)
                following.add_done_callback(lambda _: room.release())

    def _jobs(self) -> Iterator[tuple[Scenario, Job]]:
        folders = [self._folder(each, one) for each in self.tallies for one in each.requests]
        left = sum(not (folder / REPORT).exists() for folder in folders)
        runs = len(folders) if self.overwrite else max(left, 1)
        for scenario, read in self._inputs():
            with self._failing_alone(scenario, scenario.name):
                self.tallies[scenario].times = time_facts(read.problem)
                device, threads, gpu = self._hardware(scenario, read.problem, runs)
                overwrite = self.overwrite or scenario.overwrite
                for request in scenario.requests:
                    folder = self._folder(scenario, request)
                    task = Task(request, device, threads, gpu, title_of(folder))
                    given = read.problem, read.shipment, task
                    yield scenario, Job(folder, *given, overwrite, self.watcher.warning, self.stop)

    def _hardware(self, scenario: Scenario, problem: Problem, runs: int) -> tuple[str, int, bool]:
        """Under `auto`, a run gets a GPU if it would try one, and cores in case it loses."""
        device, options = scenario.device, scenario.requests[0].parameters
        gpu = device != "cpu" and self.pool.gpus > 0
        if device == "cuda":
            return device, 1, gpu
        gpu = gpu and repays_gpu(encode(problem), options)
        return "auto" if gpu else "cpu", scenario.threads or self.pool.threads_each(runs, gpu), gpu

    def _folder(self, scenario: Scenario, request: Request) -> Path:
        return self.out / scenario.name / f"seed-{request.parameters.seed}"

    def _inputs(self) -> Iterator[tuple[Scenario, _Input]]:
        """Scenarios with the same files come together, so that few problems are held at once."""
        for scenario in self.tallies:
            if scenario.error:
                self._fail(scenario, scenario.name, scenario.error)
        for alike in _by_input([each for each in self.tallies if not each.error]):
            read: dict[bool, _Input] = {}
            for scenario in alike:
                dated = scenario.requests[0].needs_dates
                with self._failing_alone(scenario, scenario.name):
                    if dated not in read:
                        with self.stop.at_once():
                            problem = load(**scenario.inputs, need_dates=dated)
                        for notice in problem.audit.notices:
                            self.watcher.notice(f"{scenario.name}: Note: {notice}")
                        same = (one for one in read.values() if same_problem(one.problem, problem))
                        read[dated] = next(same, None) or _Input(problem, self.pool)
                if dated in read:
                    yield scenario, read[dated]

    def _carry_out(self, scenario: Scenario, job: Job) -> None:
        label = f"{scenario.name}/{job.folder.name}"
        with suppress(KeyboardInterrupt), self._failing_alone(scenario, label):
            summary, worked = job.carry_out(self.pool)
            self.tallies[scenario].summaries.append(summary)
            found = f"{summary['after_seconds'] / 3600:,.2f} h"
            self.watcher.notice(f"{label}: {found}" + " (done before)" * (not worked))
            if warning := summary.get("warning"):
                self.watcher.warning(f"{label}: {warning}")

    @contextmanager
    def _failing_alone(self, scenario: Scenario, label: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            known = error if isinstance(error, PtSlapError) else PtSlapError(explain(error))
            self._fail(scenario, label, known)

    def _fail(self, scenario: Scenario, label: str, error: PtSlapError) -> None:
        self.tallies[scenario].errors.append(error)
        self.watcher.warning(f"{label} failed: {error}")


def _by_input(scenarios: Sequence[Scenario]) -> list[list[Scenario]]:
    groups: dict[str, list[Scenario]] = {}
    for scenario in scenarios:
        groups.setdefault(repr(sorted(scenario.inputs.items())), []).append(scenario)
    return list(groups.values())


def raise_failures(tallies: Sequence[Tally]) -> None:
    """One error for all. It is an `InputError` if each of them is."""
    if failed := [tally for tally in tallies if tally.errors]:
        errors = [error for tally in failed for error in tally.errors]
        kind = InputError if all(isinstance(error, InputError) for error in errors) else PtSlapError
        names = ", ".join(tally.name for tally in failed)
        raise kind(f"{len(failed)} of {len(tallies)} scenarios failed: {names}")
