"""What a search did, for the report and the checkpoint."""

from dataclasses import dataclass

from pt_slap.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class History:
    """A few hundred samples over the run, and totals for each rung from the coldest up.

    Costs and temperatures are in seconds of the search's own objective: the picking time,
    unless orders are weighted or moves have a cost.
    """

    seconds: Floats
    """By sample, as are the next five: the search time so far."""
    steps: Ints
    best: Floats
    cost: Floats
    """Of the cheapest replica at that moment."""
    temperature: Floats
    """Of the coldest rung."""
    acceptance: Floats
    """The share of that round's proposals that were accepted."""
    proposed: Ints
    """By rung, as is the next."""
    accepted: Ints
    exchanges_tried: Ints
    """Between each rung and the next, as is the next."""
    exchanges_accepted: Ints
    round_trips: int
    """How often a replica went from the coldest rung to the hottest and back."""
