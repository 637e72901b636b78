"""`pt-slap layout`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from pt_slap.cli.inputs import check_target
from pt_slap.cli.options import option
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
    cross_aisles: Annotated[
        str | None, option("N[,N...]", "A cross aisle runs behind each of these bays.")
    ] = None,
    one_way: Annotated[
        bool, Option("--one-way", help="Odd aisles run to the rear, and even ones to the front.")
    ] = False,
    depot: Annotated[
        float | None, option("POSITION", "Where tours start. The aisles are at 0, 1, 2, ...")
    ] = None,
    depot_cross_aisle: Annotated[
        int | None, option("N", "The cross aisle where they start. Default: 0, the front.")
    ] = None,
    end: Annotated[float | None, option("POSITION", "Where tours end. Default: the depot.")] = None,
    end_cross_aisle: Annotated[
        int | None, option("N", "The cross aisle where they end. Default: the depot's.")
    ] = None,
    warehouse: Annotated[
        Path | None, option("FILE.toml", "Write the warehouse file for this floor too.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="A .csv or .xlsx file. Default: standard output.")
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace files that exist.")] = False,
) -> None:
    """Write a SLOTS file from counts of aisles, bays and levels.

    In a list of bays, slots or sizes, the last value repeats. With cross aisles, one-way aisles, a
    start, an end or --warehouse, the slots get a pick sequence: up one aisle and down the next.
    """
    from pt_slap.writers import write_csv, write_table
    from pt_slap.writers.files import write_file
    from pt_slap.writers.floor import warehouse_text, with_sequence
    from pt_slap.writers.layout import layout_columns

    columns = layout_columns(
        aisles,
        _counts(bays, "--bays"),
        levels,
        _counts(slots_per_shelf, "--slots-per-shelf"),
        sides,
        [size.strip() for size in sizes.split(",")] if sizes else (),
    )
    keys = {
        "cross_aisles": None if cross_aisles is None else _counts(cross_aisles, "--cross-aisles"),
        "one_way": one_way or None,
        "depot": depot,
        "depot_cross_aisle": depot_cross_aisle,
        "end": end,
        "end_cross_aisle": end_cross_aisle,
    }
    given, settings = {key: value for key, value in keys.items() if value is not None}, ""
    if given or warehouse:
        settings = warehouse_text(columns, given)
        columns = with_sequence(columns)
    _check_targets(out, warehouse, overwrite)

    if out is None:
        write_csv(sys.stdout, columns)
    else:
        write_table(out, columns)
        print(f"Wrote {len(columns['slot']):,} slots to {out}")
    if warehouse:
        write_file(warehouse, settings.encode())
        print(f"Wrote the floor to {warehouse}", file=sys.stdout if out else sys.stderr)
    elif settings:
        advice = "SLOTS cannot hold the floor. Put this in the warehouse file, or let --warehouse"
        print(f"{advice} FILE.toml write it:\n\n{settings}", end="", file=sys.stderr)


def _check_targets(out: Path | None, warehouse: Path | None, overwrite: bool) -> None:
    if warehouse and warehouse.suffix.lower() != ".toml":
        raise InputError(f"--warehouse takes a file that ends in .toml, not {warehouse}")
    if out and warehouse and out.resolve() == warehouse.resolve():
        raise InputError("--out and --warehouse must be different files")
    for name, path in ("--out", out), ("--warehouse", warehouse):
        if path:
            check_target(name, path)
            if path.exists() and not overwrite:
                raise InputError(f"{path} exists; give --overwrite to replace it")


def _counts(text: str, option: str) -> list[int]:
    try:
        return [int(count) for count in text.split(",")]
    except ValueError:
        raise InputError(
            f"{option} takes whole numbers, such as 20 or 20,12, not {text!r}"
        ) from None
