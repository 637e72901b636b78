"""The `tour` column of ORDERS, which says what shared a cart."""

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Ints, codes, first_in_group, first_rows
from pt_slap.model.warehouse import Carts
from pt_slap.readers.columns.damage import refuse_damage
from pt_slap.readers.formats.table import Column, Table
from pt_slap.readers.notes import Notes, counted, quoted, some


def order_name(text: str) -> str:
    """No cell has a NUL. One in front keeps a sales order apart from a wave of the same name, and
    one behind comes before the tour of a split order's part."""
    return text.lstrip("\0").partition("\0")[0]


def use_tours(table: Table, carts: Carts, notes: Notes) -> None:
    """Put the column to use, if the batching is `recorded`."""
    if carts.batching != "recorded":
        if table.offers("tour"):
            notes.notice(
                f"{table.source}: {quoted(table.heading('tour'))} is ignored, as carts are filled "
                f'by {carts.batching}; [carts] batching = "recorded" takes them from that column'
            )
        return
    table.use(["tour"], notes)
    if "tour" not in table:
        raise InputError(
            f"{table.source} has no tour column among {table.header.listing}"
            ', and [carts] batching = "recorded" needs one beside the order; name it with '
            "--column orders.tour=HEADER"
        )
    refuse_damage(table, "tour")


def split_orders(table: Table, notes: Notes) -> None:
    """Make an order of each order's lines in one tour, so that every order has one tour or none."""
    order, blank = table["order"], table["tour"].equals("")
    labelled = first_in_group(order.code, ~blank)
    if (joins := blank & ~blank[labelled]).any():
        notes.notice(
            f"{table.at(joins)}: {counted(int(joins.sum()), 'row')} with a blank tour, each read "
            "as part of its order's first tour"
        )
        table.columns["tour"] = table["tour"].take(np.where(joins, labelled, np.arange(len(table))))

    tour = table["tour"]
    part = codes(order.code, tour.code)
    first = first_rows(part)
    split = np.bincount(order.code[first])[order.code] > 1
    if split.any():
        names = order.take(split).values
        notes.notice(
            f"{table.at(split)}: {counted(len(names), 'order')} in more than one tour "
            f"({some(names)}); each part counts as an order"
        )
        values = [f"{order[k]}\0{tour[k]}" if split[k] else order[k] for k in first.tolist()]
        table.columns["order"] = Column(values, part.astype(np.int32))


def recorded_carts(table: Table, order: Ints, notes: Notes) -> Ints:
    """A number for each order's cart, given the order of each row."""
    tour, row = table["tour"], first_rows(order)
    label = codes(np.array(tour.values, object))[tour.code[row]]
    day = codes(np.array(table["date"].values, object))[table["date"].code[row]]
    alone = tour.equals("")[row]
    if alone.any():
        notes.notice(
            f"{table.at(tour.equals(''))}: {counted(int(alone.sum()), 'order')} with a blank "
            f"{quoted(table.heading('tour'))}, each read as a tour of its own"
        )
    visits = first_rows(codes(label, day))
    days = np.bincount(label[visits[~alone[visits]]], minlength=len(tour.values))
    labels, reused = int((days > 0).sum()), int((days > 1).sum())
    if reused:
        examples = some(tour.take(row[days[label] > 1]).values)
        told = f"{table.source}: {reused:,} of {counted(labels, 'tour label')} ({examples})"
        if 2 * reused > labels:
            notes.notice(
                f"{told} are on several days, so they are read as cart numbers: a tour is one "
                "label on one day"
            )
            label = codes(day, label)
        else:
            notes.notice(f"{told} are on several days; each is still read as one tour")
    return codes(np.where(alone, np.arange(len(row)), -1), label)
