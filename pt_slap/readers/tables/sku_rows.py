"""From the rows of SKUS, where an SKU may be repeated, to one value for each SKU."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pt_slap.model.arrays import Ints, first_in_group
from pt_slap.readers.formats.table import Table


def by_sku(
    table: Table, sku: Ints, name: str, cells: NDArray[Any], otherwise: NDArray[Any]
) -> NDArray[Any]:
    """`sku` and `cells` are by row. An SKU whose cells are all `""` or NaN has `otherwise`."""
    given = cells != "" if cells.dtype == object else ~np.isnan(cells)
    differs = given & (cells != cells[first_in_group(sku, given)])
    table.refuse(differs, "sku", f"is also on an earlier {table.unit}, with another {name}")
    merged = otherwise.copy()
    merged[sku[given]] = cells[given]
    return merged
