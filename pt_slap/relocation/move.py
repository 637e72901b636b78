"""The list of moves, and its rows."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pt_slap.model.arrays import Floats, Ints, Texts
from pt_slap.model.slotting import Slotting


@dataclass(frozen=True)
class Move:
    """One row of `moves.csv`."""

    group: int
    """From 1. Work can stop after any group."""
    action: str
    """`move`, or `refit` for an emptied shelf."""
    sku: str
    source: str
    target: str
    saved_seconds: float | None
    """On a group's last row: the total saved so far."""


@dataclass(frozen=True, eq=False)
class MoveList:
    """The texts are by row, as in `Move`."""

    action: Texts
    sku: Texts
    source: Texts
    target: Texts
    group_end: Ints
    """This and the next three are for the start, and for the end of each group: the rows done."""
    saved_seconds: Floats
    minutes: Floats
    """Of work."""
    forecast_seconds: Floats | None
    """The saving by the search's forecast, over as many lines as the orders have."""
    needed: int
    """The leading groups, which put away new SKUs and repair broken rules."""
    exact: bool
    """Whether every running total is. The last one always is."""
    slotting_after: Callable[[int], Slotting] | None = None
    """The slotting after N groups, if the list was made without advice. It is not saved."""
    advised: Slotting | None = None
    """In its place in a list that is saved: the slotting after the groups worth doing, if those
    are not all."""

    @property
    def worth(self) -> Floats:
        """The running saving by which the list is judged."""
        return self.saved_seconds if self.forecast_seconds is None else self.forecast_seconds

    def first(self, groups: int) -> "MoveList":
        """The list, if it ended after N groups."""
        rows, ends, forecast = self.group_end[groups], slice(groups + 1), self.forecast_seconds
        return MoveList(
            *(self.action[:rows], self.sku[:rows], self.source[:rows], self.target[:rows]),
            *(self.group_end[ends], self.saved_seconds[ends], self.minutes[ends]),
            None if forecast is None else forecast[ends],
            min(self.needed, groups),
            self.exact,
        )

    @cached_property
    def moves(self) -> tuple[Move, ...]:
        ends = self.group_end.tolist()
        saved = dict(zip(ends, self.saved_seconds.tolist(), strict=True))
        groups = np.repeat(np.arange(1, len(ends)), np.diff(ends)).tolist()
        rows = zip(groups, self.action, self.sku, self.source, self.target, strict=True)
        return tuple(Move(*row, saved.get(step)) for step, row in enumerate(rows, 1))
