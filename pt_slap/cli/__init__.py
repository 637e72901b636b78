"""The `pt-slap` command. Its subcommands are in `commands.py`.

This file imports next to nothing, so that signals and errors are handled from the first moments.
"""

import atexit
import gc
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from pt_slap.cli.streams import guarded_streams
from pt_slap.errors import InputError, explain
from pt_slap.run.interrupts import Interrupts

_INTERRUPTED = 130
"""What a shell reports for Ctrl-C."""
_OBJECTS_PER_COLLECTION = 50_000
"""Most objects here live long: modules, slots and moves. Python would scan them far more often."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0 if done, 2 for bad input, 130 if interrupted, and otherwise 1."""
    if arguments is None:  # The process is ours.
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
        atexit.register(gc.freeze)  # The system frees the memory faster than a last collection.
    with Interrupts().caught() as stop, _quiet_finalisers(), guarded_streams() as output:
        status = _run(sys.argv[1:] if arguments is None else arguments, stop)
        output.flush()
        if status or output.error is None:
            return status
        if not isinstance(output.error, BrokenPipeError):  # That reader has had all it wanted.
            _complain(f"cannot write to standard output: {explain(output.error)}")
        return 1


def _run(arguments: Sequence[str], stop: Interrupts) -> int:
    try:
        with stop.at_once():
            from pt_slap.cli.commands import run

            return run(arguments)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception as error:
        if stop():  # A library may make another error of it, as NumPy does while it is imported.
            return _INTERRUPTED
        if os.environ.get("PT_SLAP_TRACEBACK"):
            raise
        _complain(explain(error))
        return 2 if isinstance(error, InputError) else 1


def _complain(text: str) -> None:
    print("pt-slap: error:", " ".join(text.splitlines()), file=sys.stderr)


@contextmanager
def _quiet_finalisers() -> Iterator[None]:
    """Python prints a traceback for a `KeyboardInterrupt` that it has to drop."""
    usual = sys.unraisablehook

    def hook(dropped: "sys.UnraisableHookArgs") -> None:
        if dropped.exc_type is not KeyboardInterrupt:
            usual(dropped)

    sys.unraisablehook = hook
    try:
        yield
    finally:
        sys.unraisablehook = usual
