"""The warehouse file and the pick sequence that go with a table from `layout_columns`."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.floor_checks import check_floor
from pt_slap.model.slotting import Slotting, empty_slots
from pt_slap.model.stops import pick_sequence
from pt_slap.model.warehouse import Layout, Warehouse
from pt_slap.readers import limits
from pt_slap.readers.settings import values

_SEQUENCE_STEP = 10
"""Leaves room to number a bay in between."""
_WALK = """
# Until this is filled in, a bay takes the default time, and the cross aisles take none.
# [walk]
# speed = 1.0  # metres a second
# bay = 1.5    # metres
# aisle = 3.0  # metres from one aisle to the next
"""


def with_sequence(columns: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    """Up the first aisle, down the second, and so on, which is how one-way aisles run."""
    sequence = _SEQUENCE_STEP * (1 + pick_sequence(_slotting(columns)))
    places = {name: cells for name, cells in columns.items() if name != "sku"}
    return places | {"sequence": sequence.tolist(), "sku": columns["sku"]}


def warehouse_text(columns: Mapping[str, list[Any]], given: Mapping[str, Any]) -> str:
    """`given` has keys of `[layout]`. An error names the option that has the key's name."""
    keys, last = dict(given), max(columns["bay"])
    behind = sorted(given.get("cross_aisles", ()))
    if len(set(behind)) < len(behind):
        raise InputError("--cross-aisles has a bay twice")
    for bay in behind:
        if not 1 <= bay < last:
            raise InputError(
                f"--cross-aisles has {bay}, but the bays are 1 to {last}; list only those between "
                "the front and the rear cross aisle, which are always there"
            )
    for key, value in given.items():
        name, rear = "--" + key.replace("_", "-"), len(behind) + 1
        if key in ("depot", "end"):
            values.number(value, name, -limits.POSITION, limits.POSITION)
            keys[key] = int(value) if value == int(value) else value
        elif key.endswith("_cross_aisle") and not 0 <= value <= rear:
            raise InputError(f"{name} must be from 0 (the front) to {rear} (the rear), not {value}")
    keys |= {"cross_aisles": tuple(behind)} if behind else {}
    warehouse = Warehouse("sequence", layout=Layout(**keys))
    check_floor(_slotting(columns), warehouse, lambda _: "with --one-way")
    lines = [f"{key} = {json.dumps(value)}\n" for key, value in keys.items()]
    return f'routing = "{warehouse.routing}"\n\n[layout]\n{"".join(lines)}{_WALK}'


def _slotting(columns: Mapping[str, list[Any]]) -> Slotting:
    aisle, bay, level = (np.array(columns[name], int) for name in ("aisle", "bay", "level"))
    return empty_slots(columns["slot"], aisle, bay, level)
