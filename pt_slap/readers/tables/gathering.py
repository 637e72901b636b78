"""From the rows of ORDERS that are picks to `Orders`, with all the details that they have."""

from dataclasses import replace

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Days, Floats, Ints, run_starts
from pt_slap.model.orders import Orders
from pt_slap.readers.columns.numbers import magnitudes
from pt_slap.readers.formats.table import Column, Table
from pt_slap.readers.notes import Notes, quoted
from pt_slap.readers.tables.tours import order_name, recorded_carts


def gather(table: Table, sku: Ints, decimal: str | None, setting: str, notes: Notes) -> Orders:
    """The orders, sorted by name so that the sequence of the rows changes only their positions.

    `setting` is the one that needs quantities, if any does.
    """
    order, position, names = _identify(table["order"])
    day: Days | None = None
    if "date" in table:
        value = np.zeros(len(position), np.int32)
        value[order] = table["date"].code
        day = np.array(table["date"].values, "datetime64[D]")[value]
    quantity = _quantities(table, decimal, setting) if "qty" in table else None
    cart = recorded_carts(table, order, notes) if "tour" in table else None
    for name in ("qty", "date", "sku", "tour", "sales_order"):  # Sorting needs their memory.
        table.columns.pop(name, None)
    orders = Orders.from_lines(order, sku, day, quantity=quantity, time=table.time)
    return replace(orders, position=position, packed_names=names, cart=cart)


def _quantities(table: Table, decimal: str | None, setting: str) -> Floats:
    quantity = magnitudes(table["qty"], decimal, table.separator)
    if setting and (unknown := np.isnan(quantity)).any():
        text = table["qty"][unknown.argmax()]
        marks = "give --decimal . or --decimal , to say how it is written"
        raise InputError(
            f"{table.at(unknown)}: the quantity is missing, unclear or too large "
            f"({quoted(text)}) for "
            f"{table.names(unknown)}, and {setting} needs it; "
            + (marks if {".", ","} & set(text) else "give the units picked, or delete the rows")
        )
    return quantity


def _identify(column: Column) -> tuple[Ints, Ints, bytes]:
    """Number the orders by name. Returns each row's order, and their positions and packed names."""
    names, code = column.values, column.code
    by_name = np.array(sorted(range(len(names)), key=names.__getitem__), np.int32)
    starts, first_row = run_starts(code), np.full(len(names), len(code))
    np.minimum.at(first_row, code[starts], starts)
    by_position = np.argsort(first_row, kind="stable")
    in_turn = np.array(names, object)[by_position]
    packed = "\0".join([order_name(name) if "\0" in name else name for name in in_turn])
    position = _ranks(by_position)[by_name]
    return _ranks(by_name)[code], position, packed.encode(errors="surrogatepass")


def _ranks(sequence: Ints) -> Ints:
    rank = np.empty(len(sequence), np.int32)
    rank[sequence] = np.arange(len(sequence))
    return rank
