"""Dataclasses as the structs of the kernels. A field has 64 bits, and an array is a pointer."""

from collections.abc import Callable, Iterator
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


def address(array: NDArray[Any]) -> int:
    """Where an array is. The caller keeps it alive."""
    if not array.flags.c_contiguous:
        raise ValueError("the kernels take only contiguous arrays")
    return array.ctypes.data


def members(struct: Any) -> Iterator[NDArray[Any] | int]:
    """The arrays and numbers of a struct, in the order of its memory."""
    for field in fields(struct):
        value = getattr(struct, field.name)
        yield from members(value) if is_dataclass(value) else [value]


def words(kind: Any) -> int:
    """The size of a type of struct."""
    return sum(words(field.type) if is_dataclass(field.type) else 1 for field in fields(kind))


def pack(struct: Any, locate: Callable[[NDArray[Any]], int] = address) -> NDArray[np.int64]:
    """A struct as the kernels read it. `locate` gives the address of each array."""
    values = (locate(each) if isinstance(each, np.ndarray) else each for each in members(struct))
    return np.fromiter(values, np.int64)
