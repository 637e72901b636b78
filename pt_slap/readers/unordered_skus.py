"""The SKUs that only SKUS has: they are neither stocked nor ordered."""

from collections.abc import Collection

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY
from pt_slap.readers.cells import is_placeholder, loose
from pt_slap.readers.notes import Notes, counted, some
from pt_slap.readers.sources import TOTAL
from pt_slap.readers.table import Table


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


def refuse_too_many(table: Table, unordered: list[str], problem: Problem) -> None:
    """`problem` has the other SKUs, of which those with no slot need a free one too."""
    free = int(np.count_nonzero((problem.today.sku == EMPTY) & ~problem.pinned))
    ordered = int(np.count_nonzero(problem.today.slot_of(len(problem.skus)) == EMPTY))
    if unordered and len(unordered) + ordered > free:
        besides = f", and {counted(ordered, 'ordered SKU')} to place as well" * bool(ordered)
        raise InputError(
            f"--place-new gives a slot to every SKU in {table.source}. It has "
            f"{counted(len(unordered), 'SKU')} with no slot and no order ({some(unordered)}), but "
            f"the plan has only {counted(free, 'free slot')}{besides}. If it is a whole item "
            "master, delete the rows of the SKUs that are to get no slot; otherwise add or unlock "
            "slots, or leave out --place-new"
        )


def mention(table: Table, unordered: list[str], placing: bool, notes: Notes) -> None:
    if unordered:
        which = f"{counted(len(unordered), 'SKU')} with no slot and no order: {some(unordered)}"
        told = f"placing {which}" if placing else f"left out {which}; --place-new gives them slots"
        notes.notice(f"{table.source}: {told}")
