"""The errors that pt-slap raises on purpose. Each message is short and names its cause."""

import sys

if sys.platform != "win32":
    import resource  # Now, since there may be no memory to load it when it is needed.


class PtSlapError(Exception):
    """Something went wrong that is no fault of the input. The command exits with status 1."""


class InputError(PtSlapError, ValueError):
    """Bad input or usage. The command exits with status 2."""


_OUT_OF_MEMORY = (
    "cannot allocate memory",
    "out of memory",
    "bad_alloc",
    "paging file is too small",
)
"""How the system's loader and native libraries say so, in errors of any class."""
_UNDER_A_LIMIT = (
    "failed to map segment",
    "cannot map zero-fill pages",
    "can't start new thread",
    "failed to launch worker thread",
    "without setting an exception",
    "without exception set",
)
"""These have other causes too, and count only if the process has a limit on its address space."""


def address_space_limit() -> int | None:
    """In bytes, as `ulimit -v` or `ulimit -d` sets it."""
    if sys.platform == "win32":
        return None
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


def in_words(size: int) -> str:
    """An amount of memory, given in bytes."""
    return f"{size / 2**30:,.1f} GiB" if size >= 2**30 else f"{size / 2**20:,.0f} MiB"


def _lack_of_memory(error: BaseException | None) -> str | None:
    """The words for it, if it is the error or led to it."""
    limit, seen = address_space_limit(), []
    signs = _OUT_OF_MEMORY + (_UNDER_A_LIMIT if limit else ())
    while error is not None and error not in seen:
        seen.append(error)
        error = error.__cause__ or error.__context__
    for cause in reversed(seen):
        if isinstance(cause, MemoryError) or any(sign in str(cause).lower() for sign in signs):
            detail = f" ({cause})" if str(cause) else ""
            bound = f"; this process is limited to {in_words(limit)} (see ulimit)" if limit else ""
            return f"there is not enough memory{detail}{bound}"
    return None


def explain(error: Exception) -> str:
    """Any error, in words for the user."""
    if isinstance(error, PtSlapError):
        return str(error)
    if words := _lack_of_memory(error):
        return words
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror or error}"
    return (
        f"this is a fault in pt-slap ({type(error).__name__}: {error}); "
        "set PT_SLAP_TRACEBACK=1 to see where"
    )
