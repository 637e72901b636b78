"""The ORDERS table."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools, Ints
from pt_slap.model.orders import NO_TIME
from pt_slap.model.warehouse import Warehouse
from pt_slap.readers.columns.damage import refuse_damage
from pt_slap.readers.columns.dates import UnclearDatesError, read_dates
from pt_slap.readers.columns.numbers import is_nothing, is_zero, quantity_signs
from pt_slap.readers.columns.sites import keep_one_site
from pt_slap.readers.formats.table import Column, Table
from pt_slap.readers.formats.times import DAY_SECONDS
from pt_slap.readers.headers.choices import Choices
from pt_slap.readers.headers.spelling import keys
from pt_slap.readers.headers.vocabulary import OUT, OUT_QUANTITY
from pt_slap.readers.notes import Notes, counted, quoted
from pt_slap.readers.settings import needs, values
from pt_slap.readers.settings.reading import Reading
from pt_slap.readers.tables.key_parts import joining, mention_key_parts
from pt_slap.readers.tables.non_picks import mention_non_picks
from pt_slap.readers.tables.tours import order_name, split_orders, use_tours

_MOSTLY = 0.8
"""With this share of negative quantities, a table is taken for a stock ledger without asking."""
_KEYS_AT_ONCE = 1 << 20
_NEVER = np.iinfo(np.int32).max


@dataclass(frozen=True)
class Period:
    """The days whose orders count, both ends included."""

    since: date | None
    until: date | None
    need_dates: bool

    @classmethod
    def of(cls, since: object, until: object, need_dates: object) -> "Period":
        """From a user's values."""
        first = None if since is None else values.day(since, "since")
        last = None if until is None else values.day(until, "until")
        if first and last and first > last:
            raise InputError(f"since ({first}) is after until ({last})")
        return cls(first, last, values.flag(need_dates, "need_dates"))

    @property
    def limited(self) -> bool:
        return bool(self.since or self.until)


def order_columns(reading: Reading, warehouse: Warehouse, notes: Notes) -> Choices:
    """The user's choice of columns. With carts a wave is a `tour`, and without them the order."""
    chosen = reading.named("orders")
    if chosen.get("tour") and not warehouse.carts:
        notes.notice('orders.tour is not used without [carts] batching = "recorded"')
    return chosen | {"sales_order" if warehouse.carts else "tour": ""}


def keep_picks(
    table: Table, reading: Reading, period: Period, warehouse: Warehouse, notes: Notes
) -> None:
    """Leave out the rows that are not picks of the period.

    The date column then has the day of each row's order, or is gone if that is not always known.
    The table's times count from the beginning of that day.
    """
    carts, setting = warehouse.carts, needs.quantities(warehouse)
    if carts:
        use_tours(table, carts, notes)
    for name in ("order", "sales_order", "sku"):
        if name in table:
            refuse_damage(table, name)
    _use_sales_orders(table, notes)
    _fill_parents(table, notes)
    keep_one_site(table, reading.site)
    table.leave_out(table["sku"].equals(""), "no SKU")
    if not len(table):
        raise InputError(f"{table.source}: column {quoted(table.heading('sku'))} is blank")
    table.refuse(table["order"].equals(""), "order", "is blank, and no row above it has one")
    if "qty" in table:
        _drop_receipts(table)
        _drop_returns(table, reading.pick_sign, setting, notes)
    elif setting:
        raise InputError(
            f"{table.source} has no qty column among {table.header.listing}, "
            f"and {setting} needs the units of each line; name it with --column orders.qty=HEADER"
        )
    if "tour" in table:
        split_orders(table, notes)
    _keep_period(table, reading.date_order, period, bool(carts), notes)
    mention_non_picks(table, notes)
    mention_key_parts(table, notes)


def _use_sales_orders(table: Table, notes: Notes) -> None:
    """A sales order that is in no wave is a tour of its own."""
    if "sales_order" not in table:
        return
    wave, sales = table["order"], table["sales_order"]
    notes.notice(
        f"{table.source}: a tour is one {quoted(table.heading('order'))}, not one "
        f"{quoted(table.heading('sales_order'))}; --column orders.order=HEADER changes that"
    )
    alone = wave.equals("") & ~sales.equals("")
    if alone.any():
        notes.notice(
            f"{table.at(alone)}: {counted(int(alone.sum()), 'row')} with a blank "
            f"{quoted(table.heading('order'))}; there, each sales order is a tour"
        )
        names = wave.values + [f"\0{name}" for name in sales.values]  # No cell has a NUL.
        code = np.where(alone, sales.code + len(wave.values), wave.code)
        table.columns["order"] = Column(names, code).take(np.ones(len(table), bool))


def _fill_parents(table: Table, notes: Notes) -> None:
    """Odoo and ERPNext give an order's own cells on its first line only."""
    blank = table["order"].equals("")
    if not blank.any():
        return
    if (children := blank & ~table["sku"].equals("")).any():
        notes.notice(
            f"{table.at(children)}: {counted(int(children.sum()), 'row')} with a blank order, "
            "each read as part of the order above it"
        )
    row = np.arange(len(table), dtype=np.int32)
    table.fill_from(np.maximum.accumulate(np.where(blank, 0, row)))


def _drop_receipts(table: Table) -> None:
    """In a ledger with a column for each direction, a receipt has nothing going out."""
    if not {*OUT, *OUT_QUANTITY}.isdisjoint(keys(table.heading("qty"))):
        receipts = table["qty"].where(lambda text: is_nothing(text) or is_zero(text))
        table.leave_out(receipts & ~receipts.all(), "nothing going out")


def _drop_returns(table: Table, pick_sign: str | None, setting: str, notes: Notes) -> None:
    """Picks are the positive rows, unless the table is a ledger of stock going out.

    `setting` is the one that needs quantities, if any does. A 0 may then be one that is missing.
    """
    sign, unsaid = quantity_signs(table, not setting), bool(setting) and pick_sign is None
    if unsaid and (zero := sign == 0).any():
        raise InputError(
            f"{table.at(zero)}: the quantity is 0 for {table.names(zero)}, and {setting} needs it; "
            "give the units picked, or leave such rows out with --pick-sign positive (or "
            "negative, for a stock ledger)"
        )
    negative, positive = sign < 0, sign > 0
    twin = np.zeros(len(table), bool)
    if negative.any():
        line = table["order"].code.astype(np.int64) << 32 | table["sku"].code
        twin[negative] = _among(line[negative], line[positive])
        twin[positive] = _among(line[positive], line[negative])
    lone, positives = int((negative & ~twin).sum()), int(positive.sum())
    if pick_sign is None and lone > positives:
        share = lone / (lone + positives)
        told = f"{table.at(negative)}: {share:.0%} of the quantities are negative"
        if share < _MOSTLY:
            notes.doubt(
                f"{told}; give --pick-sign negative if they are the picks, or else positive",
                "negative",
                pick_sign="negative",
            )
        else:
            notes.notice(f"{told}, and are read as the picks; --pick-sign changes that")
        pick_sign = "negative"

    if pick_sign == "negative":
        picks = negative
    elif 2 * (twin & positive).sum() > positives:
        notes.notice(f"{table.source}: a negative row and its positive twin are read as one pick")
        picks = np.where(twin, negative, positive)  # The negative one names the slot picked from.
    else:
        picks, twin = positive, twin & False
    if not picks.any():
        advice = "" if setting else "; --column orders.qty= ignores the column"
        raise InputError(
            f"{table.source}: no quantity under {quoted(table.heading('qty'))} is "
            f"{pick_sign or 'positive'}{advice}"
        )
    if unsaid and (returns := negative & ~picks).any():
        notes.notice(
            f"{table.at(returns)}: negative quantities of {table.names(returns)} are left out as "
            "returns; make them positive if they are picks"
        )
    table.leave_out(twin & ~picks, "twin of a pick")
    table.leave_out(~picks[picks | ~twin], "return or zero quantity")


def _among(keys: Ints, others: Ints) -> Bools:
    """This sorts `others` in place, and works in blocks, as memory is at its peak here."""
    others.sort()
    found = np.zeros(len(keys), bool)
    for first in range(0, len(keys) if len(others) else 0, _KEYS_AT_ONCE):
        block = slice(first, first + _KEYS_AT_ONCE)
        found[block] = others.take(np.searchsorted(others, keys[block]), mode="clip") == keys[block]
    return found


def _keep_period(
    table: Table, order: str | None, period: Period, carts: bool, notes: Notes
) -> None:
    needed = period.need_dates or period.limited
    if "date" not in table:
        if needed:
            raise InputError(
                f"{table.source} has no date column, and dates are needed; "
                "name it with --column orders.date=HEADER"
            )
        if carts:
            notes.notice(
                f"{table.source} has no date column, so carts take its orders as those of one "
                "day; --column orders.date=HEADER names one"
            )
        return
    try:
        day = table.columns["date"] = _order_days(table, order, "order" if carts else "tour", notes)
        undated = day.equals("")
        if undated.any() and not period.limited:
            name = order_name(table["order"][undated.argmax()])
            raise UnclearDatesError(
                f"{table.at(undated)}: order {quoted(name)} has no date; --since leaves out such "
                "orders"
            )
    except UnclearDatesError as error:
        if needed:
            raise InputError(str(error)) from None
        if carts:
            raise InputError(
                f"{error}. No cart spans two days, so [carts] needs the dates; --column "
                "orders.date= takes all orders as those of one day"
            ) from None
        notes.notice(f"{error}. Dates are not needed here, and are ignored")
        del table.columns["date"]
        table.time = None
        return

    first, last = str(period.since or date.min), str(period.until or date.max)
    known = [text for text in day.values if text]
    if not any(first <= text <= last for text in known):
        span = f"its orders are from {min(known)} to {max(known)}" if known else "it has no dates"
        raise InputError(f"{table.source} has no orders in the period that is asked for; {span}")
    table.leave_out(undated, "no date")
    outside = table["date"].where(lambda text: not first <= text <= last)
    table.leave_out(outside, "outside the period")


def _order_days(table: Table, date_order: str | None, whole: str, notes: Notes) -> Column:
    """The earliest day of each row's order, as YYYY-MM-DD, or blank."""
    dates = read_dates(table, date_order, notes)
    line_day = np.where(np.isnat(dates), _NEVER, dates.view(np.int64)).astype(np.int32)[
        table["date"].code
    ]
    order = table["order"]
    day = np.full(len(order.values), _NEVER, np.int32)
    np.minimum.at(day, order.code, line_day)
    later = (line_day > day[order.code] + np.int32(1)) & (line_day != _NEVER)
    if later.any():
        name = order_name(order[later.argmax()])
        notes.notice(
            f"{table.at(later)}: order {quoted(name)} has lines that are days "
            f"apart ({counted(len(np.unique(order.code[later])), 'such order')}). Each is read as "
            f"one {whole}, on its first day; if the numbers are reused, give "
            + joining(table, "order", table.heading("date"))
        )
    if table.time is not None:
        table.time = _since_first_day(table.time, line_day, day[order.code])
    days, code = np.unique(day, return_inverse=True)
    texts = ["" if each == _NEVER else str(np.datetime64(each, "D")) for each in days.tolist()]
    return Column(texts, code.astype(np.int32)[order.code])


def _since_first_day(time: Ints, line_day: Ints, first_day: Ints) -> Ints | None:
    """None if all times are midnight, as that is how many programs write a plain date."""
    if time.max() <= 0:
        return None
    later = np.flatnonzero((line_day != first_day) & (time != NO_TIME))
    seconds = time[later] + (line_day[later].astype(np.int64) - first_day[later]) * DAY_SECONDS
    time[later] = np.where(seconds < _NEVER, seconds, NO_TIME)
    time[line_day == _NEVER] = NO_TIME
    return time
