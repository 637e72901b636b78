"""One writer to a folder. The system releases the lock when its process ends, however it ends."""

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pt_slap.errors import InputError, PtSlapError

LOCK = ".pt-slap.lock"

_TAKEN = (errno.EAGAIN, errno.EACCES)
"""What `flock`, and Windows, answer if another process has the lock."""
_UNSUPPORTED = (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL)
"""What a network disk that has no locks answers. A run must still work there."""


class InUse(InputError):
    """Another run is writing to the folder."""


@contextmanager
def locked(folder: Path, warn: Callable[[str], None] = lambda _: None) -> Iterator[None]:
    path = folder / LOCK
    while True:
        try:
            file = path.open("ab")
        except OSError as error:
            raise InputError(f"cannot write in {folder}: {error.strerror}") from None
        with file:
            try:
                _acquire(file.fileno())
            except OSError as error:
                if error.errno in _TAKEN:
                    raise InUse(f"{folder} is in use by another run of pt-slap") from None
                if error.errno not in _UNSUPPORTED:
                    raise PtSlapError(f"cannot lock {folder}: {error.strerror}") from None
                warn(f"{folder} cannot be locked ({error.strerror}), so start no other run in it.")
            if not _is_at(file.fileno(), path):
                continue  # The last holder removed the file after we had opened it.
            try:
                yield
            finally:
                if sys.platform == "win32":
                    file.close()  # It removes no open file, nor so the lock of a run that follows.
                with suppress(OSError):
                    path.unlink()
            return


def _is_at(descriptor: int, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except FileNotFoundError:
        return False


def _acquire(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
