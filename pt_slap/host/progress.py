"""Says which phase of a run is under way, so that whoever waits for it can be told."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from time import perf_counter


@dataclass
class Phase:
    name: str
    began: float = field(default_factory=perf_counter)
    share: float | None = None
    """That is done, if the phase can tell."""


_phases: ContextVar[list[Phase] | None] = ContextVar("phases", default=None)


@contextmanager
def followed() -> Iterator[list[Phase]]:
    """Gives the phases that are under way, the innermost last. Another thread may read them."""
    phases: list[Phase] = []
    token = _phases.set(phases)
    try:
        yield phases
    finally:
        _phases.reset(token)


@contextmanager
def phase(name: str) -> Iterator[None]:
    phases = _phases.get()
    phases = [] if phases is None else phases
    phases.append(Phase(name))
    try:
        yield
    finally:
        phases.pop()


def advance(share: float) -> None:
    if phases := _phases.get():
        phases[-1].share = share
