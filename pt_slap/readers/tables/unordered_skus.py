"""The SKUs that only SKUS has: they are neither stocked nor ordered."""

from collections.abc import Callable, Collection

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY
from pt_slap.readers.formats.cells import is_placeholder, loose
from pt_slap.readers.formats.decoration import TOTAL
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes, counted, some


def only_in(table: Table, known: Collection[str]) -> list[str]:
    """Sorted, so that the order of the rows does not change a plan.

    A total is no SKU, and nor is what may be another spelling of a `known` one with no row.
    """
    listed = set(table["sku"].values)
    unlisted = {loose(name) for name in known if name not in listed}
    return sorted(
        name
        for name in listed.difference(known, [""])
        if not (is_placeholder(name) or TOTAL.fullmatch(name) or loose(name) in unlisted)
    )


def to_place(
    table: Table,
    unordered: list[str],
    problem: Problem,
    try_placing: Callable[[list[str]], object],
    notes: Notes,
) -> list[str]:
    """All of them if they fit, and otherwise, as in a whole item master, those with a forecast.

    `problem` has the other SKUs, of which those with no slot need a free one too. `try_placing`
    raises `InputError` if some SKUs cannot be placed, for want of slots of their size, say.
    """
    free = int(np.count_nonzero((problem.today.sku == EMPTY) & ~problem.pinned))
    ordered = int(np.count_nonzero(problem.today.slot_of(len(problem.skus)) == EMPTY))
    besides = f", and {counted(ordered, 'ordered SKU')} to place as well" * bool(ordered)
    room = f"the plan has only {counted(free, 'free slot')}{besides}"
    foreseen = _with_forecast(table)
    wanted = [name for name in unordered if name in foreseen]
    others = [name for name in unordered if name not in foreseen]
    if wanted and len(wanted) + ordered > free:
        raise InputError(
            f"{table.source} has a forecast for {counted(len(wanted), 'SKU')} with no slot and no "
            f"order ({some(wanted)}), but {room}. Clear expected_lines and like for the SKUs that "
            "are to get no slot, add or unlock slots, or leave out --place-new"
        )
    cause = room if len(unordered) + ordered > free else ""
    if others and not cause:
        try:
            try_placing(unordered)
        except InputError as error:
            cause = str(error)
    if others and cause:
        notes.notice(
            f"{table.source}: left out {_which(others)}. They have no forecast, and not all can be "
            f"placed ({cause}). To place some, give them expected_lines or like, or delete the "
            "rows of the others"
        )
    if placed := wanted if cause else unordered:
        notes.notice(f"{table.source}: placing {_which(placed)}")
    return placed


def mention_left_out(table: Table, unordered: list[str], notes: Notes) -> None:
    """For input without `place_new`."""
    if unordered:
        notes.notice(f"{table.source}: left out {_which(unordered)}; --place-new gives them slots")


def _with_forecast(table: Table) -> set[str]:
    """An item master may have 0 for all that it no longer sells, so that does not count.

    An SKU that a `like` names is part of that forecast.
    """
    lines = table["expected_lines"].where(lambda it: it.strip("0.,") and not is_placeholder(it))
    like = table["like"].where(lambda it: it and not is_placeholder(it))
    return {*table["sku"].take(lines | like).values, *table["like"].take(like).values}


def _which(names: list[str]) -> str:
    return f"{counted(len(names), 'SKU')} with no slot and no order: {some(names)}"
