"""Ctrl-C and SIGTERM wait for a moment at which the run can be saved."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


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
        numbers = [n for n in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(n) is not None]
        before = {number: signal.signal(number, self._handle) for number in numbers if main}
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
