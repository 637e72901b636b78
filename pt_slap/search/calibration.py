"""Fits the range of temperatures to a problem, from the cost of some random swaps."""

import numpy as np

from pt_slap.backends.encoding import Encoding
from pt_slap.backends.ledger import Ledger
from pt_slap.model.arrays import Ints

_SAMPLES = 2000
_HOT, _COLD = 0.2, 0.1


def fit_temperatures(encoding: Encoding, place_of_box: Ints) -> tuple[float, float]:
    """The hottest and the coldest useful temperature, in the kernels' units."""
    movers, free = encoding.arrays["mover"], encoding.arrays["free_box"]
    if not len(movers):
        return 1.0, 1.0
    # Fixed draws: the temperatures are a property of the problem, whatever the seed.
    first, second = (np.random.PCG64(0).random_raw((2, _SAMPLES)) >> 1).astype(np.int64)
    a, kin = movers[first % len(movers)], encoding.shelving.box_kin
    begin, end = (np.searchsorted(kin[free], kin[a], side) for side in ("left", "right"))
    b = free[begin + second % (end - begin)]

    ledger = Ledger(encoding.shelving.problem, place_of_box, encoding=encoding)
    changes = ledger.units(
        2 * np.arange(_SAMPLES + 1),
        np.column_stack([a, b]).ravel(),
        place_of_box[np.column_stack([b, a]).ravel()],
    )
    sizes = np.abs(changes[changes != 0])
    if not len(sizes):
        return 1.0, 0.1
    low, middle = np.quantile(sizes, [0.1, 0.5]).tolist()
    return _HOT * middle, _COLD * low
