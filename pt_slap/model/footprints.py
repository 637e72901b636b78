"""Regions of the floor, such that a tour costs roughly in proportion to how many it touches.

A place's *footprint* has a bit for each region that it lies in, and a tour's is the union of those.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from pt_slap.model.arrays import Bits, Bools, Floats, Ints, codes, fixed_draws
from pt_slap.model.floor import SECTION, Floor

REGIONS = 512
"""`Footprint::kWords` of the kernels, in bits."""
_THROUGH = {"traverse": 1.0, "s-shape": 1.0, "optimal": 0.4}
"""The share of an aisle's length that any pick in it costs, whatever its bay. The rest depends on
its depth from the nearer end, or under `return` from the front. By default it is 0."""
_BALLS_FOR_A_PICK, _BALLS_FOR_THE_FLOOR = 12, 8
"""The smallest ball has n / (12 * picks) of the n stops, and the largest about n / 8. With fewer
than 4 to a pick, or with larger balls, carts cost 0.5% more."""


class _Regions(NamedTuple):
    """Region `k` has the places `inside(k)`, and touching it costs `ticks[k]`."""

    ticks: Floats
    inside: Callable[[int], Bools]


def footprints(floor: Floor, places: Ints, picks: int) -> Bits:
    """A row of words for each of some places, for tours of about `picks` picks.

    Regions are sampled in proportion to their cost, so each bit stands for the same time.
    """
    lift, pass_ = floor.places.lift[places], floor.places.pass_[places]
    walks = _by_distances(floor, places, picks) if floor.stops else _in_one_block(floor, places)
    kinds = [(regions, pass_ == k) for regions in walks for k in range(floor.passes)]
    lifts = np.full(int(lift.max()), float(floor.lift_time))
    kinds.append((_Regions(lifts, lambda k: lift == k + 1), lift > 0))
    ends = np.cumsum([len(regions.ticks) for regions, _ in kinds])
    total = np.cumsum(np.concatenate([regions.ticks for regions, _ in kinds]))
    bits = np.zeros((REGIONS, len(places)), bool)
    if total[-1] > 0:
        drawn = np.searchsorted(total, (np.arange(REGIONS) + 0.5) * total[-1] / REGIONS)
        for bit, kind in enumerate(np.searchsorted(ends, drawn, "right")):
            regions, on_pass = kinds[kind]
            bits[bit] = on_pass & regions.inside(drawn[bit] - ends[kind] + len(regions.ticks))
    return np.ascontiguousarray(np.packbits(bits, axis=0).T).view(np.uint64)


def _beyond(distance: Ints) -> _Regions:
    """The places that are at least so far out."""
    steps = np.unique(distance[distance > 0])
    return _Regions(np.diff(steps, prepend=0).astype(float), lambda k: distance >= steps[k])


def _in_one_block(floor: Floor, places: Ints) -> Iterator[_Regions]:
    """The places behind each stretch of the cross aisle and of the aisles. Under `return` and
    `traverse`, the regions that a tour touches add up to its walk."""
    aisle, bay, bays = floor.places.aisle[places], floor.places.bay[places], floor.bays
    offset, length = floor.aisles.offset[aisle], floor.aisles.length
    yield _beyond(2 * offset)
    yield _beyond(-2 * offset)
    through = _THROUGH.get(floor.routing, 0.0)
    walked = length if floor.separable else np.full(len(length), bays + 1)
    yield _Regions(floor.visit_time + through * floor.bay_time * walked, lambda k: aisle == k)
    middle = bays if floor.separable else (bays + 1) // 2

    def behind(region: int) -> Bools:
        own, stretch = region // bays, region % bays + 1
        low, high = (stretch, middle) if stretch <= middle else (middle + 1, stretch)
        return np.asarray((aisle == own) & (low <= bay) & (bay <= high))

    exists = (np.arange(bays) < length[:, None]).ravel() | (not floor.separable)
    yield _Regions(exists * 2.0 * (1 - through) * floor.bay_time, behind)


def _by_distances(floor: Floor, places: Ints, picks: int) -> Iterator[_Regions]:
    """Aisles, rings around the start, and balls of all sizes, as in box counting.

    A ball with k of the n stops and radius r stands for n / k such balls, each 2r across. A ring
    counts half of the way to it and back, since the balls count a part of that too.
    """
    assert floor.stops
    stops, distances = floor.stops, floor.stops.distances
    stop = floor.places.aisle[places] * SECTION + floor.places.bay[places] - 1
    aisle, node, count = codes(stops.aisle[stop]), stops.node[stop], len(stops.node)
    yield _Regions(np.full(aisle.max() + 1, float(floor.visit_time)), lambda k: aisle == k)
    yield _beyond((distances.round_trip[node] - distances.round_trip.min()) // 2)

    smallest = max(count // (_BALLS_FOR_A_PICK * picks), 1)
    doublings = (count // (_BALLS_FOR_THE_FLOOR * smallest)).bit_length() + 1
    shift, scale = fixed_draws(2, REGIONS)
    size = smallest << scale % doublings
    centre = stops.node[(np.arange(REGIONS) * count + shift % count) // REGIONS]
    there, back = np.ix_(centre, stops.node), np.ix_(stops.node, centre)
    away = np.minimum(distances.matrix[there], distances.matrix[back].T)
    radius = np.sort(away)[np.arange(REGIONS), np.minimum(size, count - 1)]
    ticks = 2 * radius.astype(float) * distances.unit * count / size / REGIONS
    yield _Regions(ticks, lambda k: away[k, stop] <= radius[k])
