"""A coarse floor plan, for the mean-field start.

A *region* is a few bays of an aisle, on levels that cost the same. A *stretch* is something that
an order pays for once if any pick needs it: a part of an aisle or of the cross aisle, or a lift.
Routings other than `traverse` are taken to be `return`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pt_slap.backends.encoding import Encoding
from pt_slap.model.arrays import Ints, codes

Singles = NDArray[np.float32]
"""By region or stretch, then by SKU."""

_BANDS = 5
"""The regions along an aisle. The search that follows settles the exact bay."""


@dataclass(frozen=True, eq=False)
class Regions:
    """Regions are numbered by tier of levels, aisle and band of bays. Some have no slot."""

    of_place: Ints
    shape: tuple[int, int, int]
    pick: Singles
    """By tier, as are the next two."""
    walk: Ints
    lift: Ints
    band_cost: Singles
    """By aisle and band: the walk to it from the band before."""
    sides: list[tuple[Ints, Singles]]
    """The aisles on a side of the depot, nearest first, and the walk to each from the last."""
    lift_cost: float

    def __len__(self) -> int:
        return int(np.prod(self.shape))

    @property
    def stretches(self) -> int:
        per_walk = self.band_cost.size + sum(len(aisles) for aisles, _ in self.sides)
        return int((self.walk.max() + 1) * per_walk + self.lift.max())

    def needs(self, share: Singles) -> Singles:
        """The chance that each SKU needs each stretch, from its chance of being in each region."""
        by_tier, skus = share.reshape(*self.shape, -1), share.shape[1]
        needed = np.zeros((self.stretches, skus), np.float32)
        tracks, sides, lifts = self._split(needed)
        for tier, chances in enumerate(by_tier):
            tracks[self.walk[tier]] += chances
            if self.lift[tier]:
                lifts[self.lift[tier] - 1] += chances.sum(axis=(0, 1))
        for band in reversed(range(self.shape[2] - 1)):
            tracks[:, :, band] += tracks[:, :, band + 1]
        for side, (aisles, _) in zip(sides, self.sides, strict=True):
            side[:, ::-1] = np.cumsum(tracks[:, aisles[::-1], 0], axis=1)
        return needed

    def costs(self, alone: Singles, demand: Singles) -> Singles:
        """What each SKU would cost in each region, if `alone` is how often it alone would need
        each stretch. This overwrites `alone`."""
        tracks, sides, lifts = self._split(alone)
        tracks *= self.band_cost[:, :, None]
        for side, (aisles, cost) in zip(sides, self.sides, strict=True):
            tracks[:, aisles, 0] += np.cumsum(side * cost[:, None], axis=1)
        for band in range(1, self.shape[2]):
            tracks[:, :, band] += tracks[:, :, band - 1]
        costs = np.empty((*self.shape, len(demand)), np.float32)
        for tier, lift in enumerate(self.lift):
            level = self.pick[tier] * demand + (self.lift_cost * lifts[lift - 1] if lift else 0)
            np.add(tracks[self.walk[tier]], level, out=costs[tier])
        return costs.reshape(len(self), -1)

    def _split(self, by_stretch: Singles) -> tuple[Singles, list[Singles], Singles]:
        """Views: by pass, aisle and band; for each side, by pass and aisle; by lift."""
        walks, skus = int(self.walk.max()) + 1, by_stretch.shape[1]
        counts = [self.band_cost.size, *(len(aisles) for aisles, _ in self.sides)]
        tracks, *sides, lifts = np.split(by_stretch, walks * np.cumsum(counts))
        sides = [side.reshape(walks, -1, skus) for side in sides]
        return tracks.reshape(walks, *self.band_cost.shape, skus), sides, lifts


def regions(encoding: Encoding) -> Regions:
    places, aisles, rates = encoding.arrays["place"], encoding.arrays["aisle"], encoding.numbers
    tier = codes(places["lift"], places["pick"])
    example = places[np.unique(tier, return_index=True)[1]]
    if encoding.routing == "traverse":
        band_cost = aisles["length"][:, None] * float(rates["bay_rate"])
    else:
        bands = min(_BANDS, rates["bays"])
        band_cost = np.full((len(aisles), bands), 2.0 * rates["bay_rate"] * rates["bays"] / bands)
    band_cost[:, 0] += rates["visit_rate"]
    shape = (len(example), *band_cost.shape)
    band = (places["bay"] - 1) * shape[2] // rates["bays"]

    sides = []
    for distance in (aisles["offset"], -aisles["offset"]):
        outward = np.argsort(distance, kind="stable")[np.count_nonzero(distance <= 0) :]
        if len(outward):
            sides.append((outward, 2 * np.diff(distance[outward], prepend=0).astype(np.float32)))
    return Regions(
        of_place=np.ravel_multi_index((tier, places["aisle"], band), shape),
        shape=(shape[0], shape[1], shape[2]),
        pick=example["pick"].astype(np.float32),
        walk=example["walk"],
        lift=example["lift"],
        band_cost=band_cost.astype(np.float32),
        sides=sides,
        lift_cost=float(rates["lift_rate"]),
    )
