"""One writer to a folder. The system releases the lock when its process ends, however it ends."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pt_slap.errors import InputError

LOCK = ".pt-slap.lock"


class InUse(InputError):
    """Another run is writing to the folder."""


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    path = folder / LOCK
    while True:
        try:
            file = path.open("ab")
        except OSError as error:
            raise InputError(f"cannot write in {folder}: {error.strerror}") from None
        with file:
            if not _acquire(file.fileno()):
                raise InUse(f"{folder} is in use by another run of pt-slap")
            if not _is_at(file.fileno(), path):
                continue  # The last holder removed the file after we had opened it.
            try:
                yield
            finally:
                with suppress(OSError):
                    path.unlink()
            return


def _is_at(descriptor: int, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except FileNotFoundError:
        return False


def _acquire(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # Some network disks have no locks, and a run must still work there.
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True
