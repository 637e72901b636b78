"""Tables that come after a problem was read: later orders, and other slottings of its floor."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Ints
from pt_slap.model.audit import TableAudit
from pt_slap.model.problem import Problem
from pt_slap.model.refit import in_places_of
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.readers.columns.matching import NO_MATCH, match
from pt_slap.readers.columns.numbers import flags
from pt_slap.readers.columns.sites import keep_one_site
from pt_slap.readers.fitting import unused_columns
from pt_slap.readers.formats.cells import text_of
from pt_slap.readers.formats.sources import Source, read_table
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes, quoted, some
from pt_slap.readers.settings import needs
from pt_slap.readers.settings.reading import Reading
from pt_slap.readers.tables.gathering import gather
from pt_slap.readers.tables.key_parts import refuse_shared_names
from pt_slap.readers.tables.multi_location import PickCounts, with_pick_faces
from pt_slap.readers.tables.orders import Period, keep_picks, order_columns
from pt_slap.readers.tables.sku_column import choose_listed_sku
from pt_slap.readers.tables.slots import read_slots
from pt_slap.readers.tables.stock_levels import empty_unstocked


def reading_of(problem: Problem, keywords: Mapping[str, Any]) -> Reading:
    """The settings that the problem was read with, and `keywords` in their place."""
    return Reading().updated(problem.audit.reading).updated(keywords)


def with_later_orders(
    problem: Problem, source: Source, reading: Reading, period: Period, notes: Notes
) -> Problem:
    """SKUs that the problem does not have are left out, and are its audit's `unslotted`."""
    warehouse, known = problem.warehouse, problem.skus.name.tolist()
    lines = read_table(source, "orders", order_columns(reading, warehouse, notes), notes)
    choose_listed_sku(lines, known, bool(reading.named("orders").joined_sku), notes)
    keep_picks(lines, reading, period, warehouse, notes)
    column = lines["sku"]
    sku = match(column.values, known, "SKU", lines.source, notes)[column.code]
    new = Counter(column.texts()[sku == NO_MATCH].tolist())
    if new.total() == len(lines):
        raise InputError(
            f"{lines.source} has none of the run's SKUs: it has {some(new)} under "
            f"{quoted(lines.heading('sku'))}, and the run has {some(known)}; choose another column "
            "with --column orders.sku=HEADER"
        )
    lines.leave_out(sku == NO_MATCH, "SKU is not in the run")
    orders = gather(
        lines, sku[sku != NO_MATCH], reading.decimal, needs.quantities(warehouse), notes
    )
    table = lines.audit(repeats=len(lines) - len(orders.sku))
    audit = replace(problem.audit, tables=(table,), notices=(), unslotted=dict(new.most_common()))
    return replace(problem, orders=orders, audit=audit)


def read_slotting(
    problem: Problem, source: Source, reading: Reading, likely: list[Slotting], notes: Notes
) -> tuple[Slotting, TableAudit]:
    """Those rows of a table that hold the problem's SKUs, on its floor. Two columns will do.

    An SKU in several slots is picked from the first that one of the `likely` slottings gives it.
    """
    named = reading.named("slots") | dict.fromkeys(unused_columns(problem.warehouse), "")
    table, known = read_table(source, "slots", named, notes), problem.skus.name.tolist()
    choose_listed_sku(table, known, bool(named.joined_sku), notes)
    if not table["pt_slap"].values.count("plan"):
        keep_one_site(table, reading.site)
    empty_unstocked(table, known, notes)
    refuse_shared_names(table, notes)
    sku = match(table["sku"].values, known, "SKU", table.source, notes)[table["sku"].code]
    if (sku == NO_MATCH).all():
        raise InputError(
            f"{table.source} has none of the SKUs that are priced, such as {some(known)}; its SKU "
            "column may be headed sku"
        )
    row, picks = _rows(problem.today, table, notes), _preferring(problem, likely)
    strange = (row == EMPTY) & (sku != NO_MATCH) & ~table["slot"].equals("")
    if strange.any() and ("bay" in table or "node" in table or reading.pattern):
        stock = read_slots(table, reading, problem.warehouse, known, picks, notes)
        sku = np.append(match(stock.names, known, "SKU", table.source, Notes()), EMPTY)
        refitted = stock.slotting.holding(sku[stock.slotting.sku])
        return in_places_of(
            problem, refitted.take(np.flatnonzero(refitted.sku != EMPTY))
        ), table.audit()
    table.refuse(strange, "slot", "is not on this floor")
    used = np.flatnonzero((row != EMPTY) & (sku != NO_MATCH))
    used = used[np.unique(row[used] << 32 | sku[used], return_index=True)[1]]
    found = replace(
        problem.today.take(row[used]), sku=sku[used], reserve=flags(table, "reserve")[used]
    )
    return with_pick_faces(found, known, picks, table.source, notes), table.audit()


def as_table(slot_of: Mapping[Any, Any], today: Slotting) -> dict[str, list[str]]:
    """From SKUs to slots, as the columns of a table."""
    skus, slots = (list(map(text_of, each)) for each in zip(*slot_of.items(), strict=True))
    places = Counter(today.name.tolist())
    for name, count in Counter(filter(None, slots)).items():
        if count > places[name] > 0:
            sharing = (sku for sku, slot in zip(skus, slots, strict=True) if slot == name)
            raise InputError(f"the plan puts too many SKUs in slot {quoted(name)}: {some(sharing)}")
    return {"slot": slots, "sku": skus}


def _rows(today: Slotting, table: Table, notes: Notes) -> Ints:
    row_of = dict(zip(today.name.tolist(), range(len(today)), strict=True))
    found = match(table["slot"].values, list(row_of), "slot", table.source, notes)
    rows: Ints = np.array([*row_of.values(), EMPTY])[found]
    return rows[table["slot"].code]


def _preferring(problem: Problem, likely: list[Slotting]) -> PickCounts:
    weight = {
        pair: rank
        for rank, slotting in enumerate(reversed(likely), 1)
        for pair in zip(
            problem.skus.name,
            np.append(slotting.name, "")[slotting.slot_of(len(problem.skus))],
            strict=True,
        )
    }
    return lambda pairs: [weight.get(pair, 0) for pair in pairs]
