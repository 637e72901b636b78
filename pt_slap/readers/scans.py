"""ORDERS as the scans of pickers, for `calibrate`. That needs no SKUS, and no quantities."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Ints, codes
from pt_slap.model.audit import Audit, TableAudit
from pt_slap.model.orders import NO_TIME
from pt_slap.model.scans import Scans
from pt_slap.model.slotting import EMPTY
from pt_slap.model.warehouse import Carts
from pt_slap.readers.columns.matching import match
from pt_slap.readers.consistency import reconciled
from pt_slap.readers.formats.sources import Source, read_table
from pt_slap.readers.formats.table import Table
from pt_slap.readers.formats.times import DAY_SECONDS
from pt_slap.readers.notes import Notes, counted, quoted, some
from pt_slap.readers.settings.warehouse import WarehouseSource, read_warehouse
from pt_slap.readers.tables.graph import read_graph
from pt_slap.readers.tables.orders import Period, keep_picks
from pt_slap.readers.tables.recorded_slots import named_slots, pick_counts
from pt_slap.readers.tables.sku_column import choose_skus
from pt_slap.readers.tables.slots import Stock, read_slots, slot_columns

NEEDS_SCANS = "calibrate needs the time at which each pick was scanned"


def load_scans(
    orders: Source,
    slots: Source,
    warehouse: WarehouseSource,
    period: Period,
    keywords: Mapping[str, Any],
) -> Scans:
    """`keywords` replace the same keys under `[input]`."""
    given, notes = read_warehouse(warehouse), Notes()
    reading = given.reading.updated(keywords)
    settings = replace(given.warehouse, restock=None, rules=None, moves=None)
    of_floor: list[TableAudit] = []
    timed = None
    if given.floor:
        graph, of_floor = read_graph(given.floor, settings.walk, reading, notes)
        faster = settings.walk and replace(settings.walk, speed=2 * settings.walk.speed)
        timed = read_graph(given.floor, faster, reading, Notes())[0].ticks == graph.ticks
        settings = replace(settings, graph=graph, walk=None if timed.all() else settings.walk)
        timed &= graph.ticks > 0
    places = read_table(slots, "slots", slot_columns(reading, settings), notes)
    lines = read_table(orders, "orders", reading.named("orders") | {"sales_order": ""}, notes)
    choose_skus(lines, places, notes)
    ordered = set(lines["sku"].values)
    lines.use(["picker"], notes)
    carts = Carts(batching="recorded") if lines.offers("tour") else None
    keep_picks(lines, reading, period, replace(settings, carts=carts), notes)
    second = _seconds(lines)
    stock = read_slots(places, reading, settings, ordered, partial(pick_counts, lines), notes)
    settings = reconciled(settings, stock.slotting, places, notes)
    slot = _slots(lines, stock, places.source, notes)
    return Scans(
        second=second,
        slot=slot,
        order=lines["order"].code,
        tour=_tours(lines),
        picker=lines["picker"].code if any(lines["picker"].values) else None,
        slotting=stock.slotting,
        warehouse=settings,
        timed_paths=timed,
        audit=Audit((lines.audit(), places.audit(), *of_floor), tuple(notes.notices)),
    )


def _seconds(lines: Table) -> Ints:
    if lines.time is not None:
        lines.leave_out(lines.time == NO_TIME, "no time of day")
    if lines.time is None or not np.ptp(lines.time % DAY_SECONDS):
        raise InputError(
            f"{lines.source}: the timestamps under {quoted(lines.heading('date'))} are only to the "
            f"day, with no time of day. {NEEDS_SCANS}; --column orders.date=HEADER names another "
            "column, and orders.date=Day+Time joins two"
        )
    days = np.array(lines["date"].values, "datetime64[D]").astype(np.int64)
    return days[lines["date"].code] * DAY_SECONDS + lines.time


def _tours(lines: Table) -> Ints | None:
    """An order without a label is a tour of its own."""
    if not any(lines["tour"].values):
        return None
    alone = np.where(lines["tour"].equals(""), lines["order"].code, -1)
    return codes(lines["tour"].code, alone)


def _slots(lines: Table, stock: Stock, source: str, notes: Notes) -> Ints:
    """The slot that a line names, or else the one that its SKU is in today."""
    slotting, named = stock.slotting, lines["slot"]
    sku = match(lines["sku"].values, stock.names, "SKU", lines.source, notes)[lines["sku"].code]
    slot = np.append(slotting.slot_of(len(stock.names)), EMPTY)[sku]
    if "slot" in lines:
        slot = np.where(named.equals(""), slot, named_slots(slotting, lines, notes))
    else:
        notes.notice(
            f"{lines.source} has no slot column, so each SKU is taken to have been where it is "
            "today; --since leaves out the time before SKUs were moved"
        )
    if (unknown := slot == EMPTY).any():
        names = np.where(named.equals(""), lines["sku"].texts(), named.texts())[unknown]
        told = f"{counted(int(unknown.sum()), 'scan')} with no slot in {source}"
        told = f"{lines.at(unknown)}: {told}, such as {some(dict.fromkeys(names))}"
        if unknown.mean() > 0.5:
            raise InputError(f"{told}; that is most of them, so choose other columns with --column")
        notes.notice(f"{told}; the time around them is not used")
    return slot
