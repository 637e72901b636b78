"""A slotting problem: the orders, today's slotting, the SKUs and the cost model."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pt_slap.model.arrays import Bools, Floats, Ints, Texts
from pt_slap.model.audit import Audit
from pt_slap.model.orders import Orders
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import Warehouse


@dataclass(frozen=True, eq=False)
class Skus:
    """One row per SKU that a plan must hold, with what it asks of a slot.

    An SKU goes only to a slot whose size and zone equal its own, `""` included, or one of the
    alternatives that it lists, as in `small|large`. Under restocking, no size means any.
    """

    name: Texts
    size: Texts
    zone: Texts
    weight: Floats
    """0 where it is not known."""
    litres: Floats | None = None
    """Of one unit, if restocking or the carts need it."""
    dimensions: Floats | None = None
    """A row of length, width and height in centimetres, or of NaN where only litres are known."""
    apart: Texts | None = None
    """Each rule's column is there only if `Rules` names it. `""` is under no rule."""
    bottom_first: Floats | None = None
    """NaN is under no rule."""
    together: Texts | None = None
    expected_lines: Floats | None = None
    """Over a period as long as the orders cover, or NaN. With `like`, it is the forecast for SKUs
    with no order lines. Both are there, or neither."""
    like: Texts | None = None
    """An ordered SKU, or `""`. This one is expected in similar orders, and by default as often."""
    description: Texts | None = None
    """For people to read, or `""`. It has no part in any cost."""

    def __len__(self) -> int:
        return len(self.name)

    @property
    def has_forecast(self) -> Bools:
        """The SKUs whose demand is given, even as none."""
        if self.expected_lines is None or self.like is None:
            return np.zeros(len(self), bool)
        given: Bools = ~np.isnan(self.expected_lines) | (self.like != "")
        return given

    def take(self, skus: Bools) -> "Skus":
        """Only some of the rows."""
        rows: dict[str, Any] = {k: v if v is None else v[skus] for k, v in vars(self).items()}
        return Skus(**rows)


@dataclass(frozen=True, eq=False)
class Problem:
    """All the input of a search.

    `today` may break rules, and may lack a slot for SKUs that the plan is to place.
    """

    orders: Orders
    today: Slotting
    skus: Skus
    warehouse: Warehouse
    held: Bools
    """Slots outside the aisles that the search may change."""
    audit: Audit = field(default_factory=Audit)
    history: Orders | None = None
    """The real orders, where `orders` are a forecast or a sample of them."""

    def __repr__(self) -> str:
        sizes = len(self.orders), len(self.skus), len(self.today)
        return "<Problem: {:,} orders, {:,} SKUs, {:,} slots>".format(*sizes)

    @property
    def lines(self) -> Ints:
        """The real order lines of each SKU."""
        return (self.orders if self.history is None else self.history).picks(len(self.skus))

    @property
    def pinned(self) -> Bools:
        """Today's slots that keep what they hold, even nothing."""
        return self.today.locked | self.today.reserve | self.held
