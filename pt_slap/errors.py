"""The errors that pt-slap raises on purpose. Each message is short and names its cause."""


class PtSlapError(Exception):
    """Something went wrong that is no fault of the input. The command exits with status 1."""


class InputError(PtSlapError, ValueError):
    """Bad input or usage. The command exits with status 2."""


def explain(error: Exception) -> str:
    """Any error, in words for the user."""
    if isinstance(error, PtSlapError):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror or error}"
    return (
        f"this is a fault in pt-slap ({type(error).__name__}: {error}); "
        "set PT_SLAP_TRACEBACK=1 to see where"
    )
