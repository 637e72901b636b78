"""The litres and dimensions in the rows of SLOTS or SKUS."""

import math
import re
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools, Floats, Ints, codes, first_in_group, first_rows
from pt_slap.readers import limits
from pt_slap.readers.columns.numbers import magnitudes, numbers
from pt_slap.readers.formats import units
from pt_slap.readers.formats.table import Table
from pt_slap.readers.headers.vocabulary import SIDES
from pt_slap.readers.notes import Notes, quoted

_CONTRADICTION = 9
"""Litres and dimensions that differ by this factor are a power of ten apart, give or take rounding.
Packing and shape explain less."""
_NOTABLY_LESS = 0.95
"""Rounding explains the rest."""


class Volumes(NamedTuple):
    """By row. NaN is not known. A row has all three dimensions or none, and with them litres."""

    litres: Floats
    dimensions: Floats

    def known_dimensions(self) -> Floats | None:
        return None if np.isnan(self.dimensions).all() else self.dimensions


def has_volumes(table: Table) -> bool:
    return table.offers("litres") or all(map(table.offers, SIDES))


def has_several_volumes(table: Table) -> bool:
    """Of columns that are not in use, so that nothing in them is an error."""
    names = ["litres", *SIDES] if all(map(table.offers, SIDES)) else ["litres"]
    columns = (table.aside[name] for name in names if name in table.aside)
    bare = (column.changed(lambda text: units.in_cell(text)[0]) for column in columns)
    sizes = (magnitudes(column, None, table.separator) for column in bare)
    return any(len(np.unique(size[size > 0])) > 1 for size in sizes)


def read_volumes(table: Table, setting: str, decimal: str | None, notes: Notes) -> Volumes:
    """`setting` is the one that needs them. A 0 is what many systems write for a blank."""
    _use_columns(table, setting, notes)
    litres = _measure(table, "litres", decimal, notes)
    sides = np.stack([_measure(table, name, decimal, notes) for name in SIDES], axis=1)
    whole = (sides > 0).all(axis=1)
    if (partial := ~whole & (sides > 0).any(axis=1) & (litres > 0)).any():
        notes.notice(
            f"{table.at(partial)}: a length, width or height is blank or 0, so only the litres "
            f"count for {table.names(partial)}"
        )
    if (zero := whole & (litres == 0)).any():
        notes.notice(
            f"{table.at(zero)}: the volume is 0, so it is taken from the dimensions for "
            f"{table.names(zero)}"
        )
    sides[~whole] = np.nan
    boxed = np.full(len(table), np.nan)
    boxed[whole] = _exact_products(sides[whole], Decimal("0.001"))
    litres = np.where(litres > 0, litres, boxed)
    _refuse_contradiction(table, litres, boxed)
    if (less := litres < _NOTABLY_LESS * boxed).any() and table.role == "slots":
        notes.notice(
            f"{table.at(less)}: the litres are less than the dimensions make for "
            f"{table.names(less)}. An SKU with dimensions is fitted by those; if only a part of "
            "a slot can be used, give [restock] fill, or its inner dimensions"
        )
    return Volumes(litres, sides)


def merged(table: Table, volumes: Volumes, group: Ints) -> Volumes:
    """The rows of one group describe one thing: they fill each other's blanks, and must agree."""
    given = np.column_stack(volumes)
    for column in given.T:
        first = column[first_in_group(group, ~np.isnan(column))]
        differs = ~np.isnan(column) & (column != first)
        cause = f"is also on an earlier {table.unit}, with another volume"
        advice = "; if it has separate places, number them under bin_place"
        table.refuse(differs, table.subject, cause + advice * (table.role == "slots"))
        column[:] = first
    return Volumes(given[:, 0].copy(), given[:, 1:].copy())


def refuse_missing(table: Table, rows: Bools, setting: str, advice: str = "") -> None:
    if rows.any():
        raise InputError(
            f"{table.at(rows)}: the volume is blank or 0 for {table.names(rows)}, and {setting} "
            f"needs it; give litres, or length, width and height{advice}"
        )


def _use_columns(table: Table, setting: str, notes: Notes) -> None:
    lacking = [name for name in SIDES if not table.offers(name)]
    if not has_volumes(table):
        name = lacking[0] if len(lacking) < len(SIDES) else "litres"
        raise InputError(
            f"{table.source} has no {name} column among "
            f"{table.header.listing}, and {setting} needs litres, or length, "
            f"width and height; add it, or name it with --column {table.role}.{name}=HEADER"
        )
    if table.offers("litres"):
        table.use(["litres", "volume_unit"], notes)
    if not lacking:
        table.use([*SIDES, "length_unit"], notes)
    elif len(lacking) < len(SIDES):
        notes.notice(
            f"{table.source} has no {' or '.join(lacking)} column, so only its litres count; "
            f"--column {table.role}.{lacking[0]}=HEADER names one"
        )


def _measure(table: Table, name: str, decimal: str | None, notes: Notes) -> Floats:
    """In litres or centimetres. A cell's unit comes first, then its row's, then the header's."""
    if name not in table:
        return np.full(len(table), np.nan)
    is_volume = name == "litres"
    sizes, usual = (units.LITRES, "l") if is_volume else (units.CENTIMETRES, "cm")
    known = "l, ml, cm3, m3, in3 or ft3" if is_volume else "mm, cm, m, in or ft"
    column, heading = table[name], table.heading(name)
    bare = column.changed(lambda text: units.in_cell(text)[0])
    amount = numbers(replace(table, columns={name: bare}), name, decimal)
    if (negative := amount < 0).any():
        raise InputError(
            f"{table.at(negative)}: {quoted(heading)} is negative for {table.names(negative)}; "
            "give a number above 0"
        )

    of_header = units.in_header(heading)
    if not of_header and re.search(r"[(\[]", heading):
        notes.notice(f"{table.source}: {quoted(heading)} names no known unit, so it is in {usual}")
    unit = column.changed(lambda text: units.in_cell(text)[1]).texts()
    of_row = table["volume_unit" if is_volume else "length_unit"].changed(units.spelling).texts()
    unit = np.where(unit != "", unit, np.where(of_row != "", of_row, of_header or usual))
    for each in dict.fromkeys(unit[amount > 0].tolist()):
        rows = (unit == each) & (amount > 0)
        if each not in sizes:
            table.refuse(rows, name, f"is in {quoted(each)}; give it in {known}")
        if sizes[each] != 1:
            amount[rows] = _exact_products(amount[rows, None], sizes[each])
    low, high = limits.LITRES if is_volume else limits.CENTIMETRES
    absurd = (amount > 0) & ((amount < low) | (amount > high))
    table.refuse(absurd, name, f"must be from {low:g} to {high:g} {usual}")
    return amount


def _exact_products(rows: Floats, factor: Decimal) -> Floats:
    """Each row's numbers times a factor, multiplied as decimals: 0.1 * 3 is then 0.3."""
    if not len(rows):
        return np.zeros(0)
    code = codes(*rows.T)
    distinct = rows[first_rows(code)].tolist()
    exact = (math.prod((Decimal(repr(x)) for x in row), start=factor) for row in distinct)
    return np.array(list(map(float, exact)))[code]


def _refuse_contradiction(table: Table, litres: Floats, boxed: Floats) -> None:
    apart = np.maximum(litres / boxed, boxed / litres) >= _CONTRADICTION
    if apart.any():
        row = apart.argmax()
        raise InputError(
            f"{table.at(apart)}: the volume is {litres[row]:g} l, but the dimensions make "
            f"{boxed[row]:g} l, so the units seem mixed for {table.names(apart)}; name the unit "
            f"in the header, as in 'Length (mm)', or ignore the volume with --column "
            f"{table.role}.litres="
        )
