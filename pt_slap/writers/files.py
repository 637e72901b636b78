"""Writes a file whole or not at all, even if the machine stops."""

import errno
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_REFUSALS = (5, 32)
"""Windows' ERROR_ACCESS_DENIED and ERROR_SHARING_VIOLATION."""
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
"""In seconds. A virus scanner or an indexer opens each new file, but only for a moment."""


class OpenElsewhere(PermissionError):
    """Windows neither replaces nor removes a file that a program has open."""


def _when_closed(path: Path, change: Callable[[], object]) -> None:
    for pause in (*_PAUSES, 0):
        try:
            change()
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _REFUSALS:
                raise
            if not (path.is_file() and os.access(path, os.W_OK)) and not pause:
                raise
        time.sleep(pause)
    raise OpenElsewhere(errno.EACCES, "it is open in another program", str(path))


def remove_file(path: Path) -> None:
    """If it is there."""
    _when_closed(path, lambda: path.unlink(missing_ok=True))


def write_file(path: Path, content: bytes | memoryview) -> None:
    with drafted(path, content):
        pass


def draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.tmp")


def drafts_of(path: Path) -> list[Path]:
    """Those of any process. A kill leaves one behind."""
    return list(path.parent.glob(f".{path.name}.*.tmp"))


@contextmanager
def drafted(path: Path, content: bytes | memoryview) -> Iterator[None]:
    """The block runs once the content is safe on the disk, just before it takes the name."""
    draft = draft_of(path)
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        yield
        _when_closed(path, lambda: draft.replace(path))
    except OpenElsewhere:
        raise
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        if draft.exists():
            draft.unlink()
    with suppress(OSError):  # Not every system can open or sync a folder.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
