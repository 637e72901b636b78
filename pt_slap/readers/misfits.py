"""Under restocking: SKUs that are too large for their slots, and volumes in mixed units."""

from collections.abc import Callable

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools, Floats, Ints, codes, first_rows
from pt_slap.model.problem import Problem, Skus
from pt_slap.model.restocking import units_held
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.readers.notes import Notes, counted_with_examples, quoted
from pt_slap.readers.settings import needs

_MANY_UNITS = 10_000
"""Of a typical SKU in a typical slot. Screws reach it, and so does any SKU in m3 read as litres."""
_ABSURD_UNITS = 1_000_000
"""No pick face holds a million units."""
_HUGE_SLOT = 10_000
"""Litres. A pallet's place has about 2,000, and a bin in cm3 or mm comes to more than this."""
_PAIRS_AT_ONCE = 1 << 18
"""Of an SKU and a slot, which keeps the work arrays within some tens of megabytes."""
_UNITS = (
    "volumes are read as litres and dimensions as centimetres, unless the header names a unit, "
    "as in 'Volume (cm3)' or 'Length (mm)'"
)


def refuse_misfits(problem: Problem, line: Callable[[int], str], notes: Notes) -> None:
    """`line` says where a slot is in the input."""
    skus, today, restock = problem.skus, problem.today, problem.warehouse.restock
    assert restock and skus.litres is not None and today.litres is not None
    judged = np.flatnonzero(needs.measured_skus(problem))
    slot = today.slot_of(len(skus))[judged]
    at_home = (slot != EMPTY) & (units_held(problem, judged, today, slot) >= 1)
    misplaced = (slot != EMPTY) & ~at_home
    nowhere = ~at_home
    nowhere[~at_home] = _fit_nowhere(problem, judged[~at_home])

    unit = float(np.median(skus.litres[judged]))
    room = float(np.median(today.litres[needs.measured_slots(problem)]))
    typical = f"a typical SKU has {unit:g} l and a typical slot {room:g} l"
    mixed = f". The units seem mixed: {typical}; {_UNITS}"
    mixed *= bool(2 * (misplaced | nowhere).sum() > len(judged))
    usable = f" at fill = {restock.fill:g}" * (restock.fill < 1)
    if nowhere.any():
        first, largest = judged[nowhere.argmax()], int(np.nanargmax(today.litres))
        which = counted_with_examples(skus.name[judged[nowhere]], "SKU")
        raise InputError(
            f"no slot holds one unit of {which}{usable}: "
            f"{quoted(skus.name[first])} is {_size(skus, first)}, and the largest slot is "
            f"{_size(today, largest)}; correct the volumes, or add a larger slot{mixed}"
        )
    if misplaced.any():
        first, home = judged[misplaced.argmax()], int(slot[misplaced.argmax()])
        which = counted_with_examples(skus.name[judged[misplaced]], "SKU")
        raise InputError(
            f"{line(home)}: the present slot holds no unit of {which}{usable}: "
            f"{quoted(skus.name[first])} is {_size(skus, first)}, and slot "
            f"{quoted(today.name[home])} is {_size(today, home)}; correct the volumes, or blank "
            f"the SKU in SLOTS and give --place-new{mixed}"
        )
    held = f"{typical}, which is {room / unit:,.0f} units to a slot; {_UNITS}"
    if room / unit >= (_MANY_UNITS if room > _HUGE_SLOT else _ABSURD_UNITS):
        raise InputError(f"the units of SLOTS and SKUS seem mixed: {held}")
    if room / unit >= _MANY_UNITS:
        notes.notice(f"check the units of SLOTS and SKUS: {held}")


def _fit_nowhere(problem: Problem, skus: Ints) -> Bools:
    """One slot of each kind is tried, from the largest down, on the SKUs that are still left."""
    today, nowhere = problem.today, np.ones(len(skus), bool)
    if not len(skus):
        return nowhere
    room = np.nan_to_num(np.fmax(*_both_volumes(today)))
    kinds = first_rows(codes(today.container))
    kinds = kinds[np.argsort(-room[kinds], kind="stable")]
    least = np.fmin(*_both_volumes(problem.skus))[skus]
    while len(kinds):
        # Twice the room is a safe bound, whatever the rounding.
        left = np.flatnonzero(nowhere & (least <= 2 * room[kinds[0]]))
        if not len(left):
            break
        tried, kinds = np.split(kinds, [1 + _PAIRS_AT_ONCE // len(left)])
        nowhere[left] = (units_held(problem, skus[left, None], today, tried) < 1).all(axis=1)
    return nowhere


def _both_volumes(table: Skus | Slotting) -> tuple[Floats, Floats]:
    """The litres as they are given, and as the dimensions make them."""
    assert table.litres is not None
    sides = table.dimensions
    return table.litres, table.litres if sides is None else sides.prod(axis=1) / 1000


def _size(table: Skus | Slotting, row: int) -> str:
    assert table.litres is not None
    if table.dimensions is None or np.isnan(table.dimensions[row]).any():
        return f"{table.litres[row]:g} l"
    return " x ".join(f"{side:g}" for side in table.dimensions[row]) + " cm"
