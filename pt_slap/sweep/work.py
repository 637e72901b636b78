"""What a worker does with a run. It reads and writes no file: all goes by messages."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from pt_slap.devices.choice import choose_device
from pt_slap.errors import InputError, PtSlapError, explain
from pt_slap.run import outputs
from pt_slap.run.checkpoint.content import Request, Run
from pt_slap.run.findings import Findings
from pt_slap.run.interrupts import Interrupts
from pt_slap.run.runner import Runner
from pt_slap.run.watcher import Watcher


@dataclass(frozen=True, eq=False)
class Task:
    start: Request | Run
    device: str
    threads: int
    gpu: bool
    """Whether it is given a GPU of its own."""
    title: str = ""
    """Of its report."""


@dataclass(frozen=True)
class Stopped:
    """The worker has stopped, as it was asked to."""


Files: TypeAlias = list[tuple[str, bytes]]
Message: TypeAlias = Run | Files | Stopped | PtSlapError
"""A `Run` is to be saved. Each of the others is the last message."""


class WorkerLost(PtSlapError):
    """Its run can resume from the last checkpoint, with another worker."""


class Worker(Protocol):
    """One that has been given a task, though it may still wait for its turn."""

    def receive(self, seconds: float) -> Message | None:
        """The next message, if one comes in this time. Raises `WorkerLost`."""

    def stop(self) -> None:
        """Ask for a last checkpoint."""


class Pool(Protocol):
    """Hardware that runs tasks side by side. Any thread may use it."""

    @property
    def description(self) -> str: ...

    @property
    def cores(self) -> int: ...

    @property
    def gpus(self) -> int: ...

    def threads_each(self, runs: int, gpu: bool) -> int:
        """The threads that each of N runs needs to keep the cores busy, with a GPU or not."""

    def ship(self, problem: bytes) -> Any:
        """Make a pickled problem available to the workers, and return what stands for it."""

    def worker(
        self, shipment: Any, task: Task, stop: Callable[[], bool]
    ) -> AbstractContextManager[Worker]:
        """The worker ends with the block. `stop` ends a wait for one, with `KeyboardInterrupt`."""


def work(pickled_problem: bytes, task: Task, stop: Callable[[], bool]) -> Iterator[Message]:
    try:
        with suppress(KeyboardInterrupt):
            yield from _search(pickled_problem, task, stop)
            return
        yield Stopped()
    except Exception as error:
        yield (InputError if isinstance(error, InputError) else PtSlapError)(explain(error))


def _search(pickled_problem: bytes, task: Task, stop: Callable[[], bool]) -> Iterator[Message]:
    problem, run = pickle.loads(pickled_problem), task.start
    if isinstance(run, Request) or not run.finished:
        device = choose_device(task.device, task.threads)
        runner = Runner(problem, device, Watcher(), Interrupts(stop))
        for saved in runner.begin(run) if isinstance(run, Request) else runner.resume(run):
            yield (run := saved)
    assert isinstance(run, Run)
    yield list(outputs.contents(Findings(problem, run), outputs.names_of(run), task.title))
