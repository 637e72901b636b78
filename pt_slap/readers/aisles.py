"""The aisles that a search may change."""

from collections.abc import Iterable

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools
from pt_slap.model.slotting import Slotting
from pt_slap.readers.formats.cells import clean, loose, text_of
from pt_slap.readers.notes import quoted, some


def held_slots(slotting: Slotting, aisles: str | int | Iterable[str | int] | None) -> Bools:
    """The slots outside some aisles, given as a list or as text such as `1,4,7..9`."""
    if aisles is None:
        return np.zeros(len(slotting), bool)
    if not slotting.has_aisles:
        raise InputError("aisles: SLOTS has no aisle column to choose from")
    listed = isinstance(aisles, Iterable) and not isinstance(aisles, str)
    items = list(map(text_of, aisles)) if listed else text_of(aisles).split(",")  # type: ignore[arg-type]
    rank = {loose(name): k for k, name in enumerate(slotting.aisle_names)}
    chosen = np.zeros(len(rank), bool)
    for item in filter(None, map(clean, items)):
        ends = [item] if loose(item) in rank else item.split(".." if ".." in item else "-")
        found = [rank.get(loose(end.strip()), -1) for end in ends]
        if len(found) > 2 or -1 in found:
            raise InputError(
                f"aisles: there is no aisle {quoted(item)} among {some(slotting.aisle_names, 8)}"
            )
        chosen[min(found) : max(found) + 1] = True
    if not chosen.any():
        raise InputError("aisles: name at least one aisle")
    held: Bools = ~chosen[slotting.aisle]
    return held
