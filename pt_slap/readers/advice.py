"""Notices about the model: where the data calls for a richer one, or does not suit its carts."""

import numpy as np

from pt_slap.model.carts import carts_of, loads, oversize
from pt_slap.model.problem import Problem
from pt_slap.readers.columns.volumes import has_several_volumes
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import Notes, counted, quoted, some

_MANY_ORDERS = 30
"""Fewer are a trial, whose sizes say nothing about how the site works."""


def mention_small_orders(problem: Problem, lines: Table, notes: Notes) -> None:
    """Nobody walks a tour for each one-line order."""
    orders, carts = problem.orders, problem.warehouse.carts
    if len(orders) < _MANY_ORDERS:
        return
    share = (orders.sizes == 1).mean()
    advice = "if pickers take several orders at a time, add [carts] to the warehouse file"
    if len(orders) == len(lines):
        notes.notice(
            f"{lines.source}: every order has one line; if {quoted(lines.heading('order'))} "
            "numbers the lines, name another column with --column orders.order=HEADER"
            + ("" if carts else f"; {advice}")
        )
    elif 2 * share > 1 and not carts:
        notes.notice(
            f"{lines.source}: {share:.0%} of the orders have one line, and each is priced as a "
            f"tour of its own; {advice}"
        )


def mention_volumes(slots: Table, notes: Notes) -> None:
    """For a warehouse with no restocking."""
    if has_several_volumes(slots):
        notes.notice(
            f"{slots.source} has slots of several volumes, but replenishment is not priced, so a "
            "plan may put a bulky fast mover in a small slot; add [restock] to the warehouse file"
        )


def mention_overloads(problem: Problem, notes: Notes) -> None:
    """For a warehouse with carts."""
    orders, carts = problem.orders, problem.warehouse.carts
    assert carts
    if carts.batching == "recorded":
        (load, capacity), cart = loads(problem), carts_of(problem)
        total = np.zeros((cart.max() + 1, len(capacity)), np.int64)
        np.add.at(total, cart, load)
        if count := int((total > capacity).any(axis=1).sum()):
            notes.notice(
                f"{counted(count, 'recorded tour')} with more than [carts] allows, each priced as "
                "it was recorded"
            )
    elif (large := oversize(problem)).any():
        names = orders.names()
        assert names is not None
        advice = ". That is most orders, so check the capacities under [carts], and their units"
        notes.notice(
            f"{counted(int(large.sum()), 'order')} larger than a cart ({some(names[large])}), "
            f"each with a tour of its own{advice * bool(2 * large.sum() > len(orders))}"
        )
