"""Which moves a round proposes, and how often: the settings of `kernels/proposer.h`."""

import numpy as np

from pt_slap.backends.encoding import Encoding
from pt_slap.search.calibration import Scale

_PLAIN_SHELF_SHARE = 0.05
_SHELF_SHARE, _REFIT_SHARE = 0.02, 0.12
"""Shelf swaps gain far more where they can bring shelves of many containers to the best places."""
_NEAR, _FLIP, _HOME = 0.9, 0.2, 0.1
_SHELF_MARGIN = 1.4
"""Times the hottest temperature."""
_FLOOR, _CAP = 4.0, 800.0
"""An SKU is worth proposing while its demand times the stake is between so many temperatures.
Below, it is molten, and moving it achieves nothing. Above, it is frozen, and dear to price."""
_WHOLE = 65536


class Proposals:
    """Unless it is `tuned`, this gives the paper's proposals: uniform, and priced exactly."""

    def __init__(self, encoding: Encoding, scale: Scale, tuned: bool, counts_moves: bool) -> None:
        self._demand = encoding.matrix.demand[encoding.arrays["mover"]]
        self._stake, self._windowed = scale.stake, tuned and not counts_moves
        shelf_share = _REFIT_SHARE if encoding.shelving.refits else _SHELF_SHARE
        self._numbers = {
            "counts_moves": counts_moves,
            "shelf_share": round(_WHOLE * (shelf_share if tuned else _PLAIN_SHELF_SHARE)),
            "near_share": round(_WHOLE * _NEAR) * tuned,
            "flip_share": round(_WHOLE * _FLIP),
            "home_share": round(_WHOLE * _HOME) * (tuned and counts_moves),
            "shelf_margin": round(_SHELF_MARGIN * scale.hot) if tuned else -1,
        }

    def at(self, temperature: float) -> dict[str, int]:
        """For a temperature in the kernels' units."""
        demand, first, end, busiest = self._demand, 0, len(self._demand), 2**62
        if self._windowed and temperature > 0 and end:
            # The window always has the SKUs around the upper quartile, so it is never narrow.
            quietest = min(_FLOOR * temperature / self._stake, demand[end * 6 // 10])
            busiest = int(max(_CAP * temperature / self._stake, demand[end * 8 // 10]))
            first, end = np.searchsorted(demand, [int(quietest), busiest + 1]).tolist()
        return self._numbers | {"first_mover": first, "end_mover": end, "busiest": busiest}
