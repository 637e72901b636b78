"""The pick history, as a sparse order-by-SKU matrix."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from pt_slap.model.arrays import Bools, Days, Floats, Ints, Texts, offsets, run_starts, spans

NO_TIME = -1
"""In place of a time that is not known. As an unsigned number it is later than any other."""


@dataclass(frozen=True, eq=False)
class Orders:
    """Order `k` picks `sku[start[k]:start[k + 1]]`: at least one SKU, rising, with no repeat.

    Without carts, an order is one tour. The fields after `day` are its *details*: the input may
    lack any of them.
    """

    start: Ints
    sku: Ints
    day: Days | None = None
    """The date of each order, as `datetime64[D]`, if the history has dates."""
    quantity: Floats | None = None
    """The units of each line, above 0, or NaN where they are not known."""
    time: Ints | None = None
    """The time of each line, as `int32` seconds since its order's `day` began, or `NO_TIME`."""
    position: Ints | None = None
    """The rank of each order in the input, by its first line. It identifies the order."""
    packed_names: bytes | None = field(default=None, repr=False)
    """The names by position, in UTF-8 with a NUL between them. Subsets share it."""
    cart: Ints | None = None
    """A number for each order, which those of one cart share, if the batching is `recorded`."""

    @classmethod
    def from_lines(
        cls,
        order: Ints,
        sku: Ints,
        day: Days | None = None,
        *,
        quantity: Floats | None = None,
        time: Ints | None = None,
    ) -> "Orders":
        """Gather lines given in any sequence. `day` is indexed by order number.

        Repeated lines become one, with the sum of their quantities and the earliest of their times.
        Order numbers with no line are skipped.
        """
        keys = order.astype(np.int64) << 32 | sku
        if quantity is None and time is None:
            keys.sort()
            keys = keys[run_starts(keys)]
        else:
            rows = np.argsort(keys, kind="stable").astype(np.int32)
            keys = keys[rows]
            fresh = np.append(True, keys[1:] != keys[:-1])[: len(keys)]
            keys = keys[fresh]
            if quantity is not None:
                quantity = _merged(np.add, quantity.astype(float, copy=False), rows, fresh)
            if time is not None:
                time = _merged(np.minimum, _unsigned(time), rows, fresh).view(np.int32)
        sku = keys.astype(np.int32)
        keys >>= 32
        first = run_starts(keys)
        day = None if day is None else day[keys[first]]
        return cls(np.append(first, len(keys)), sku, day, quantity, time)

    def __len__(self) -> int:
        return len(self.start) - 1

    @property
    def sizes(self) -> Ints:
        """The number of lines of each order."""
        return np.diff(self.start)

    def order_of_line(self) -> Ints:
        """The order that each line belongs to."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.sizes)

    def picks(self, n_skus: int) -> Ints:
        """The number of orders that ask for each SKU."""
        picks = np.zeros(max(n_skus, len(self._picks)), np.int64)
        picks[: len(self._picks)] = self._picks
        return picks

    @cached_property
    def _picks(self) -> Ints:
        return np.bincount(self.sku)

    def units(self, n_skus: int, weights: Ints | Floats | None = None) -> Floats:
        """The units of each SKU that are picked, with each order counted by its weight."""
        assert self.quantity is not None
        counted = self.quantity * (1 if weights is None else np.repeat(weights, self.sizes))
        return np.bincount(self.sku, counted, n_skus).astype(float)

    def batches(self, lines: int) -> Iterator[tuple[int, int]]:
        """The first order and the end of each run of whole orders with about `lines` lines."""
        return pairwise([*run_starts(self.start[:-1] // lines).tolist(), len(self)])

    def names(self) -> Texts | None:
        """The name that each order has in the input."""
        if self.packed_names is None:
            return None
        names = self.packed_names.decode(errors="surrogatepass").split("\0")
        return np.array(names, object)[self.position]

    def first_times(self) -> Ints | None:
        """The earliest known time among the lines of each order, or `NO_TIME`."""
        if self.time is None:
            return None
        return np.minimum.reduceat(_unsigned(self.time), self.start[:-1]).view(np.int32)

    def without_details(self) -> "Orders":
        """Only the SKUs and the days, which are cheaper to copy."""
        return Orders(self.start, self.sku, self.day)

    def take(self, orders: Ints) -> "Orders":
        """Only the given orders, in the given sequence, with their details."""
        sizes = self.start[orders + 1] - self.start[orders]
        return self._subset(orders, spans(self.start[orders], sizes), sizes)

    def renumbered(self, number: Ints) -> "Orders":
        """SKU `s` becomes `number[s]`, which must keep the SKUs in their sequence.

        A negative number drops the SKU's lines, and any order that has no others.
        """
        kept = (number >= 0)[self.sku]
        sizes = np.add.reduceat(kept, self.start[:-1], dtype=np.int64)
        left = self._subset(sizes > 0, kept, sizes[sizes > 0])
        return replace(left, sku=number.astype(np.int32)[left.sku])

    def _subset(self, orders: Ints | Bools, lines: Ints | Bools, sizes: Ints) -> "Orders":
        return Orders(
            start=offsets(sizes),
            sku=self.sku[lines],
            day=None if self.day is None else self.day[orders],
            quantity=None if self.quantity is None else self.quantity[lines],
            time=None if self.time is None else self.time[lines],
            position=None if self.position is None else self.position[orders],
            packed_names=self.packed_names,
            cart=None if self.cart is None else self.cart[orders],
        )


def _unsigned(time: Ints) -> Any:
    """So that a minimum prefers any known time to `NO_TIME`."""
    return time.astype(np.int32, copy=False).view(np.uint32)


def _merged(combine: np.ufunc, values: Any, rows: Ints, fresh: Bools) -> Any:
    """`values[rows]`, where each that is not `fresh` is combined into the one before it."""
    merged, repeats = values[rows[fresh]], np.flatnonzero(~fresh)
    combine.at(merged, repeats - np.arange(1, len(repeats) + 1), values[rows[repeats]])
    return merged
