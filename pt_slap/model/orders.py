"""The pick history, as a sparse order-by-SKU matrix."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pt_slap.model.arrays import Days, Ints, offsets, run_starts, spans


@dataclass(frozen=True, eq=False)
class Orders:
    """Order `k` picks `sku[start[k]:start[k + 1]]`: at least one SKU, rising, with no repeat."""

    start: Ints
    sku: Ints
    day: Days | None = None
    """The date of each order, as `datetime64[D]`, if the history has dates."""

    @classmethod
    def from_lines(cls, order: Ints, sku: Ints, day: Days | None = None) -> "Orders":
        """Gather lines given in any sequence. `day` is indexed by order number.

        Repeated lines become one, and order numbers with no line are skipped.
        """
        keys = np.sort(order.astype(np.int64) << 32 | sku)
        keys = keys[run_starts(keys)]
        first = run_starts(keys >> 32)
        return cls(
            start=np.append(first, len(keys)),
            sku=(keys & 0xFFFFFFFF).astype(np.int32),
            day=None if day is None else day[keys[first] >> 32],
        )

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
        return np.bincount(self.sku, minlength=n_skus)

    def batches(self, lines: int) -> Iterator[tuple[int, int]]:
        """The first order and the end of each run of whole orders with about so many lines."""
        return pairwise([*run_starts(self.start[:-1] // lines).tolist(), len(self)])

    def take(self, orders: Ints) -> "Orders":
        """Only the given orders, in the given sequence."""
        sizes = self.start[orders + 1] - self.start[orders]
        return Orders(
            start=offsets(sizes),
            sku=self.sku[spans(self.start[orders], sizes)],
            day=None if self.day is None else self.day[orders],
        )
