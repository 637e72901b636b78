"""The size of a checkpoint, the time to write it, and the wait after Ctrl-C."""

import signal
import threading
from contextlib import suppress
from dataclasses import replace
from time import perf_counter

import numpy as np

from benchmarks.bench import Bench, header, row
from pt_slap.backends.cpu import Cpu
from pt_slap.run import driver
from pt_slap.run.checkpoint.store import Store
from pt_slap.run.request import request_of
from pt_slap.run.watcher import Watcher


class Interrupter(Watcher):
    """Presses Ctrl-C a second after the first round."""

    def __init__(self) -> None:
        self.timer = threading.Timer(1, self.press)

    def progress(self, *_: float) -> None:
        if not self.timer.ident:
            self.timer.start()

    def press(self) -> None:
        self.pressed = perf_counter()
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)


def costs(bench: Bench) -> None:
    """The largest case has each order three times."""
    header("SKUs", "Order lines", "File", "Time to write", "Ctrl-C to exit")
    for name in bench.cases or ["plant", "large", "huge"]:
        problem, copies = bench.case(name), 3 if name == "huge" else 1
        orders = problem.orders.take(np.tile(np.arange(len(problem.orders)), copies))
        store, interrupter = Store(bench.folder / f"stopped-{name}"), Interrupter()
        with suppress(KeyboardInterrupt):
            driver.start(
                replace(problem, orders=orders), request_of(), Cpu(2), interrupter, store.folder
            )
        waited = perf_counter() - interrupter.pressed

        checkpoint, times = store.load(print), []
        for _ in range(5):
            began = perf_counter()
            store.save(checkpoint)
            times.append(perf_counter() - began)
        row(
            *(f"{len(problem.skus):,}", f"{len(orders.sku):,}"),
            f"{store.latest.stat().st_size / 1e6:.0f} MB",
            *(f"{np.median(times):.2g} s", f"{waited:.1f} s"),
        )
