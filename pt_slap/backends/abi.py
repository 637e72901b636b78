"""The structs of `kernels/tables.h`, as NumPy types. Pointers are plain addresses."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Records = NDArray[np.void]
Rows = NDArray[np.int32]
"""Replicas, one to a row, as `kernels/replica.h` lays them out."""

LANES = 64


def _struct(wide: str, narrow: str = "") -> np.dtype[np.void]:
    """64-bit fields, then 32-bit ones."""
    return np.dtype(
        [(name, np.int64) for name in wide.split()] + [(name, np.int32) for name in narrow.split()]
    )


AISLE = _struct("offset", "length far")
PLACE = _struct("pick", "aisle bay walk lift kin unused")
SHELF = _struct("", "first_slot slots kind")
SLOT = _struct("", "shelf limit")
BOX = _struct("demand", "first_pair end_pair kin weight home unused")
GROUP = _struct("", "first_seat seats steps")
ACCOUNT = _struct("cost moved accepted")
SCRATCH_SIZE = _struct("hot cold counts")

TABLES = _struct(
    """aisle place shelf slot box column_word column_mask row_start row_box row_mask weight
    mover companion neighbour free_box free_place
    aisles places slots words movers free_boxes free_places box_kins place_kins walks lifts bays
    bay_rate visit_rate lift_rate cross_rate weighed"""
)
ROUND = _struct(
    """group seat_of_aisle aisle_in_seat key heat spare before now
    groups odd_steps counts_moves move_cost quietest busiest
    shelf_share near_share flip_share peer_share home_share shelf_margin"""
)


def records(struct: np.dtype[np.void], count: int, **columns: Any) -> Records:
    """An array of structs. Fields that are not given are 0."""
    array = np.zeros(count, struct)
    for name, column in columns.items():
        array[name] = column
    return array


def pack(struct: np.dtype[np.void], values: Mapping[str, int]) -> Records:
    """One struct, of which every field must be given."""
    return np.array([tuple(values[name] for name in struct.names or ())], struct)


def aligned(array: NDArray[Any]) -> NDArray[Any]:
    """A copy that begins on a cache line, as whole words must."""
    memory = np.empty(array.nbytes + 64, np.uint8)
    copy = memory[-address(memory) % 64 :][: array.nbytes].view(array.dtype)
    copy[:] = array
    return copy


def address(array: NDArray[Any]) -> int:
    """Where an array is. The caller keeps it alive."""
    if not array.flags.c_contiguous:
        raise ValueError("the kernels take only contiguous arrays")
    return array.ctypes.data
