"""Tables that come after a problem was read: later orders, and other slottings of its floor."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import first_rows
from pt_slap.model.audit import TableAudit
from pt_slap.model.problem import Problem
from pt_slap.model.refit import named_by_refits
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.model.transfer import in_places_of
from pt_slap.readers.columns.matching import NO_MATCH, match
from pt_slap.readers.columns.numbers import flags
from pt_slap.readers.columns.sites import keep_one_site
from pt_slap.readers.formats.cells import text_of
from pt_slap.readers.formats.sources import Source, read_table
from pt_slap.readers.notes import Notes, counted, quoted, some
from pt_slap.readers.settings import needs
from pt_slap.readers.settings.reading import Reading
from pt_slap.readers.tables.gathering import gather
from pt_slap.readers.tables.key_parts import refuse_shared_names
from pt_slap.readers.tables.multi_location import PickCounts, with_pick_faces
from pt_slap.readers.tables.orders import Period, keep_picks, order_columns
from pt_slap.readers.tables.recorded_slots import named_slots, pick_counts
from pt_slap.readers.tables.sku_column import choose_listed_sku
from pt_slap.readers.tables.slots import read_slots, slot_columns
from pt_slap.readers.tables.stock_levels import empty_unstocked


def reading_of(problem: Problem, keywords: Mapping[str, Any]) -> Reading:
    """The settings that the problem was read with, and `keywords` in their place."""
    return Reading().updated(problem.audit.reading).updated(keywords)


def with_later_orders(
    problem: Problem, source: Source, reading: Reading, period: Period, notes: Notes
) -> tuple[Problem, PickCounts]:
    """SKUs that the problem does not have are left out, and are its audit's `unslotted`. Also
    returns how often these orders pick from each slot."""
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
    picks = partial(pick_counts, replace(lines, columns=dict(lines.columns)))
    orders = gather(
        lines, sku[sku != NO_MATCH], reading.decimal, needs.quantities(warehouse), notes
    )
    table = lines.audit(repeats=len(lines) - len(orders.sku))
    audit = replace(problem.audit, tables=(table,), notices=(), unslotted=dict(new.most_common()))
    return replace(problem, orders=orders, audit=audit), picks


def read_slotting(
    problem: Problem,
    source: Source,
    reading: Reading,
    notes: Notes,
    later: tuple[Slotting, PickCounts] | None = None,
) -> tuple[Slotting, TableAudit]:
    """Those rows of a table that hold the problem's SKUs, on its floor. Two columns will do.

    `later` has a plan and the picks since, if the table is the stock of a later day. Stock in slots
    that are not on the floor is then left out. An SKU in several slots is picked from the one with
    the most of those picks, or else the planned one, or else that of today.
    """
    named = slot_columns(reading, problem.warehouse)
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
    floor = problem.today.joined(later[0]) if later else problem.today
    located = "bay" in table or "node" in table or reading.pattern
    if not located and not problem.warehouse.restock:
        floor = named_by_refits(problem.today, table["slot"].values).joined(floor)
    row, picks = named_slots(floor, table, notes), _preferring(problem, later)
    strange = (row == EMPTY) & (sku != NO_MATCH) & ~table["slot"].equals("")
    if strange.any() and located:
        stock = read_slots(table, reading, problem.warehouse, known, picks, notes)
        sku = np.append(match(stock.names, known, "SKU", table.source, Notes()), EMPTY)
        full = stock.slotting.holding(sku[stock.slotting.sku])
        full = full.take(np.flatnonzero(full.sku != EMPTY))
        found = in_places_of(problem, full, lenient=bool(later))
        left_out = sorted({*full.name} - {*found.name})
    else:
        restock = problem.warehouse.restock
        hint = "; a refitted slot needs all the columns of plan.csv" if restock else ""
        table.refuse(strange & (not later), "slot", f"is not on this floor{hint}")
        used = np.flatnonzero((row != EMPTY) & (sku != NO_MATCH))
        used = used[first_rows(row[used] << 32 | sku[used])]
        found = replace(floor.take(row[used]), sku=sku[used], reserve=flags(table, "reserve")[used])
        left_out = table["slot"].take(strange).values
    if not len(found):
        raise InputError(
            f"{table.source} has none of the floor's slots, such as {some(floor.name)}"
        )
    if left_out:
        notes.notice(
            f"{table.source}: left out the stock in {counted(len(left_out), 'slot')} that the "
            f"run's floor does not have: {some(left_out)}"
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


def _preferring(problem: Problem, later: tuple[Slotting, PickCounts] | None) -> PickCounts:
    """3 for each later pick. Ties go to the planned slot, which gets 2, or today's, with 1."""
    likely, skus = [problem.today, *(later or ())[:1]], problem.skus.name
    rank = {
        pair: k
        for k, each in enumerate(likely, 1)
        for pair in zip(skus, np.append(each.name, "")[each.slot_of(len(skus))], strict=True)
    }

    def weights(pairs: list[tuple[str, str]]) -> list[int]:
        picks = later[1](pairs) if later else [0] * len(pairs)
        return [3 * count + rank.get(pair, 0) for pair, count in zip(pairs, picks, strict=True)]

    return weights
