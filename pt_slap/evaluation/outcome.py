"""A plan, with all that is needed to decide on it and to carry it out."""

from dataclasses import dataclass, replace

from pt_slap.model.arrays import Floats
from pt_slap.model.cost import Score
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.relocation.move import Move


@dataclass(frozen=True)
class Expectation:
    """The share of the time that a plan should save on the coming orders."""

    saving: float
    low: float
    """With `high`, a 95% prediction interval for a period of `days`."""
    high: float
    realised: float
    """The part of the saving on the search's forecast that this is."""
    days: int

    def scaled(self, share: float) -> "Expectation":
        """For a part of the plan, which has this share of its saving."""
        low, high = sorted((share * self.low, share * self.high))
        return replace(self, saving=share * self.saving, low=low, high=high)


@dataclass(frozen=True)
class Payback:
    """The work of moving, against the expected saving if there is one, and otherwise against the
    saving on the search's own orders."""

    minutes_per_move: float
    work_hours: float
    """Every row of the list of moves counts."""
    hours_saved_per_week: float | None
    """None if the period of the orders is not known."""
    weeks: float | None
    """Until the work is paid back. None if that is not known, or never happens."""
    verdict: str
    """A sentence or two for the reader. It says so when moving is not worth it, and passes no
    judgement on assumed times."""
    period_weeks: float | None = None
    """The time that the orders cover."""
    groups_worth_doing: int | None = None
    """Where to stop for the most gain within a year. None if the period is not known."""
    restock_hours_saved_per_week: float | None = None
    """Restocking's part in the saving on the search's own orders, if it is priced and the period is
    known."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """All times are unweighted, and measured on the problem's own orders."""

    problem: Problem
    plan: Slotting
    reference: Slotting
    """What the plan is compared with. Every ordered SKU has a slot in it."""
    reference_name: str
    """Such as "today's slotting", or "slotting by frequency" for a new warehouse."""
    before: Score
    after: Score
    order_seconds: tuple[Floats, Floats]
    """Before and after: the time of each order, without restocking."""
    moved: int
    """The number of SKUs that end in another slot."""
    moves: tuple[Move, ...]
    payback: Payback
    exact_savings: bool = True
    """If not, the running totals of `moves` are estimates, but for the last."""
    group_minutes: tuple[float, ...] = ()
    """The work done by the end of each group, if the warehouse has minutes of its own."""
    expected: Expectation | None = None
    advised: "Outcome | None" = None
    """That of the first groups alone, if the verdict is to stop after them."""
