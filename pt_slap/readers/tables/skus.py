"""What each SKU asks of a slot: from the SKUS table, or else from the slot that it has."""

from dataclasses import replace

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools, Ints, is_first
from pt_slap.model.problem import Problem, Skus
from pt_slap.model.slotting import EMPTY
from pt_slap.model.warehouse import Warehouse
from pt_slap.readers.columns import volumes
from pt_slap.readers.columns.alternatives import spelled_as_slots
from pt_slap.readers.columns.matching import NO_MATCH, match
from pt_slap.readers.columns.numbers import weights
from pt_slap.readers.formats.table import Table
from pt_slap.readers.headers.choices import Choices
from pt_slap.readers.headers.vocabulary import FORECAST
from pt_slap.readers.notes import Notes, counted_with_examples, quoted, some
from pt_slap.readers.settings import needs
from pt_slap.readers.settings.reading import Reading
from pt_slap.readers.tables.forecast import with_forecast
from pt_slap.readers.tables.rule_columns import with_rule_columns
from pt_slap.readers.tables.sku_rows import by_sku
from pt_slap.readers.tables.slots import Stock


def from_slots(stock: Stock, names: list[str], warehouse: Warehouse) -> Skus:
    """Each SKU has the zone of its slot, and without restocking its size. One that has no slot has
    neither, so far."""
    today = stock.slotting
    slot = today.slot_of(len(names))
    size = np.where((slot == EMPTY) | bool(warehouse.restock), "", today.size[slot])
    zone = np.where(slot == EMPTY, "", today.zone[slot])
    return Skus(np.array(names, object), size, zone, np.zeros(len(names)))


def refuse_no_table(warehouse: Warehouse) -> None:
    """For input with no SKUS."""
    if setting := needs.volumes(warehouse):
        raise InputError(
            f"{setting} needs the volume of each SKU; give --skus FILE with sku and litres, or "
            "with sku, length, width and height"
        )
    if setting := needs.weights(warehouse):
        raise InputError(
            f"{setting} needs the weight of each SKU; give --skus FILE with sku and weight"
        )
    for rule, header in needs.rule_columns(warehouse).items():
        raise InputError(
            f"[rules] {rule} names column {quoted(header)} of SKUS, but there is no SKUS; give "
            "--skus FILE with sku and that column"
        )


def sku_columns(reading: Reading, warehouse: Warehouse, place_new: bool) -> Choices:
    """The headers to look for in SKUS, by our names for them. `""` turns a column off."""
    unused = {} if place_new else dict.fromkeys(FORECAST, "")
    return reading.named("skus") | unused | needs.rule_columns(warehouse)


def refuse_useless(table: Table, warehouse: Warehouse, notes: Notes) -> None:
    """For input without `place_new`, where a bare list of SKUs says nothing."""
    if len(table.columns) > 1 or needs.volumes(warehouse):
        return
    if volumes.has_volumes(table):
        notes.notice(
            f"{table.source} gives only volumes, which are not used without [restock] or "
            "[carts] litres in the warehouse file"
        )
    elif table.offers("description"):
        notes.notice(
            f"{table.source} gives only descriptions; if it has a size, zone or weight, name that "
            "as in --column skus.size=HEADER"
        )
    else:
        raise InputError(
            f"{table.source} has no size, zone or weight column among "
            f"{table.header.listing}; name one with --column "
            "skus.size=HEADER, or give --place-new if it lists new SKUs"
        )


def with_table(
    problem: Problem,
    table: Table,
    stock: Stock,
    decimal: str | None,
    notes: Notes,
    *,
    may_be_unused: bool = False,
) -> Skus:
    """What the table gives replaces what the slots gave.

    It `may_be_unused` if it lists only new SKUs, and they were left out.
    """
    skus, warehouse = problem.skus, problem.warehouse
    sku = _keep_known(table, problem, may_be_unused, notes)
    if needs.volumes(warehouse):
        skus = _with_volumes(problem, table, sku, decimal, notes)
    weight, units = weights(table, "weight", decimal)
    if len(units | stock.units) > 1:
        raise InputError(
            f"{table.source}: weights and limits are in {some(sorted(units | stock.units))}; "
            "give them all in one unit"
        )
    given = {
        name: spelled_as_slots(table, name, stock.slotting, notes) for name in ("size", "zone")
    }
    merged = {
        name: by_sku(table, sku, name, cells, getattr(skus, name))
        for name, cells in (given | {"weight": np.where(weight == 0, np.nan, weight)}).items()
    }
    if needs.weights(warehouse):
        _refuse_weightless(problem, table, sku, merged["weight"] == 0)
    skus = with_rule_columns(skus, table, sku, decimal, notes)
    skus = with_forecast(replace(problem, skus=skus), table, sku, decimal, notes)
    table.leave_out(~is_first(sku), "repeated")
    return replace(skus, **merged)


def _with_volumes(
    problem: Problem, table: Table, sku: Ints, decimal: str | None, notes: Notes
) -> Skus:
    skus, setting = problem.skus, needs.volumes(problem.warehouse)
    rows = volumes.merged(table, volumes.read_volumes(table, setting, decimal, notes), sku)
    needed = needs.measured_skus(problem)
    _refuse_unlisted(skus, table, sku, needed, f"{setting} needs the volume")
    volumes.refuse_missing(table, needed[sku] & np.isnan(rows.litres), setting)
    known = volumes.Volumes(np.full(len(skus), np.nan), np.full((len(skus), 3), np.nan))
    known.litres[sku], known.dimensions[sku] = rows
    return replace(skus, litres=known.litres, dimensions=known.known_dimensions())


def _refuse_weightless(problem: Problem, table: Table, sku: Ints, weightless: Bools) -> None:
    if "weight" not in table:
        raise InputError(
            f"{table.source} has no weight column, and [carts] weight needs one; name it with "
            "--column skus.weight=HEADER"
        )
    ordered = problem.orders.picks(len(weightless)) > 0
    _refuse_unlisted(problem.skus, table, sku, ordered, "[carts] weight needs the weight")
    if (rows := (ordered & weightless)[sku]).any():
        raise InputError(
            f"{table.at(rows)}: the weight is blank or 0 for {table.names(rows)}, and "
            "[carts] weight needs it; give the weight of one unit"
        )


def _refuse_unlisted(skus: Skus, table: Table, listed: Ints, needed: Bools, why: str) -> None:
    if len(unlisted := np.setdiff1d(np.flatnonzero(needed), listed)):
        raise InputError(
            f"{table.source} lacks {counted_with_examples(skus.name[unlisted], 'SKU')}, "
            f"and {why} of each; add their rows"
        )


def _keep_known(table: Table, problem: Problem, may_be_unused: bool, notes: Notes) -> Ints:
    """Leave out the rows of other SKUs, and give the SKU of each row that stays."""
    skus = problem.skus
    table.leave_out(table["sku"].equals(""), "no SKU")
    if not len(table):
        raise InputError(f"{table.source}: column {quoted(table.heading('sku'))} is blank")
    listed, names = table["sku"].values, skus.name.tolist()
    row_value = match(names, listed, "SKU", f"SLOTS or ORDERS against {table.source}", notes)
    # A row serves one SKU: the one of its own spelling, or else the only one that is like it.
    claims = np.bincount(row_value[row_value != NO_MATCH], minlength=len(listed))
    owner = np.full(len(listed), NO_MATCH)
    for sku, value in enumerate(row_value.tolist()):
        if value != NO_MATCH and (claims[value] == 1 or listed[value] == names[sku]):
            owner[value] = sku
    if (owner == NO_MATCH).all() and not may_be_unused:
        raise InputError(
            f"{table.source} has none of the SKUs in use: it has {some(listed)}, and the other "
            f"files have {some(names)}; see --column skus.sku=HEADER, or give --place-new if "
            "these SKUs are new"
        )
    unlisted = np.setdiff1d(np.arange(len(names)), owner)
    if len(unlisted):
        inherited = "zone" if problem.warehouse.restock else "size and zone"
        notes.notice(
            f"{table.source} lacks {counted_with_examples(skus.name[unlisted], 'SKU')}; "
            f"each has its slot's {inherited}, and no weight"
        )
    sku_of_row = owner[table["sku"].code]
    table.leave_out(sku_of_row == NO_MATCH, "SKU not in the plan")
    kept: Ints = sku_of_row[sku_of_row != NO_MATCH]
    return kept
