"""The SLOTS table."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Floats
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.model.warehouse import Warehouse
from pt_slap.readers import limits
from pt_slap.readers.columns.damage import refuse_damage, refuse_dates
from pt_slap.readers.columns.matching import mention_spellings
from pt_slap.readers.columns.numbers import flags, weights
from pt_slap.readers.columns.sites import keep_one_site
from pt_slap.readers.formats.cells import is_placeholder, loose
from pt_slap.readers.formats.table import Table
from pt_slap.readers.headers.choices import Choices
from pt_slap.readers.headers.vocabulary import MEASURES, PLAN
from pt_slap.readers.notes import Notes, quoted, some
from pt_slap.readers.settings import needs
from pt_slap.readers.settings.reading import Reading
from pt_slap.readers.tables.key_parts import refuse_shared_names
from pt_slap.readers.tables.locations import locate
from pt_slap.readers.tables.multi_location import (
    PickCounts,
    distinct_places,
    share_details,
    with_pick_faces,
)
from pt_slap.readers.tables.slot_volumes import with_bins_divided, with_volumes
from pt_slap.readers.tables.stock_levels import empty_unstocked
from pt_slap.readers.tables.unusable_slots import with_blocks

_MAYBE_SKUS = ("empty", "none", "free", "vacant", "n/a", "na", "nan", "leer", "0")


@dataclass(frozen=True, eq=False)
class Stock:
    """Today's slotting, and the names of the SKUs in it."""

    slotting: Slotting
    names: list[str]
    units: set[str]
    """Of the weight limits."""
    reshaped: bool
    """See `Audit.reshaped`."""


def slot_columns(reading: Reading, warehouse: Warehouse) -> Choices:
    """The user's choice of columns, with those turned off that the warehouse has no use for."""
    unused = ["node"] * (not warehouse.graph) + ["sequence"] * (not needs.sequence(warehouse))
    return reading.named("slots") | dict.fromkeys(unused, "")


def read_slots(
    table: Table,
    reading: Reading,
    warehouse: Warehouse,
    ordered: Collection[str],
    picks: PickCounts,
    notes: Notes,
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

    if table.header.parts.get("slot") and not reading.named("slots").get("slot"):
        notes.notice(
            f"{table.source} has no slot column, so slots are named by "
            f"{quoted(table.heading('slot'))}, as {quoted(table['slot'][0])}; --column "
            "slots.slot=HEADER names one"
        )
    empty_unstocked(table, ordered, notes)
    refuse_shared_names(table, notes)
    share_details(table)
    at = locate(table, reading, warehouse.graph, notes)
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
    rows = with_blocks(rows, table, notes)
    if warehouse.restock:
        rows = with_volumes(rows, table, reading.decimal, notes)
    slotting = distinct_places(table, rows, notes)
    if warehouse.restock:
        slotting = with_bins_divided(slotting, table, notes)
    if len(slotting) > limits.SLOTS:
        raise InputError(f"{table.source} has over {limits.SLOTS:,} slots, which is the limit")
    for name in ("size", "zone"):
        mention_spellings(table, name, name, notes)
    slotting = with_pick_faces(slotting, names, picks, table.source, notes)
    return Stock(slotting, names, units, is_plan or _would_misread_plan(table, reading))


def _drop_unnamed(table: Table, notes: Notes) -> None:
    unnamed = table["slot"].equals("")
    placed = ~table["aisle"].equals("") & ~table["bay"].equals("")
    table.refuse(unnamed & placed, "slot", "is blank, but the row has an aisle and a bay")
    table.refuse(unnamed & ~table["node"].equals(""), "slot", "is blank, but the row has a node")
    if (stock := unnamed & ~table["sku"].equals("")).any():
        examples = some(table["sku"].take(stock).values)
        notes.notice(f"{table.at(stock)}: left out stock with no slot code: {examples}")
    table.leave_out(unnamed, "no slot code")
    if not len(table):
        raise InputError(f"{table.source}: column {quoted(table.heading('slot'))} is blank")


def _blank_placeholders(table: Table, ordered: Collection[str], notes: Notes) -> None:
    """`NULL` and the like, unless somebody ordered them."""
    sku = table["sku"]
    counts = np.bincount(sku.code).tolist()
    marked = flags(table, "reserve")
    empty = [
        name
        for name, count in zip(sku.values, counts, strict=True)
        if (
            is_placeholder(name)
            or (
                count > 1
                and name.casefold().replace(" ", "") in _MAYBE_SKUS
                and not marked[sku.equals(name)].any()
            )
        )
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


def _would_misread_plan(table: Table, reading: Reading) -> bool:
    """Whether these settings could change a plan, or are needed to read one."""
    renumbered = reading.first_bay or reading.first_level or reading.facing_bays
    crossed = any(
        header != name and ("+" in header or loose(header) in ("", *PLAN))
        for name, header in reading.named("slots").items()
        if name in PLAN or header
    )
    has_decimals = any(name in table for name in ("max_weight", "sequence", *MEASURES))
    return bool(
        renumbered or crossed or table.filtered or (reading.decimal == "," and has_decimals)
    )
