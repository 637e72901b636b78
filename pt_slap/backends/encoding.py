"""A problem as the integer tables of `kernels/tables.h`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pt_slap.backends import abi
from pt_slap.backends.abi import Records
from pt_slap.backends.guides import companions, neighbours
from pt_slap.backends.packing import HEAVIEST_LANE, Matrix, pack_orders
from pt_slap.backends.shelving import PINNED, Shelving, shelving
from pt_slap.errors import InputError
from pt_slap.model.arrays import Floats, Ints, codes
from pt_slap.model.geometry import Geometry, measure
from pt_slap.model.problem import Problem
from pt_slap.model.routing import AISLE_BY_AISLE
from pt_slap.model.slotting import EMPTY
from pt_slap.model.warehouse import TICKS_PER_SECOND, ticks


@dataclass(frozen=True, eq=False)
class Encoding:
    """`arrays` and `numbers` are the fields of `Tables`, by name."""

    shelving: Shelving
    matrix: Matrix
    arrays: Mapping[str, NDArray[Any]]
    numbers: Mapping[str, int]
    unit: int
    """In ticks: the largest that divides every time, so that the scale of the times is nothing to
    the search."""
    routing: str = ""
    narrow: bool = False
    """Whether the problem fits the kernels that keep their state in bytes."""

    @property
    def unit_seconds(self) -> float:
        """What one unit of the kernels' cost is worth."""
        return self.unit / TICKS_PER_SECOND / self.matrix.scale

    def in_seconds(self, cost: int) -> float:
        """A slotting's cost, with the time per order, which the kernels leave out."""
        per_order = self.shelving.problem.warehouse.seconds.order
        return float(cost * self.unit_seconds + per_order * self.matrix.total_weight)

    def under(self, routing: str) -> "Encoding":
        """The same problem with another routing, and the narrowest cells that this allows."""
        narrow = _fits_bytes(routing, self.matrix, self.arrays, self.numbers)
        weight = abi.aligned(self.matrix.weight.astype(np.uint8 if narrow else np.int32))
        arrays = {**self.arrays, "weight": weight}
        return replace(self, arrays=arrays, routing=routing, narrow=narrow)

    def host_tables(self) -> Records:
        addresses = {name: abi.address(array) for name, array in self.arrays.items()}
        return abi.pack(abi.TABLES, {**addresses, **self.numbers})


def encode(problem: Problem, weights: Floats | None = None, move_cost: float = 0) -> Encoding:
    """`weights` are by order. A `move_cost` in seconds becomes a whole number of units too."""
    today, seconds = problem.today, problem.warehouse.seconds
    matrix, shelves = pack_orders(problem.orders, len(problem.skus), weights), shelving(problem)
    geometry = measure(today, problem.warehouse)
    cross = math.gcd(*geometry.offset.tolist())
    rates = {"bay": geometry.bay, "visit": ticks(seconds.aisle), "lift": ticks(seconds.lift)}
    unit = math.gcd(*rates.values(), *np.unique(geometry.pick).tolist(), cross, ticks(move_cost))
    unit = unit or TICKS_PER_SECOND

    weight_rank = codes(np.concatenate([problem.skus.weight, today.max_weight[shelves.slots]]))
    sku_weight, limit = np.split(weight_rank, [len(problem.skus)])
    free_box, free_place = _by_kin(shelves.box_kin), _by_kin(shelves.place_kin)
    arrays: dict[str, NDArray[Any]] = {
        "aisle": abi.records(
            abi.AISLE,
            len(geometry.length),
            offset=geometry.offset // unit,
            length=geometry.length,
            far=np.abs(geometry.offset) // (cross or 1),
        ),
        **_floor_tables(shelves, geometry, unit),
        "slot": abi.records(abi.SLOT, len(today), shelf=today.shelf[shelves.slots], limit=limit),
        "box": _boxes(shelves, matrix, sku_weight),
        "mover": free_box[free_box < len(problem.skus)],
        "companion": companions(problem.orders, len(today)),
        "free_box": free_box,
        "free_place": free_place,
    }
    arrays["neighbour"] = neighbours(arrays["place"])
    for name in ("column_word", "column_mask", "row_start", "row_box", "row_mask"):
        arrays[name] = getattr(matrix, name)
    numbers = {
        "aisles": len(geometry.length),
        "places": len(shelves.kind),
        "slots": len(today),
        "words": matrix.words,
        "movers": len(arrays["mover"]),
        "free_boxes": len(free_box),
        "free_places": len(free_place),
        "box_kins": int(shelves.box_kin.max()) + 1,
        "place_kins": int(shelves.place_kin.max()) + 1,
        "walks": int(geometry.walk.max()) + 1,
        "lifts": int(geometry.lift.max()) + 1,
        "bays": int(geometry.length.max()),
        **{f"{name}_rate": rate // unit for name, rate in rates.items()},
        "cross_rate": 2 * cross // unit,
        "weighed": int(sku_weight.max() > limit.min()),
    }
    _check_range(matrix, arrays, numbers)
    return Encoding(shelves, matrix, arrays, numbers, unit).under(problem.warehouse.routing)


def _by_kin(kin: Ints) -> NDArray[np.int32]:
    """Those that have someone to trade with, sorted by kin."""
    free = np.flatnonzero((kin != PINNED) & (np.bincount(kin + 1)[kin + 1] > 1))
    return free[np.argsort(kin[free], kind="stable")].astype(np.int32)


def _floor_tables(shelves: Shelving, geometry: Geometry, unit: int) -> dict[str, Records]:
    today, at = shelves.problem.today, shelves.slots[shelves.first_slot[:-1]]
    return {
        "place": abi.records(
            abi.PLACE,
            len(at),
            pick=geometry.pick[at] // unit,
            aisle=today.aisle[at],
            bay=today.bay[at],
            walk=geometry.walk[at],
            lift=geometry.lift[at],
            kin=shelves.place_kin,
        ),
        "shelf": abi.records(
            abi.SHELF,
            len(at),
            first_slot=shelves.first_slot[:-1],
            slots=np.diff(shelves.first_slot),
            kind=shelves.kind,
        ),
    }


def _boxes(shelves: Shelving, matrix: Matrix, sku_weight: Ints) -> Records:
    today, n_skus = shelves.problem.today, len(sku_weight)
    boxes = abi.records(abi.BOX, len(today), kin=shelves.box_kin, home=-1)
    skus, home = boxes[:n_skus], today.slot_of(n_skus)
    skus["demand"], skus["weight"] = matrix.demand, sku_weight
    skus["first_pair"], skus["end_pair"] = matrix.column_start[:-1], matrix.column_start[1:]
    skus["home"] = np.where(home == EMPTY, -1, np.argsort(shelves.slots)[home])
    return boxes


def _longest_tour(arrays: Mapping[str, Records], numbers: Mapping[str, int]) -> int:
    """More than any pass can cost, even one that a dynamic programme only considers."""
    aisle = 2 * (numbers["bays"] + 1) * numbers["bay_rate"] + numbers["visit_rate"]
    return numbers["aisles"] * aisle + 8 * int(np.abs(arrays["aisle"]["offset"]).max())


def _check_range(matrix: Matrix, arrays: Mapping[str, Records], numbers: Mapping[str, int]) -> None:
    walks = numbers["walks"] * _longest_tour(arrays, numbers)
    per_order = walks + numbers["lifts"] * numbers["lift_rate"]
    picks = int(matrix.demand.sum()) * int(arrays["place"]["pick"].max())
    far = np.abs(arrays["aisle"]["offset"]).max() * 2 // max(numbers["cross_rate"], 1)
    if int(matrix.weight.sum()) * per_order + picks >= 2**61 or far >= 2**30:
        raise InputError(
            "the times and distances are too large to add up exactly over so many orders; "
            "give them with fewer decimals"
        )


def _fits_bytes(
    routing: str, matrix: Matrix, arrays: Mapping[str, Records], numbers: Mapping[str, int]
) -> bool:
    """The limits of `kernels/scalar_lanes.h` and of the models in `kernels/cost/`."""
    places, lines = arrays["place"], matrix.longest_order
    shelves_in_bay = int(np.bincount(codes(places["aisle"], places["bay"])).max())
    picks_in_bay = min(lines, shelves_in_bay * int(arrays["shelf"]["slots"].max()))
    tracks = min(lines, numbers["walks"] * (numbers["aisles"] + 2))
    if routing in AISLE_BY_AISLE:
        distances_fit = arrays["aisle"]["far"].max() <= 127
    else:
        distances_fit = _longest_tour(arrays, numbers) < 2**30
    return bool(
        distances_fit
        and numbers["bays"] <= 127
        and 2 * picks_in_bay <= 255  # halfway through a shelf swap, a bay holds both shelves
        and lines < 2**15
        and 2 * 127 * matrix.demand.max() < 2**31
        and 127 * tracks * abi.LANES * HEAVIEST_LANE < 2**31
    )
