"""The errors that pt-slap raises on purpose. Each message is short and names its cause."""


class PtSlapError(Exception):
    """Something went wrong that is no fault of the input. The command exits with status 1."""


class InputError(PtSlapError, ValueError):
    """Bad input or usage. The command exits with status 2."""
