"""A slotting problem: the orders, today's slotting, the SKUs and the cost model."""

from dataclasses import dataclass, field

from pt_slap.model.arrays import Bools, Floats, Texts
from pt_slap.model.audit import Audit
from pt_slap.model.orders import Orders
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import Warehouse


@dataclass(frozen=True, eq=False)
class Skus:
    """One row per SKU that a plan must hold, with what it asks of a slot.

    An SKU goes only to a slot whose size and zone equal its own, `""` included.
    """

    name: Texts
    size: Texts
    zone: Texts
    weight: Floats
    """0 where it is not known."""

    def __len__(self) -> int:
        return len(self.name)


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

    def __repr__(self) -> str:
        sizes = len(self.orders), len(self.skus), len(self.today)
        return "<Problem: {:,} orders, {:,} SKUs, {:,} slots>".format(*sizes)

    @property
    def pinned(self) -> Bools:
        """Today's slots that keep what they hold, even nothing."""
        return self.today.locked | self.today.reserve | self.held
