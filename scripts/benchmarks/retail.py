"""The retail case: real orders in an invented warehouse.

The orders are the Online Retail data set (D. Chen, doi:10.24432/C5BW33, CC BY 4.0), as CSV. The
warehouse stocks every SKU of the data set, slotted by frequency in the earlier orders.
"""

from itertools import product
from pathlib import Path

import pandas as pd

import pt_slap

AISLES, BAYS, LEVEL_PAIRS, PER_SHELF = range(1, 14), range(1, 21), ((1, 2), (3, 4)), range(1, 5)


def read_picks(path: Path) -> pd.DataFrame:
    """Without cancellations, returns and service codes."""
    raw = pd.read_csv(path, dtype=str).dropna(subset=["InvoiceNo", "StockCode"])
    sold = raw.InvoiceNo.str.isdigit() & (raw.Quantity.astype(float) > 0)
    raw = raw[sold & raw.StockCode.str[:5].str.isdigit()]
    columns = {"order": raw.InvoiceNo, "sku": raw.StockCode.str.upper()}
    return pd.DataFrame(columns | {"date": raw.InvoiceDate.str[:10]}).drop_duplicates()


def cases(picks: pd.DataFrame, month: str) -> tuple[pt_slap.Problem, pt_slap.Problem]:
    """The orders up to the end of a month, and those of the month after."""
    months = picks.date.str[:7]
    earlier, later = picks[months <= month], picks[months == months[months > month].min()]
    counts = earlier.sku.value_counts().to_dict()
    busiest = iter(sorted(set(picks.sku), key=lambda sku: (-counts.get(sku, 0), sku)))
    slots = [
        {"slot": f"A{a:02}-{b:02}-{up}-{k}", "aisle": a, "bay": b, "level": up}
        | {"sku": next(busiest, "")}
        for levels in LEVEL_PAIRS
        for a, b, up, k in product(AISLES, BAYS, levels, PER_SHELF)
    ]
    return pt_slap.load(earlier, slots), pt_slap.load(later, slots)
