"""The work of moving stock, and a budget for it."""

from dataclasses import dataclass, replace

import numpy as np

from pt_slap.model.arrays import Floats, Texts
from pt_slap.model.warehouse import Moves, Warehouse

_ROUNDING = 1e-9
"""A budget such as 7.1 hours is not an exact number of minutes in binary."""


@dataclass(frozen=True)
class Labour:
    """All times are in minutes."""

    rates: Moves
    budget: float | None = None
    given: bool = False
    """Whether the rates are the site's own."""

    @property
    def refit(self) -> float:
        rates = self.rates
        return rates.minutes if rates.refit_minutes is None else rates.refit_minutes

    def at(self, sizes: Texts) -> Floats:
        """For slots of some sizes. A move takes as long as the slower of its two."""
        rates = self.rates
        return np.array([rates.minutes_by_size.get(size, rates.minutes) for size in sizes], float)


def labour_of(
    warehouse: Warehouse, minutes_per_move: float | None = None, hours: float | None = None
) -> Labour:
    """`minutes_per_move` takes the place of the warehouse's usual minutes."""
    rates = warehouse.moves or Moves()
    return Labour(
        rates if minutes_per_move is None else replace(rates, minutes=minutes_per_move),
        None if hours is None else 60 * hours + _ROUNDING,
        given=warehouse.moves is not None or minutes_per_move is not None,
    )
