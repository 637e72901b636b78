"""A command outlives its standard output and error: a full disk, a closed terminal or pipe."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO


class Guarded:
    """A text stream that keeps its first error, and from then on drops what it is given."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = io.StringIO() if stream is None else stream  # It was closed, as by `>&-`.
        self.error: OSError | None = None

    def write(self, text: str) -> int:
        if self.error is None:
            try:
                self._stream.write(text)
            except OSError as error:
                self._give_up(error)
        return len(text)

    def flush(self) -> None:
        if self.error is None:
            try:
                self._stream.flush()
            except OSError as error:
                self._give_up(error)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _give_up(self, error: OSError) -> None:
        """Python flushes the stream again as it exits, and would fail with status 120."""
        self.error = error
        with suppress(OSError), io.FileIO(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[Guarded]:
    """Gives standard output."""
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        with suppress(OSError):
            reconfigure(errors="backslashreplace")  # Not every terminal can show every SKU.
    output, errors = Guarded(sys.stdout), Guarded(sys.stderr)
    with redirect_stdout(output), redirect_stderr(errors):
        yield output
