"""Ctrl-C, SIGTERM and SIGHUP wait for a moment at which the run can be saved."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

STOP_SIGNALS: list[signal.Signals] = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)  # Windows has no SIGHUP, and only Windows has SIGBREAK.
]


class Interrupts:
    """Call it to learn whether to stop. `also` is another way to be told so."""

    def __init__(self, also: Callable[[], bool] = lambda: False) -> None:
        self._also, self._asked, self._at_once = also, False, False

    def __call__(self) -> bool:
        return self._asked or self._also()

    @contextmanager
    def caught(self) -> Iterator["Interrupts"]:
        """Signals reach the main thread alone, so on any other this does nothing."""
        main = threading.current_thread() is threading.main_thread()
        numbers = [number for number in STOP_SIGNALS if main and _is_free(number)]
        before = {number: signal.signal(number, self._handle) for number in numbers}
        # Python drops a `KeyboardInterrupt` that is raised in a finaliser. Its signal still counts.
        self._asked |= any(outer() for outer in map(_owner, before.values()) if outer)
        try:
            yield self
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    @contextmanager
    def at_once(self) -> Iterator[None]:
        """For slow work that can be thrown away: a signal raises `KeyboardInterrupt` in it."""
        try:
            self._at_once = True
            if self():
                raise KeyboardInterrupt
            yield
        finally:
            self._at_once = False

    def _handle(self, _number: int, _frame: object) -> None:
        self._asked = True
        if self._at_once:
            raise KeyboardInterrupt


def _owner(handler: object) -> Interrupts | None:
    owner = getattr(handler, "__self__", None)
    return owner if isinstance(owner, Interrupts) else None


def _is_free(number: signal.Signals) -> bool:
    """SIGHUP is left alone under `nohup`, and in a program that has its own use for it."""
    handler = signal.getsignal(number)
    if number in (signal.SIGINT, signal.SIGTERM):
        return handler is not None  # That one was set outside Python, and cannot be put back.
    return handler == signal.SIG_DFL or _owner(handler) is not None
