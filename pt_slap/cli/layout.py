"""`pt-slap layout`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from pt_slap.errors import InputError


def layout(
    aisles: Annotated[int, Option(metavar="N", help="The number of aisles.")],
    bays: Annotated[str, Option(metavar="N[,N...]", help="Bays, in all aisles or in each.")],
    levels: Annotated[int, Option(metavar="N", help="Levels, the floor included.")],
    slots_per_shelf: Annotated[
        str, Option(metavar="N[,N...]", help="Slots on a shelf, on all levels or on each.")
    ] = "1",
    sides: Annotated[int, Option(metavar="1|2", help="Sides of an aisle with shelves.")] = 1,
    sizes: Annotated[
        str | None, Option(metavar="NAME[,NAME...]", help="Slot sizes, on all levels or on each.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="A .csv or .xlsx file. Default: standard output.")
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace FILE if it exists.")] = False,
) -> None:
    """Write a SLOTS file from counts of aisles, bays and levels.

    In a list, the last value repeats.
    """
    from pt_slap.writers import write_csv, write_table
    from pt_slap.writers.layout import layout_columns

    columns = layout_columns(
        aisles,
        _counts(bays, "--bays"),
        levels,
        _counts(slots_per_shelf, "--slots-per-shelf"),
        sides,
        [size.strip() for size in sizes.split(",")] if sizes else (),
    )
    if out is None:
        write_csv(sys.stdout, columns)
        return
    if out.is_dir() or not out.parent.is_dir():
        raise InputError(f"--out {out} must be a file in a folder that exists")
    if out.exists() and not overwrite:
        raise InputError(f"{out} exists; give --overwrite to replace it")
    write_table(out, columns)
    print(f"Wrote {len(columns['slot']):,} slots to {out}")


def _counts(text: str, option: str) -> list[int]:
    try:
        return [int(count) for count in text.split(",")]
    except ValueError:
        raise InputError(
            f"{option} takes whole numbers, such as 20 or 20,12, not {text!r}"
        ) from None
