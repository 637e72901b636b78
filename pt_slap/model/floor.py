"""The floor as a search sees it: places, the nodes that they are picked from, and times."""

from dataclasses import dataclass, replace

import numpy as np

from pt_slap.model.arrays import Ints, codes, first_rows
from pt_slap.model.geometry import measure
from pt_slap.model.routing import AISLE_BY_AISLE, INSERTION, reroutes
from pt_slap.model.slotting import Slotting
from pt_slap.model.stops import Stops
from pt_slap.model.warehouse import Warehouse, ticks

SECTION = 16
"""The stops in a section, so that their costs fill a vector or two: `kSection` of the kernels."""
_SHARED_LEGS = 0.4
"""A detour from a route of several stops is shorter than a round trip of its own. At the default
budget, 0.6 or 1 gives plans up to 3% costlier. At a fifth of it, they do a little better."""


@dataclass(frozen=True, eq=False)
class Aisles:
    """Numbered along the cross aisle.

    On a floor with `Stops`, they are its *sections*: each has `SECTION` consecutive stops for bays.
    """

    offset: Ints
    """The walk from the depot, negative on the low side."""
    length: Ints


@dataclass(frozen=True, eq=False)
class Places:
    """Place `k` is where shelf `k` stands today."""

    aisle: Ints
    bay: Ints
    pass_: Ints
    lift: Ints
    """0 on the floor levels. Places with the same higher number share one use of the lift."""
    tier: Ints
    """Places of one tier have the same lift and the same time for a pick."""
    node: Ints
    """Where the picker stands. Nodes are numbered by pass, aisle and bay."""


@dataclass(frozen=True, eq=False)
class Floor:
    """Times are in ticks."""

    routing: str
    """One of `KERNEL_ROUTINGS`."""
    aisles: Aisles
    places: Places
    stops: Stops | None
    tier_pick: Ints
    tier_lift: Ints
    """Rising."""
    bay_time: int
    visit_time: int
    lift_time: int

    @property
    def separable(self) -> bool:
        """Whether the walk in one aisle does not depend on the others."""
        return self.routing in AISLE_BY_AISLE

    @property
    def approximate(self) -> bool:
        """Whether the kernels' tours may be longer than the scorer's."""
        return self.routing == INSERTION

    def scorer_is_exact(self, picks: int) -> bool:
        """Whether the scorer needs no heuristic for a tour with this number of picks."""
        return not (self.approximate and self.stops) or self.stops.distances.is_exact(picks)

    @property
    def bays(self) -> int:
        return int(self.aisles.length.max())

    @property
    def passes(self) -> int:
        return int(self.places.pass_.max()) + 1

    @property
    def _span(self) -> int:
        """The walk along the cross aisle, past all aisles and the depot."""
        return int(max(self.aisles.offset[-1], 0) - min(self.aisles.offset[0], 0))

    @property
    def longest_pass(self) -> int:
        """A bound in one block: twice through each aisle, and twice along each cross aisle."""
        aisle = 2 * (self.bays + 1) * self.bay_time + self.visit_time
        return len(self.aisles.length) * aisle + 4 * self._span

    def longest_walk(self, picks: int) -> int:
        """A bound on all passes of a tour."""
        return picks * self.dearest_stop if self.stops else self.passes * self.longest_pass

    @property
    def dearest_stop(self) -> int:
        """A bound on what one more pick adds to the walk. In one block, it changes the way in which
        at most two aisles are walked."""
        if self.stops:
            return 2 * self.stops.distances.longest * self.stops.distances.unit + self.visit_time
        return 4 * (self.bays + 1) * self.bay_time + self.visit_time + 4 * self._span

    @property
    def dearest_pick(self) -> int:
        """A bound on what one more pick adds to a tour: its walk, a lift and the pick itself."""
        return self.dearest_stop + self.lift_time + int(self.tier_pick.max())

    @property
    def cost_scale(self) -> float:
        """What a pick in an average place adds to a tour that has no other pick nearby, beyond
        what it would add in the best place."""
        places = self.places
        if self.stops:
            alone = self.stops.distances.round_trip[self.stops.node]
            walk = (
                _SHARED_LEGS * (alone - alone.min())[places.aisle * SECTION + places.bay - 1].mean()
            )
        else:
            distance = np.abs(self.aisles.offset)[places.aisle]
            walk = 2 * (self.bay_time * places.bay.mean() + (distance - distance.min()).mean())
        level = self.tier_pick[places.tier] + self.lift_time * (places.lift > 0)
        return float(self.visit_time + walk + level.std() / 4)

    def surrogate(self) -> "Floor | None":
        """The same floor under `return`, unless that is its routing.

        Where tours visit every aisle, a pick costs the same anywhere under a routing that walks
        whole aisles, and a search has no slope to follow. Under `return`, a pick costs less the
        more others share its aisle. It is also several times faster than a coupled routing.
        """
        return None if self.routing == "return" or self.stops else replace(self, routing="return")


def floor_of(slotting: Slotting, warehouse: Warehouse) -> Floor:
    geometry = measure(slotting, warehouse)
    slot, stops = first_rows(slotting.shelf), geometry.stops
    if stops:
        aisle, bay = np.divmod(stops.of_slot[slot], SECTION)
        bay, sections = bay + 1, int(aisle.max()) + 1
        aisles = Aisles(np.zeros(sections, np.int64), np.full(sections, SECTION))
    else:
        along = np.argsort(geometry.offset, kind="stable")
        aisle, bay = np.argsort(along)[slotting.aisle[slot]], slotting.bay[slot]
        aisles = Aisles(geometry.offset[along], geometry.length[along])
    pass_, lift, pick = geometry.pass_[slot], geometry.lift[slot], geometry.pick[slot]
    tier = codes(lift, pick)
    of_tier = first_rows(tier)
    return Floor(
        routing=INSERTION if reroutes(warehouse) else warehouse.routing,
        aisles=aisles,
        places=Places(aisle, bay, pass_, lift, tier, codes(pass_, aisle, bay)),
        stops=stops,
        tier_pick=pick[of_tier],
        tier_lift=lift[of_tier],
        bay_time=0 if stops else geometry.bay,
        visit_time=ticks(warehouse.seconds.aisle),
        lift_time=ticks(warehouse.seconds.lift),
    )
