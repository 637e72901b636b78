"""A warehouse file to fill in. Until an answer is given, its times still count as assumed."""

from collections.abc import Collection, Mapping
from textwrap import wrap
from typing import Any

import numpy as np
import tomlkit

from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.readers.notes import counted

_MOST_LISTED = 12
"""Levels that an example spells out."""


def questionnaire(problem: Problem, offered: Collection[str]) -> str:
    """`offered` are the columns of SLOTS that only some settings have a use for."""
    today, orders, graph = problem.today, problem.orders, problem.warehouse.graph
    levels = int(today.level.max())
    by_scans = " `pt-slap calibrate` fits them, if the orders' times of day are those of scans."
    follows = "SLOTS has a sequence column, so this follows it. " * ("sequence" in offered)
    in_aisles = '"return": in and out of each aisle from the front. "s-shape": through each aisle. '
    parts = [
        _comment(_found(problem)),
        _comment(
            "Answer by taking the # from a section's lines, and putting in your own values. Those "
            "shown are only examples. Questions 1 to 4 decide whether a saving is real. Then see "
            "the floor with `pt-slap check ORDERS SLOTS --warehouse FILE --draw floor.svg`."
        ),
        "",
        _comment(
            f'1. How do pickers go from pick to pick? {follows}"sequence": in the order of the '
            f'pick list, by the shortest ways. {in_aisles * (not graph)}"optimal": the shortest '
            "tour."
        ),
        'routing = "sequence"' if follows else '# routing = "sequence"',
        "",
        _comment("2. How do they walk?"),
        "# [walk]",
        _example("speed", 1.0, "metres a second, with the cart"),
        *([] if graph else _metres()),
        "",
        _comment("3. How many seconds does the rest take?" + by_scans * (orders.time is not None)),
        "# [seconds]",
        _example("pick", [10] * min(levels, _MOST_LISTED), "one line, by level from the floor up"),
        _example("aisle", 0, "to turn into an aisle, besides the walk"),
        *[_example("lift", 0, "to fetch a lift or a ladder, once a tour")] * (levels > 1),
        _example("order", 20, "for each order: its papers, and putting it down"),
        "",
        *(_graph() if graph else _blocks(today)),
        *[_example("floor_levels", levels, "levels reached without a lift")] * (levels > 1),
        "",
        _comment("5. Does a picker take several orders at once?" + _of_waves(problem)),
        "# [carts]",
        _example("orders", 8, "to a tour"),
    ]
    if orders.quantity is not None and {"litres", "length"} & set(offered):
        parts += [
            "",
            _comment("6. Are slots refilled from a reserve? This needs --skus with volumes."),
        ]
        parts += ["# [restock]", _example("seconds", 180, "for one refill")]
    reading = _lines(problem.audit.reading)
    if any("--facing-bays" in notice for notice in problem.audit.notices):
        reading.append(_example("facing_bays", True, "if odd and even bays face each other"))
    if reading:
        parts += ["", _comment("How the tables are read."), "[input]", *reading]
    return "\n".join(parts) + "\n"


def _found(problem: Problem) -> str:
    today, orders, aisles = problem.today, problem.orders, problem.today.aisle_names
    if today.node is not None:
        floor = f"at {counted(len(set(today.node)), 'node')}, up to"
    else:
        deep = counted(int(today.bay.max()), "bay")
        floor = f"in {counted(len(aisles), 'aisle')} ({aisles[0]} to {aisles[-1]}), up to {deep}"
        floor += " deep and"
    dates = "" if orders.day is None else f", from {orders.day.min()} to {orders.day.max()}"
    return (
        f"Found: {counted(len(today), 'slot')} {floor} {counted(int(today.level.max()), 'level')} "
        f"high; {counted(len(orders), 'order')} with {len(orders.sku) / len(orders):.1f} lines "
        f"each{dates}."
    )


def _metres() -> list[str]:
    return [
        _example("bay", 1.2, "metres: the width of a bay"),
        _example("aisle", 3.0, "metres from the middle of one aisle to that of the next"),
    ]


def _blocks(today: Slotting) -> list[str]:
    aisles = today.aisle_names
    return [
        _comment("4. Where do tours start, and where can pickers change aisles?"),
        "[layout]",
        _example("depot", 0, f"in front of aisle {aisles[0]}; the last aisle is {len(aisles) - 1}"),
        *[_cross_aisles(today)] * bool(today.bay.max() > 1),
    ]


def _graph() -> list[str]:
    return [
        _comment("4. Which paths join the nodes? SLOTS has no bays, so it cannot be read without."),
        "# [floor]",
        _example("paths", "paths.csv", "a table with the columns from, to and metres"),
        _example("start", "dock", "the node where tours start"),
        "[layout]",
    ]


def _comment(text: str) -> str:
    return "\n".join(f"# {line}" for line in wrap(text, 96, break_on_hyphens=False))


def _example(key: str, value: Any, meaning: str) -> str:
    return f"# {f'{key} = {_written(value)}':26}  # {meaning}"


def _written(value: Any) -> str:
    return str(tomlkit.item(value).as_string())


def _lines(reading: Mapping[str, Any]) -> list[str]:
    columns = {f"columns.{name}": header for name, header in reading.get("columns", {}).items()}
    keys = {key: value for key, value in reading.items() if key != "columns"} | columns
    return [f"{key} = {_written(value)}" for key, value in keys.items()]


def _cross_aisles(today: Slotting) -> str:
    """Bay numbers that no aisle has are often those of a cross aisle."""
    bays = np.unique(today.bay)
    gaps = bays[:-1][np.diff(bays) > 1].tolist()
    if 0 < len(gaps) < len(bays) / 4:
        return _example(
            "cross_aisles", gaps, "the bay numbers skip here: is there one behind each?"
        )
    middle = int(bays[-1]) // 2
    return _example("cross_aisles", [middle], 'behind these bays; needs "sequence" or "optimal"')


def _of_waves(problem: Problem) -> str:
    told = " The orders come in waves, and each wave is already taken as one tour."
    return told * any("sales_order" in table.columns for table in problem.audit.tables)
