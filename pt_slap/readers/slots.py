"""The SLOTS table."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools, Floats, Ints, codes, run_starts
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.readers import limits
from pt_slap.readers.cells import loose
from pt_slap.readers.damage import refuse_damage, refuse_dates
from pt_slap.readers.headers import FIELDS
from pt_slap.readers.locations import locate
from pt_slap.readers.notes import Notes, counted, quoted, some
from pt_slap.readers.numbers import flags, weights
from pt_slap.readers.settings import Reading
from pt_slap.readers.sites import keep_one_site
from pt_slap.readers.table import Table

_NEVER_SKUS = (
    "-",
    "--",
    "---",
    "null",
    "\\n",
    "<<empty>>",
    "<empty>",
    "(empty)",
    "(blank)",
    "<<leer>>",
)
_MAYBE_SKUS = ("empty", "none", "free", "vacant", "n/a", "na", "nan", "leer", "0")

Visits = Callable[[list[tuple[str, str]]], list[int]]
"""How often the history picks each of some SKUs from each of some slots."""


@dataclass(frozen=True, eq=False)
class Stock:
    """Today's slotting, and the names of the SKUs in it."""

    slotting: Slotting
    names: list[str]
    units: set[str]
    """Of the weight limits."""
    reshaped: bool


def read_slots(
    table: Table, reading: Reading, ordered: Collection[str], visits: Visits, notes: Notes
) -> Stock:
    """Each row is a place, unless it repeats another."""
    is_plan = table["pt_slap"].values.count("plan") > 0
    if is_plan:
        reading = Reading(facing_bays=False, first_bay="1", first_level="1", decimal=".")
    keep_one_site(table, reading.site)
    _drop_unnamed(table, notes)
    for name in ("slot", "sku"):
        refuse_damage(table, name)
    refuse_dates(table, "slot", notes)
    _blank_placeholders(table, ordered, notes)

    at = locate(table, reading, notes)
    max_weight, units = _limits(table, reading, notes)
    sku = table["sku"]
    stocked = np.array([name != "" for name in sku.values])
    rows = Slotting(
        **vars(at),
        name=table["slot"].texts(),
        size=table["size"].texts(),
        zone=table["zone"].texts(),
        max_weight=max_weight,
        locked=flags(table, "locked"),
        reserve=flags(table, "reserve"),
        sku=np.where(stocked, np.cumsum(stocked) - 1, EMPTY)[sku.code],
    )
    names = [name for name in sku.values if name]
    slotting = _places(table, rows, notes)
    if len(slotting) > limits.SLOTS:
        raise InputError(f"{table.source} has over {limits.SLOTS:,} slots, which is the limit")
    _mention_spellings(table, notes)
    slotting = _with_pick_faces(slotting, names, visits, table.source, notes)
    return Stock(slotting, names, units, is_plan or _would_misread_plan(table, reading))


def _drop_unnamed(table: Table, notes: Notes) -> None:
    unnamed = table["slot"].equals("")
    placed = ~table["aisle"].equals("") & ~table["bay"].equals("")
    table.refuse(unnamed & placed, "slot", "is blank, but the row has an aisle and a bay")
    if (stock := unnamed & ~table["sku"].equals("")).any():
        examples = some(table["sku"].take(stock).values)
        notes.notice(f"{table.at(stock)}: left out stock with no slot code: {examples}")
    table.leave_out(unnamed, "no slot code")
    if not len(table):
        raise InputError(f"{table.source}: column {quoted(table.heading('slot'))} is blank")


def _blank_placeholders(table: Table, ordered: Collection[str], notes: Notes) -> None:
    """`NULL` and its kin, unless somebody ordered them."""
    sku = table["sku"]
    counts = np.bincount(sku.code).tolist()
    marked = flags(table, "reserve")
    empty = [
        name
        for name, count in zip(sku.values, counts, strict=True)
        if (word := name.casefold().replace(" ", "")) in _NEVER_SKUS + _MAYBE_SKUS
        and (word in _NEVER_SKUS or (count > 1 and not marked[sku.equals(name)].any()))
        and name not in ordered
    ]
    if empty:
        notes.notice(f"{table.source}: a slot that holds {some(empty)} is read as empty")
        table.columns["sku"] = sku.changed(lambda name: "" if name in empty else name)


def _limits(table: Table, reading: Reading, notes: Notes) -> tuple[Floats, set[str]]:
    limit, units = weights(table, "max_weight", reading.decimal)
    if (limit == 0).any() and table.heading("max_weight").lower() != "max_weight":
        notes.notice(f"{table.at(limit == 0)}: a weight limit of 0 is read as no limit")
        limit[limit == 0] = np.inf
    return np.where(np.isnan(limit), np.inf, limit), units


def _places(table: Table, rows: Slotting, notes: Notes) -> Slotting:
    """One row for each SKU in a slot, or for the slot itself if it is empty."""
    slot, place = table["slot"].code, table["bin_place"].code
    if len(table["slot"].values) == len(table):
        return rows
    for name in ("aisle", "bay", "level", "side"):
        _refuse_conflict(table, slot, getattr(rows, name), name)
    bin_place = codes(slot, place)
    lot = codes(bin_place, rows.sku)
    for name in ("size", "zone", "max_weight", "locked"):
        _refuse_conflict(table, lot, getattr(rows, name), name)
    kept = np.zeros(len(table), bool)
    kept[np.unique(lot, return_index=True)[1]] = True
    kept &= (rows.sku != EMPTY) | ~np.isin(bin_place, bin_place[rows.sku != EMPTY])

    shared = kept & (np.bincount(slot[kept])[slot] > 1)
    if shared.any():
        bins = table["slot"].take(shared).values
        notes.notice(
            f"{table.at(shared)}: {counted(len(bins), 'shared bin')}, read as one place for each "
            f"SKU: {some(bins)}"
        )
    table.leave_out(~kept, "repeated")
    return rows.take(np.flatnonzero(kept))


def _refuse_conflict(table: Table, group: Ints, values: np.ndarray, name: str) -> None:
    _, first, inverse = np.unique(group, return_index=True, return_inverse=True)
    earlier = first[inverse]
    differs: Bools = values != values[earlier]
    if differs.any():
        line = table.line[earlier[differs.argmax()]]
        table.refuse(differs, "slot", f"is also on {table.unit} {line}, with another {name}")


def _mention_spellings(table: Table, notes: Notes) -> None:
    for name in ("size", "zone"):
        spellings = Counter(map(loose, table[name].values))
        if alike := sorted((v for v in table[name].values if spellings[loose(v)] > 1), key=loose):
            notes.notice(
                f"{table.source}: {name}s {some(alike[:2])} are read as two different {name}s"
            )


def _with_pick_faces(
    slotting: Slotting, names: list[str], visits: Visits, source: str, notes: Notes
) -> Slotting:
    """Of an SKU's slots, the face is: not marked reserve, most picked from, lowest, nearest."""
    full = np.flatnonzero(slotting.sku != EMPTY)
    reserve = slotting.reserve.copy()
    reserve[full] = False
    slots = full[np.bincount(slotting.sku[full])[slotting.sku[full]] > 1]
    if len(slots):
        lots = slotting.take(slots)
        picks = visits([(names[sku], name) for sku, name in zip(lots.sku, lots.name, strict=True)])
        keys = lots.sku, lots.reserve, -np.array(picks), lots.level, lots.bay, lots.aisle
        ranked = slots[np.lexsort([codes(lots.name), *reversed(keys)])]
        faces = ranked[run_starts(slotting.sku[ranked])]
        reserve[slots] = True
        reserve[faces] = False
        notes.notice(
            f"{source}: {counted(len(faces), 'SKU')} in more than one slot. Each is picked from "
            f"one, and its other stock stays put: {quoted(names[slotting.sku[faces[0]]])} is "
            f"picked from {', not '.join(map(quoted, slotting.name[ranked[:2]]))}"
        )
    return replace(slotting, reserve=reserve)


def _would_misread_plan(table: Table, reading: Reading) -> bool:
    """Whether these settings could change a plan, or are needed to read one."""
    renumbered = reading.first_bay or reading.first_level or reading.facing_bays
    crossed = any(
        header != name and loose(header) in ("", *FIELDS["slots"])
        for name, header in reading.named("slots").items()
    )
    return bool(renumbered or crossed or (reading.decimal == "," and "max_weight" in table))
