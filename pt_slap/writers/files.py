"""Writes a file whole or not at all, even if the machine stops."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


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
        draft.replace(path)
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
