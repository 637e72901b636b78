"""The settings of the cost model. The defaults are the paper's (section 5.1.3)."""

from collections.abc import Mapping
from dataclasses import dataclass, field

PASSES = ("single", "per-level")
SHELVES = ("fixed", "movable")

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


@dataclass(frozen=True)
class Layout:
    """Where the aisles and the depot are. Positions are exact to three decimals."""

    floor_levels: int = 2
    depot: float = 0
    aisle_positions: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Warehouse:
    """How pickers walk, and how long it takes them."""

    routing: str = "return"
    passes: str = "single"
    shelves: str = "fixed"
    seconds: Seconds = Seconds()
    layout: Layout = field(default_factory=Layout)
