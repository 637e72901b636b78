"""An empty SLOTS table for a regular warehouse."""

from collections.abc import Sequence
from itertools import product
from typing import Any

from pt_slap.errors import InputError
from pt_slap.readers import limits


def layout_columns(
    aisles: int,
    bays: Sequence[int],
    levels: int,
    per_shelf: Sequence[int] = (1,),
    sides: int = 1,
    sizes: Sequence[str] = (),
) -> dict[str, list[Any]]:
    """`bays` is by aisle, and `per_shelf` and `sizes` by level. The last value of each repeats."""
    _check("--aisles", [aisles], limits.AISLES)
    _check("--levels", [levels], limits.LEVELS)
    _check("--sides", [sides], 2)
    _check("--bays", bays, limits.BAYS)
    _check("--slots-per-shelf", per_shelf, limits.SLOTS)
    bays = _repeated("--bays", bays, aisles, "aisles")
    per_shelf = _repeated("--slots-per-shelf", per_shelf, levels, "levels")
    by_level = _repeated("--sizes", sizes or [""], levels, "levels")
    if (total := sum(bays) * sides * sum(per_shelf)) > limits.SLOTS:
        raise InputError(f"that would be {total:,} slots, and the limit is {limits.SLOTS:,}")

    digits = max(2, len(str(aisles))), max(2, len(str(max(bays))))
    rows = []
    for aisle, length in enumerate(bays, 1):
        faces = "LR" if sides == 2 else [""]
        for bay, side, level in product(range(1, length + 1), faces, range(1, levels + 1)):
            shelf = f"A{aisle:0{digits[0]}}{side}-{bay:0{digits[1]}}-{level}"
            place = str(aisle), bay, level, side, by_level[level - 1], ""
            rows += [(f"{shelf}-{k + 1}", *place) for k in range(per_shelf[level - 1])]
    names = "slot", "aisle", "bay", "level", "side", "size", "sku"
    columns = zip(names, zip(*rows, strict=True), strict=True)
    return {name: list(cells) for name, cells in columns if name == "sku" or any(cells)}


def _check(option: str, counts: Sequence[int], most: int) -> None:
    for count in counts:
        if not 1 <= count <= most:
            raise InputError(f"{option} must be from 1 to {most:,}, not {count}")


def _repeated(option: str, values: Sequence[Any], length: int, things: str) -> list[Any]:
    if len(values) > length:
        raise InputError(f"{option} has {len(values)} values, but --{things} is {length}")
    return [*values, *[values[-1]] * (length - len(values))]
