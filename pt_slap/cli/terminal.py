"""Shows a run as it goes, and what it found."""

import math
import shutil
import sys
from contextlib import ExitStack
from pathlib import Path
from threading import Event, RLock, Thread
from time import perf_counter

from pt_slap.backends.protocol import Device
from pt_slap.host.progress import Phase, followed
from pt_slap.run.findings import Findings
from pt_slap.run.outputs import names_of
from pt_slap.run.watcher import Watcher
from pt_slap.run.wording import describe

_BAR = 24
"""The width of the bar in characters, which leaves room for the figures beside it."""
_REDRAW_SECONDS, _LOG_SECONDS = 0.1, 2.0
"""The least time between updates: smooth on a terminal, and sparse in a log."""
_PATIENCE, _PHASE_LOG_SECONDS = 1.5, 10.0
"""The silence after which a phase is named, and how often a log names the same one."""


class Terminal(Watcher):
    """Progress is a bar on a terminal. In a log it is a line for each tenth, if they are slow.

    Within `with`, a thread names any other phase that keeps the user waiting.
    """

    def __init__(self) -> None:
        self._live = sys.stdout.isatty()
        self._shown_at, self._shown_share, self._width = perf_counter(), 0.0, 0
        self._writing, self._ended, self._exits = RLock(), Event(), ExitStack()

    def __enter__(self) -> "Terminal":
        phases = self._exits.enter_context(followed())
        watch = Thread(target=self._name_phases, args=(phases,), daemon=True)
        watch.start()
        self._exits.callback(watch.join)
        self._exits.callback(self._ended.set)
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        self._exits.close()
        self.erase()
        if isinstance(error, KeyboardInterrupt):
            self.notice(f"Interrupted. {str(error) or 'Nothing new was saved.'}")

    def erase(self) -> None:
        """Take the bar away."""
        self._write("")

    def notice(self, text: str) -> None:
        self._write(text + "\n")
        self._shown_at = perf_counter()

    def warning(self, text: str) -> None:
        sys.stderr.write(f"pt-slap: warning: {' '.join(text.splitlines())}\n")

    def device(self, device: Device) -> None:
        self.notice(f"Device: {device.description}")

    def progress(self, share: float, steps: int, best_seconds: float, weighted: bool) -> None:
        waited = perf_counter() - self._shown_at
        new_tenth = math.floor(10 * share) > 10 * self._shown_share
        if not (waited >= _REDRAW_SECONDS if self._live else waited >= _LOG_SECONDS and new_tenth):
            return
        self._shown_at, self._shown_share = perf_counter(), share
        best = f"{best_seconds / 3600:,.2f} h" + " (weighted)" * weighted
        self._show(f"{share:4.0%}  best {best}  {steps:,} steps", share)

    def _name_phases(self, phases: list[Phase]) -> None:
        named = None
        while not self._ended.wait(_REDRAW_SECONDS):
            for current in phases[-1:]:
                again = _REDRAW_SECONDS if self._live else _PHASE_LOG_SECONDS
                if perf_counter() - self._shown_at >= (again if current is named else _PATIENCE):
                    done = "" if current.share is None else f"{current.share:.0%}, "
                    seconds, named = perf_counter() - current.began, current
                    self._show(f"{current.name}: {done}{seconds:.0f} s", current.share)

    def _show(self, line: str, share: float | None) -> None:
        if not self._live:
            self.notice(line)
            return
        bar = "" if share is None else f"[{'#' * int(share * _BAR):.<{_BAR}}] "
        with self._writing:
            self._write(line := (bar + line)[: shutil.get_terminal_size().columns - 1])
            self._width, self._shown_at = len(line), perf_counter()

    def _write(self, text: str) -> None:
        """In place of the bar."""
        with self._writing:
            erase, self._width = f"\r{' ' * self._width}\r" if self._width else "", 0
            print(erase + text, end="", flush=True)


def print_findings(findings: Findings, folder: Path) -> None:
    print(f"\n{describe(findings.summary)}\n")
    print(f"In {folder}: {', '.join(names_of(findings.run))}, checkpoint.h5")
