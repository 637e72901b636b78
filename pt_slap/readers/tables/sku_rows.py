"""From the rows of SKUS, where an SKU may be repeated, to one value for each SKU."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pt_slap.model.arrays import Ints
from pt_slap.readers.formats.table import Table


def by_sku(
    table: Table, sku: Ints, name: str, cells: NDArray[Any], otherwise: NDArray[Any]
) -> NDArray[Any]:
    """`sku` and `cells` are by row. An SKU whose cells are all `""` or NaN has `otherwise`."""
    rows = np.flatnonzero(cells != "" if cells.dtype == object else ~np.isnan(cells))
    merged = otherwise.copy()
    merged[sku[rows[::-1]]] = cells[rows[::-1]]
    differs = np.zeros(len(table), bool)
    differs[rows] = merged[sku[rows]] != cells[rows]
    table.refuse(differs, "sku", f"is also on an earlier {table.unit}, with another {name}")
    return merged
