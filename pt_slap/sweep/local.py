"""Workers on this machine: a process for each run, with its own cores and its own GPU."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from typing import Any

from pt_slap.backends.cuda.cards import GpuError, usable_cards
from pt_slap.host.machine import usable_cores
from pt_slap.run.interrupts import STOP_SIGNALS
from pt_slap.sweep.work import Message, Task, WorkerLost, work

_VISIBLE = "CUDA_VISIBLE_DEVICES"
_POLL_SECONDS = 0.1
"""The longest wait for free hardware, so that Ctrl-C is noticed at once."""


class LocalPool:
    """A `Pool`."""

    def __init__(self) -> None:
        self.cores = self._free_cores = usable_cores()
        self.description = f"this machine, with {self.cores} core{'s' * (self.cores > 1)}"
        self._busy_cards: list[str | None] = []
        self._freed = threading.Condition()
        # Never a plain fork: a copy of this process would hold its locks and its CUDA context.
        forks = "forkserver" in multiprocessing.get_all_start_methods()
        self._context: Any = multiprocessing.get_context("forkserver" if forks else "spawn")
        self._context.set_forkserver_preload([__name__])

    @property
    def gpus(self) -> int:
        return len(self._cards)

    def threads_each(self, runs: int, gpu: bool) -> int:
        return max(1, self.cores // (min(runs, self.gpus) if gpu else runs))

    def ship(self, problem: bytes) -> bytes:
        return problem

    @contextmanager
    def worker(self, shipment: bytes, task: Task, stop: Callable[[], bool]) -> Iterator["_Pipe"]:
        with self._reserved(task, stop) as card:
            ours, theirs = self._context.Pipe()
            process = self._context.Process(target=_serve, args=(theirs, card), daemon=True)
            with ours, theirs:
                _start(process)
                theirs.close()
                try:
                    with suppress(OSError):  # If it is lost already, `receive` will say so.
                        ours.send((shipment, task))
                    yield _Pipe(ours, process)
                finally:
                    process.kill()
                    process.join()

    @contextmanager
    def _reserved(self, task: Task, stop: Callable[[], bool]) -> Iterator[str | None]:
        """Wait for the task's cores, and for a GPU if it is to have one."""
        cards: list[str | None] = [*self._cards] if task.gpu else [None]
        cores = min(task.threads, self.cores)
        with self._freed:
            while True:
                free = [card for card in cards if card is None or card not in self._busy_cards]
                if free and cores <= self._free_cores:
                    break
                self._freed.wait(_POLL_SECONDS)
                if stop():
                    raise KeyboardInterrupt
            self._free_cores -= cores
            self._busy_cards.append(card := free[0])
        try:
            yield card
        finally:
            with self._freed:
                self._free_cores += cores
                self._busy_cards.remove(card)
                self._freed.notify_all()

    @cached_property
    def _cards(self) -> list[str]:
        """By the names that CUDA_VISIBLE_DEVICES takes."""
        visible = os.environ.get(_VISIBLE)
        try:
            indices = [card.index for card in usable_cards()]
        except GpuError:  # A scenario that asks for `cuda` is told why, by its worker.
            return []
        return [visible.split(",")[index].strip() if visible else str(index) for index in indices]


@dataclass(frozen=True)
class _Pipe:
    """A `Worker`."""

    connection: Connection
    process: multiprocessing.Process

    def receive(self, seconds: float) -> Message | None:
        try:
            return self.connection.recv() if self.connection.poll(seconds) else None
        except (EOFError, OSError):
            self.process.join()
            raise WorkerLost(f"its process ended with status {self.process.exitcode}") from None

    def stop(self) -> None:
        with suppress(OSError):
            self.connection.send(None)


def _start(process: multiprocessing.Process) -> None:
    """It and the fork server inherit blocked signals, as they take a while to ignore them."""
    if not hasattr(signal, "pthread_sigmask"):
        process.start()
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        resource_tracker.ensure_running()  # This unblocks some of them.
        signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        process.start()
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(driver: Connection, card: str | None) -> None:
    """It stops when anything more comes from the driver, or when the driver is gone."""
    for number in STOP_SIGNALS:  # The driver gets them too, and asks in turn.
        signal.signal(number, signal.SIG_IGN)
    if card:
        os.environ[_VISIBLE] = card
    with suppress(EOFError, OSError):
        problem, task = driver.recv()
        for message in work(problem, task, driver.poll):
            driver.send(message)
