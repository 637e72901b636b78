"""The settings of the cost model. The defaults are the paper's (section 5.1.3)."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pt_slap.model.graph import Graph

PASSES = ("single", "per-level")
SHELVES = ("fixed", "movable")
BATCHINGS = ("arrival", "proximity", "recorded")
CAPACITIES = ("orders", "lines", "units", "weight", "litres")
RULE_COLUMNS = ("apart", "bottom_first", "together")

TICKS_PER_SECOND = 1_000_000
"""Costs are whole ticks: times and positions have three decimals each, so their product has six."""


def thousandths(value: float) -> int:
    """A time or a position as an exact integer."""
    return round(value * 1000)


def ticks(seconds: float) -> int:
    """A time as an exact integer."""
    return thousandths(seconds) * 1000


@dataclass(frozen=True)
class Seconds:
    """What each part of a tour takes, exact to the millisecond."""

    order: float = 0
    aisle: float = 30
    bay: float = 2
    cross: float = 0
    lift: float = 120
    pick: tuple[float, ...] = (15, 15, 30, 30)
    tour: float = 0


@dataclass(frozen=True)
class Layout:
    """Where the aisles and the depot are. Positions are exact to three decimals."""

    floor_levels: int = 2
    depot: float = 0
    aisle_positions: Mapping[str, float] = field(default_factory=dict)
    cross_aisles: tuple[int, ...] = ()
    """Rising: the bays behind which a cross aisle runs, besides those at the front and the rear."""
    depot_cross_aisle: int = 0
    """From 0, at the front."""
    end: float | None = None
    end_cross_aisle: int | None = None
    one_way: bool = False
    """The 1st, 3rd, ... aisle runs to the rear, and the others to the front."""

    @property
    def start_point(self) -> tuple[float, int]:
        """A position, and a cross aisle."""
        return self.depot, self.depot_cross_aisle

    @property
    def end_point(self) -> tuple[float, int]:
        return (
            self.depot if self.end is None else self.end,
            self.depot_cross_aisle if self.end_cross_aisle is None else self.end_cross_aisle,
        )


@dataclass(frozen=True)
class Walk:
    """Metres, in place of `Seconds.bay` and `Seconds.cross`. A graph needs only the speed."""

    speed: float
    """Metres a second."""
    bay: float = 0
    aisle: float = 0
    """To a unit of aisle position."""


@dataclass(frozen=True)
class Carts:
    """Several orders to a tour. A cart keeps every one of its `CAPACITIES` that is given."""

    orders: int | None = None
    lines: int | None = None
    units: float | None = None
    weight: float | None = None
    litres: float | None = None
    batching: str = "arrival"
    window: int | None = None
    """How many consecutive orders `proximity` chooses among. By default, the day's."""

    @property
    def capacities(self) -> dict[str, float]:
        """Those that are given, by name."""
        return {name: most for name in CAPACITIES if (most := getattr(self, name))}


@dataclass(frozen=True)
class Restock:
    """The refilling of pick faces."""

    seconds: float
    """For one refill."""
    fill: float = 1
    """The share of a slot's volume that can be used."""


@dataclass(frozen=True)
class Rules:
    """A site's own rules. Each text names a column of SKUS, whose values `Skus` has."""

    max_aisle_share: float | None = None
    """Of the order lines."""
    apart: str | None = None
    bottom_first: str | None = None
    together: str | None = None
    together_seconds: float = 600
    """What each further aisle of a family weighs in the search."""

    @property
    def columns(self) -> dict[str, str]:
        """The header that each of the `RULE_COLUMNS` names, if it is given."""
        return {name: header for name in RULE_COLUMNS if (header := getattr(self, name))}


@dataclass(frozen=True)
class Moves:
    """The minutes of work in a row of `moves.csv`."""

    minutes: float = 5
    """An assumption, which users can replace."""
    minutes_by_size: Mapping[str, float] = field(default_factory=dict)
    """For slots of these sizes. A move takes as long as the slower of its two slots."""
    refit_minutes: float | None = None
    """For one shelf. By default, `minutes`."""


@dataclass(frozen=True)
class Warehouse:
    """How pickers walk, and how long it takes them."""

    routing: str = "return"
    passes: str = "single"
    shelves: str = "fixed"
    seconds: Seconds = Seconds()
    layout: Layout = field(default_factory=Layout)
    walk: Walk | None = None
    graph: Graph | None = None
    """The floor, if it is not blocks of aisles."""
    carts: Carts | None = None
    """Without them, each order is a tour."""
    restock: Restock | None = None
    rules: Rules | None = None
    moves: Moves | None = None

    @property
    def batches_by_proximity(self) -> bool:
        """Whether the carts depend on the slotting."""
        return self.carts is not None and self.carts.batching == "proximity"

    @property
    def bay_ticks(self) -> int:
        """The walk past one bay."""
        if self.walk:
            return round(self.walk.bay / self.walk.speed * TICKS_PER_SECOND)
        return ticks(self.seconds.bay)

    def ticks_from_depot(self, position: float) -> int:
        """The walk along a cross aisle, negative on the depot's low side."""
        apart = thousandths(position) - thousandths(self.layout.depot)
        if self.walk:
            return round(apart * 1000 * self.walk.aisle / self.walk.speed)
        return apart * thousandths(self.seconds.cross)

    @property
    def beyond_one_block(self) -> str:
        """The setting that makes this floor more than one block of two-way aisles with one depot at
        the front, if there is one."""
        layout = self.layout
        settings = {
            "[floor]": self.graph,
            "cross_aisles": layout.cross_aisles,
            "one_way": layout.one_way,
            "depot_cross_aisle": layout.depot_cross_aisle,
            "an end away from the depot": layout.end_point != layout.start_point,
        }
        return next((name for name, value in settings.items() if value), "")

    @property
    def by_distances(self) -> bool:
        """Whether a tour is priced from the distances between its stops, and not aisle by aisle."""
        return self.routing == "sequence" or bool(self.beyond_one_block)
