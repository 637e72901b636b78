"""From tables to a `Problem`, with an audit of what was decided and left out on the way."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from pt_slap.model.problem import Problem
from pt_slap.readers.assembly import Request, assemble
from pt_slap.readers.formats.sources import Source
from pt_slap.readers.notes import Notes
from pt_slap.readers.settings import values
from pt_slap.readers.settings.toml_file import read_toml
from pt_slap.readers.settings.warehouse import WarehouseSource, read_warehouse
from pt_slap.readers.tables.orders import Period

__all__ = ["load", "read_toml"]


def load(
    orders: Source,
    slots: Source,
    *,
    warehouse: WarehouseSource = None,
    skus: Source | None = None,
    place_new: bool = False,
    since: str | date | None = None,
    until: str | date | None = None,
    aisles: str | Iterable[str | int] | None = None,
    columns: Mapping[str, Any] | None = None,
    pattern: str | None = None,
    first_bay: str | int | None = None,
    first_level: str | int | None = None,
    facing_bays: bool | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    pick_sign: str | None = None,
    site: str | int | None = None,
    encoding: str | None = None,
    where: str | Sequence[str] | None = None,
    need_dates: bool = False,
    assume: bool = False,
) -> Problem:
    """Read a slotting problem. What was decided on the way is in its `audit`.

    A table is a path, a pandas or polars frame, a mapping of columns or a list of row mappings.
    Orders may also be a mapping or a list of SKU lists, or several files: a folder, a zip archive
    or a pattern such as `"2025-*.csv"`. The keywords from `columns` to `where` replace the same
    keys under `[input]` in the warehouse file, those two column by column.

    Args:
        orders: The pick history.
        slots: The slots, and what each holds today.
        warehouse: A TOML file, a mapping of the same shape, or a `Warehouse`.
        skus: The size, zone, weight and volume of SKUs, and the columns that `[rules]` names.
        place_new: Keep the SKUs of `orders` and `skus` that have no slot, so that a plan gives them
            one, and read `expected_lines` and `like` in `skus`.
        since: The first day whose orders count.
        until: The last day whose orders count.
        aisles: The only aisles that a plan may change, as a list or as `"1,4,7..9"`.
        columns: Headers by name, as in `{"orders.sku": "Article"}`. `""` ignores a column,
            and `"Article+Size"` joins two.
        pattern: How to split slot codes, as in `"{aisle}-{bay}-{level}"`.
        first_bay: The label of the front bay, or `"ranked"` to count the labels that occur.
        first_level: The same for the floor level.
        facing_bays: Odd and even bays face each other.
        date_order: `"dmy"`, `"mdy"` or `"ymd"`.
        decimal: The decimal mark in the tables' numbers: `"."` or `","`.
        pick_sign: Whether picks have a `"positive"` or a `"negative"` quantity.
        site: The site to keep, where the tables have several.
        encoding: Of the text files that are not UTF-8, as in `"gbk"`.
        where: The rows to keep, as in `["orders.Status=Done", "slots.Blocked!=X"]`. `*` in the
            text is a wildcard.
        need_dates: Raise unless every order has a clear date. Otherwise unclear dates are ignored.
        assume: Where a setting is missing but one value is likely, take it with a notice, as
            `pt-slap check` does. Otherwise that is an error.

    Raises:
        InputError: The input is bad or ambiguous. The message names the place and the cause.
    """
    settings, floor, reading, given_times = read_warehouse(warehouse)
    reading = reading.updated(
        {
            "columns": columns,
            "pattern": pattern,
            "first_bay": first_bay,
            "first_level": first_level,
            "facing_bays": facing_bays,
            "date_order": date_order,
            "decimal": decimal,
            "pick_sign": pick_sign,
            "site": site,
            "encoding": encoding,
            "where": where,
        }
    )
    period = Period.of(since, until, need_dates)
    place_new = values.flag(place_new, "place_new")
    request = Request(orders, slots, skus, settings, floor, reading, period, aisles, place_new)
    notes = Notes(values.flag(assume, "assume"))
    problem = assemble(request, notes)
    used = reading.updated(notes.assumed | {"columns": notes.chosen}).as_written()
    return replace(problem, audit=replace(problem.audit, given_times=given_times, reading=used))
