"""The tables, matched to each other."""

from collections import defaultdict
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Ints
from pt_slap.model.audit import Audit, TableAudit
from pt_slap.model.placement import fitted_start
from pt_slap.model.problem import Problem
from pt_slap.model.warehouse import Warehouse
from pt_slap.readers.advice import mention_overloads, mention_small_orders, mention_volumes
from pt_slap.readers.aisles import held_slots
from pt_slap.readers.columns.damage import refuse_damage
from pt_slap.readers.columns.matching import NO_MATCH, match
from pt_slap.readers.columns.volumes import refuse_missing
from pt_slap.readers.consistency import mention_heuristic, reconciled, refuse_overflow
from pt_slap.readers.formats.sources import Source, read_table
from pt_slap.readers.formats.table import Table
from pt_slap.readers.misfits import refuse_misfits
from pt_slap.readers.notes import Notes, counted, quoted, some
from pt_slap.readers.settings import needs
from pt_slap.readers.settings.reading import Reading
from pt_slap.readers.tables import unordered_skus
from pt_slap.readers.tables.descriptions import take_descriptions, with_descriptions
from pt_slap.readers.tables.gathering import gather
from pt_slap.readers.tables.graph import FloorFiles, read_graph
from pt_slap.readers.tables.new_skus import with_sizes_and_zones
from pt_slap.readers.tables.orders import Period, keep_picks, order_columns
from pt_slap.readers.tables.recorded_slots import mention_other_slots, pick_counts
from pt_slap.readers.tables.sku_column import choose_listed_sku, choose_skus
from pt_slap.readers.tables.skus import (
    from_slots,
    refuse_no_table,
    refuse_useless,
    sku_columns,
    with_table,
)
from pt_slap.readers.tables.slots import read_slots, slot_columns


@dataclass(frozen=True)
class Request:
    """What to read, and how."""

    orders: Source
    slots: Source
    skus: Source | None
    warehouse: Warehouse
    floor: FloorFiles | None
    reading: Reading
    period: Period
    aisles: str | Iterable[str | int] | None
    place_new: bool


def assemble(request: Request, notes: Notes) -> Problem:
    """Read the tables, and keep the SKUs that a plan must hold."""
    reading, warehouse = request.reading, request.warehouse
    if request.skus is None:
        refuse_no_table(warehouse)
    of_floor: list[TableAudit] = []
    if request.floor:
        graph, of_floor = read_graph(request.floor, warehouse.walk, reading, notes)
        warehouse = replace(warehouse, graph=graph)
    slots = read_table(request.slots, "slots", slot_columns(reading, warehouse), notes)
    lines = read_table(request.orders, "orders", order_columns(reading, warehouse, notes), notes)
    choose_skus(lines, slots, notes)
    ordered = set(lines["sku"].values)
    keep_picks(lines, reading, request.period, warehouse, notes)
    stock = read_slots(slots, reading, warehouse, ordered, partial(pick_counts, lines), notes)
    mention_other_slots(lines, stock, slots.source, notes)
    lines.columns.pop("slot", None)
    lines.others.clear()
    descriptions = [take_descriptions(table, reading, notes) for table in (slots, lines)]
    if reading.site and "site" not in lines and "site" not in slots:
        notes.notice(f"site {quoted(reading.site)} chooses nothing, as no table has a site column")
    warehouse = reconciled(warehouse, stock.slotting, slots, notes)
    held = held_slots(stock.slotting, request.aisles)

    found = match(lines["sku"].values, stock.names, "SKU", lines.source, notes)
    if request.place_new or not stock.names:
        sku, new = _add_new(lines, found, stock.names, slots, notes)
        unslotted: dict[str, int] = {}
    else:
        sku, unslotted = _drop_unslotted(lines, found, stock.names, slots, notes)
        new = []
    _mention_twin_codes(lines, sku, stock.names + new, notes)
    orders = gather(lines, sku, reading.decimal, needs.quantities(warehouse), notes)
    tables = [lines.audit(repeats=len(lines) - len(orders.sku)), slots.audit()]

    skus = from_slots(stock, stock.names + new, warehouse)
    problem = Problem(orders, stock.slotting, skus, warehouse, held)
    mention_small_orders(problem, lines, notes)
    if request.skus is not None:
        columns = sku_columns(reading, warehouse, request.place_new)
        table = read_table(request.skus, "skus", columns, notes)
        joined = any("sku" in each.header.parts for each in (lines, slots))
        choose_listed_sku(table, stock.names + new, joined, notes)
        refuse_damage(table, "sku")
        unordered = unordered_skus.only_in(table, {*stock.names, *new, *unslotted})

        def adding(names: list[str]) -> Problem:
            return replace(problem, skus=from_slots(stock, stock.names + new + names, warehouse))

        def try_placing(names: list[str]) -> None:
            """Reading a table uses it up and leaves notices, so this has its own of both."""
            trial, own_notes = adding(names), deepcopy(notes)
            given = with_table(trial, deepcopy(table), stock, reading.decimal, own_notes)
            _check_model(trial := replace(trial, skus=given), slots, own_notes)
            fitted_start(replace(trial, skus=with_sizes_and_zones(trial, own_notes)))

        if request.place_new:
            problem = adding(unordered_skus.to_place(table, unordered, problem, try_placing, notes))
        else:
            refuse_useless(table, warehouse, notes)
            unordered_skus.mention_left_out(table, unordered, notes)
        descriptions.insert(0, take_descriptions(table, reading, notes))
        lists_new = request.place_new and bool(unordered)
        skus = with_table(problem, table, stock, reading.decimal, notes, may_be_unused=lists_new)
        problem = replace(problem, skus=skus)
        tables.append(table.audit())
    read = {table.role for table in (*tables, *of_floor)}
    for condition in (each for each in reading.where if each.role not in read):
        notes.notice(f"{condition.option} chooses nothing, as there is no such table")
    _check_model(problem, slots, notes)
    if np.isfinite(stock.slotting.max_weight).any() and not skus.weight.all():
        weightless = skus.name[skus.weight == 0]
        notes.notice(
            f"weight limits do not hold back {counted(len(weightless), 'SKU')} with no weight in "
            f"--skus: {some(weightless)}"
        )
    skus = with_descriptions(with_sizes_and_zones(problem, notes), descriptions)
    audit = Audit((*tables, *of_floor), tuple(notes.notices), unslotted, stock.reshaped)
    return replace(problem, skus=skus, audit=audit)


def _check_model(problem: Problem, slots: Table, notes: Notes) -> None:
    """Hold the warehouse file against all three tables."""
    if problem.today.litres is None:
        mention_volumes(slots, notes)
    else:
        missing = needs.measured_slots(problem) & np.isnan(problem.today.litres)
        refuse_missing(slots, missing, "[restock]", ", or lock a slot that is never picked from")
        refuse_misfits(problem, slots.at, notes)
    refuse_overflow(problem)
    mention_heuristic(problem, notes)
    if problem.warehouse.carts:
        mention_overloads(problem, notes)


def _mention_twin_codes(lines: Table, sku: Ints, names: list[str], notes: Notes) -> None:
    """Ordered SKUs that differ only in letter case were most likely typed by hand."""
    spellings = defaultdict(list)
    for k in np.flatnonzero(np.bincount(sku)).tolist():
        spellings[names[k].casefold()].append(names[k])
    if twins := [sorted(each) for each in spellings.values() if len(each) > 1]:
        notes.notice(
            f"{lines.source}: {counted(len(twins), 'SKU code')} in more than one letter case, "
            f"such as {some(twins[0])}; each spelling is an SKU with a slot of its own"
        )


def _add_new(
    lines: Table, found: Ints, stocked: list[str], slots: Table, notes: Notes
) -> tuple[Ints, list[str]]:
    """The SKU of each line, where those with no slot are numbered after the stocked ones."""
    names = lines["sku"].values
    missing = sorted(np.flatnonzero(found == NO_MATCH).tolist(), key=names.__getitem__)
    found[missing] = len(stocked) + np.arange(len(missing))
    new = [names[k] for k in missing]
    if not stocked:
        ignored = slots.audit().ignored
        hint = f"; if one of {some(ignored, 8)} is its SKU, give --column slots.sku=HEADER"
        notes.notice(
            f"{slots.source} has no SKUs, so it is a new warehouse for the "
            f"{counted(len(new), 'ordered SKU')}{hint * bool(ignored and 'sku' not in slots)}"
        )
    elif new:
        notes.notice(f"placing {counted(len(new), 'ordered SKU')} with no slot: {some(new)}")
    return found[lines["sku"].code], new


def _drop_unslotted(
    lines: Table, found: Ints, stocked: list[str], slots: Table, notes: Notes
) -> tuple[Ints, dict[str, int]]:
    """The SKU of each line that has a slot, and the number of lines of each SKU that has none."""
    column = lines["sku"]
    sku = found[column.code]
    missing = sku == NO_MATCH
    if not missing.any():
        return sku, {}
    counts = np.bincount(column.code[missing])
    unslotted = {column.values[k]: int(counts[k]) for k in np.flatnonzero(counts).tolist()}
    unslotted = dict(sorted(unslotted.items(), key=lambda item: (-item[1], item[0])))
    share = missing.mean()
    if share > 0.5:
        raise InputError(
            f"{share:.0%} of the order lines match no slot: {lines.source} has {some(unslotted)} "
            f"under {quoted(lines.heading('sku'))}, but {slots.source} has {some(stocked)} under "
            f"{quoted(slots.heading('sku'))}; choose other columns with --column, or give "
            "--place-new if these SKUs are new"
        )
    notes.notice(
        f"left out {counted(len(unslotted), 'ordered SKU')} with no slot, {share:.1%} of lines: "
        f"{some(unslotted)}; --place-new gives them slots"
    )
    lines.leave_out(missing, "SKU has no slot")
    return sku[~missing], unslotted
