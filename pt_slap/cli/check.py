"""`pt-slap check`."""

import json
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pt_slap.cli.inputs import AsJson, Inputs, check_target, print_times, takes_inputs
from pt_slap.cli.options import option
from pt_slap.errors import InputError

if TYPE_CHECKING:
    from pt_slap.model.problem import Problem

_SHOWN = 10
"""The entries printed of each list, so that the output fits a screen."""


@takes_inputs
def check(
    inputs: Inputs,
    as_json: AsJson = False,
    draw: Annotated[
        Path | None, option("FILE", "Draw the floor and a typical tour, as .svg or .html.")
    ] = None,
) -> None:
    """Say how the files were read, and what is wrong with them."""
    from pt_slap.evaluation.inspection import inspect

    if draw is not None:
        _check_target(draw)
    problem = inputs.load(assume=True)
    if draw is not None:
        inputs.refuse_as_target("--draw", draw, problem.audit)
        _draw(problem, draw)
    found = inspect(problem)
    if as_json:
        print(json.dumps(found, indent=2))
    else:
        for table in problem.audit.tables:
            print(table.describe())
            print("  read:", ", ".join(f"{k} from {v!r}" for k, v in table.columns.items()))
            if table.ignored:
                print("  not read:", ", ".join(map(repr, table.ignored)))
        _print_findings(found)
    print_times(problem, sys.stderr if as_json else sys.stdout)
    if draw is not None:
        print(f"\nDrew the floor in {draw}", file=sys.stderr if as_json else sys.stdout)
    if found["shortage"]:
        raise InputError(found["shortage"])


def _check_target(path: Path) -> None:
    if path.suffix.lower() not in (".svg", ".html"):
        raise InputError(f"--draw takes a file that ends in .svg or .html, not {path}")
    check_target("--draw", path)


def _draw(problem: "Problem", path: Path) -> None:
    from pt_slap.evaluation.baselines import reference_slotting
    from pt_slap.report import render_floor
    from pt_slap.writers.files import write_file

    try:
        slotting, name = reference_slotting(problem)
    except InputError:  # Some SKUs find no slot, which `check` goes on to report.
        slotting, name = None, "the slots"
    title = name[0].upper() + name[1:]
    write_file(path, render_floor(problem, slotting, title, path.suffix.lower()).encode())


def _print_findings(found: Mapping[str, Any]) -> None:
    from pt_slap.report.wording import floor_in_words

    dates = ", from {} to {}".format(*found["dates"]) if found["dates"] else ""
    print("\nOrders: {orders:,}, with {lines:,} lines".format_map(found) + dates)
    print("SKUs: {skus:,}".format_map(found))
    extent = (f"{key}: {found[key]:,}" for key in ("aisles", "bays", "levels") if found[key])
    print(f"Slots: {found['slots']:,} ({', '.join(extent)})")
    print("Floor: {}\nRouting: {}".format(*floor_in_words(found["floor"])))
    if found["carts"]:
        print("Carts:", _carts_in_words(found["carts"]))
    if found["restock"]:
        print("Restocking:", _restock_in_words(found["restock"]))
    first = "bay 1 is at the front, level 1" if found["floor"]["blocks"] else "level 1 is"
    _print_table(f"Some locations ({first} on the floor)", found["locations"])
    _print_table("Space by size and zone", found["space"])
    if "flexible" in found["space"][0]:
        print("  A flexible SKU may take several sizes or zones, and is counted in one of them.")
    if found["restock"]:
        kinds = found["restock"]["kinds"]
        _print_table("Kinds of slot", kinds[:_SHOWN])
        if len(kinds) > _SHOWN:
            print(f"  and {len(kinds) - _SHOWN:,} more, which --json lists")

    unslotted = [
        f"{each['sku']!r}: {each['lines']:,} of the lines ({each['share']:.2%})"
        for each in found["skus_with_no_slot"]
    ]
    _print_list("Ordered SKUs with no slot, left out", unslotted)
    if found["skus_to_place"]:
        _print_list("SKUs to place", list(map(repr, found["skus_to_place"])))
    new = set(found["skus_to_place"])
    stocked = [repr(name) for name in found["skus_with_no_history"] if name not in new]
    _print_list("Stocked SKUs with no history", stocked)
    _print_list("Rules broken today", found["broken_rules"])
    if split := found["split_families"]:
        families = [f"{name!r}: {aisles:,} aisles" for name, aisles in split.items()]
        _print_list("Families in several aisles today", families)
    _print_list("Notices", found["notices"], len(found["notices"]))


def _carts_in_words(carts: Mapping[str, Any]) -> str:
    limits = ", ".join(f"{name} {amount:,}" for name, amount in carts["capacity"].items())
    parts = ["as recorded" if carts["batching"] == "recorded" else f"by {carts['batching']}"]
    parts += [f"at most: {limits}"] * bool(limits)
    if carts["tours"]:
        parts.append("tours: {tours:,}, with {orders_per_tour:.1f} orders each".format_map(carts))
    else:
        among = f"{carts['window']:,} consecutive" if carts["window"] else "a day's"
        parts.append(f"made anew for each slotting, among {among} orders")
    return "; ".join(parts)


def _restock_in_words(restock: Mapping[str, Any]) -> str:
    return (
        f"{restock['seconds']:,} s a refill, with {100 * restock['fill']:g}% of a slot's volume "
        f"usable; {restock['units']:,.0f} units picked, and {restock['refills']:,.1f} refills of "
        "today's slots"
    )


def _print_list(title: str, items: Sequence[str], shown: int = _SHOWN) -> None:
    print(f"\n{title}: {len(items):,}" if items else f"\n{title}: none")
    for item in items[:shown]:
        print(" ", item)
    if len(items) > shown:
        print(f"  and {len(items) - shown:,} more, which --json lists")


def _print_table(title: str, rows: Sequence[Mapping[str, Any]]) -> None:
    print(f"\n{title}:")
    names = [name for name in rows[0] if any(row[name] not in ("", None) for row in rows)]
    lines = [names, *([str(row[name]) or "-" for name in names] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    pads = [str.rjust if isinstance(rows[0][name], int | float) else str.ljust for name in names]
    for line in lines:
        cells = (pad(cell, width) for pad, cell, width in zip(pads, line, widths, strict=True))
        print(" ", "  ".join(cells).rstrip())
