"""Columns as data frames. Neither pandas nor polars is a dependency."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any, Literal, TypeAlias

from pt_slap.errors import PtSlapError
from pt_slap.readers.settings.values import word

Library: TypeAlias = Literal["pandas", "polars"] | None
"""By default, the first of the two that is installed."""
_LIBRARIES = ("pandas", "polars")


class Table(dict[str, list[Any]]):
    """Columns by name."""

    def to_frame(self, library: Library = None) -> Any:
        """A pandas or polars frame."""
        return frame_of(self, library)


def frame_of(columns: dict[str, list[Any]], library: Library) -> Any:
    wanted = _LIBRARIES if library is None else [word(library, "library", _LIBRARIES)]
    for name in filter(find_spec, wanted):
        mixed_numbers = {"strict": False} if name == "polars" else {}
        return import_module(name).DataFrame(dict(columns), **mixed_numbers)
    raise PtSlapError(f"to_frame needs {' or '.join(wanted)}: pip install {wanted[0]}")
