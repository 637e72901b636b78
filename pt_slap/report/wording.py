"""Numbers and facts as a reader wants them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from pt_slap.model.warehouse import Carts


def number(value: float, digits: int = 3) -> str:
    """Some significant digits, or all that stand before the point."""
    if value == 0:
        return "0"
    decimals = min(max(digits - 1 - math.floor(math.log10(abs(value))), 0), 9)
    text = f"{value:,.{decimals}f}"
    return (text.rstrip("0").rstrip(".") if decimals else text).replace("-", "\N{MINUS SIGN}")


def exact(value: float) -> str:
    """A setting, with all of its three decimals that are not zero."""
    return f"{value:.3f}".rstrip("0").rstrip(".")


def percent(part: float, whole: float = 1) -> str:
    """A share, or a dash where there is nothing to take a share of."""
    if whole == 0:
        return "\N{EN DASH}"
    share = 100 * part / whole
    if 0 < abs(share) < 0.05:
        return f"{number(share, 1)}%"
    return f"{share:z,.1f}%".replace("-", "\N{MINUS SIGN}")


def change(before: float, after: float) -> str:
    """The difference as a signed share of `before`."""
    if after == before:
        return "none"
    return "+" * (after > before > 0) + percent(after - before, before)


def count(amount: float, noun: str, digits: int = 3) -> str:
    """Such as `1 move` and `1,200 moves`."""
    text = number(amount, digits)
    return f"{text} {noun}{'s' * (text != '1')}"


@dataclass(frozen=True)
class Unit:
    """A unit of time."""

    name: str
    symbol: str
    seconds: int

    def __call__(self, seconds: float) -> str:
        return f"{number(seconds / self.seconds)}\N{NO-BREAK SPACE}{self.symbol}"


def unit_for(seconds: float) -> Unit:
    """The largest unit of which there are at least three in this time."""
    for unit in (Unit("hours", "h", 3600), Unit("minutes", "min", 60)):
        if abs(seconds) >= 3 * unit.seconds:
            return unit
    return Unit("seconds", "s", 1)


def duration(seconds: float) -> str:
    """A time in the unit that suits it."""
    return unit_for(seconds)(seconds)


def moment(iso: str) -> str:
    """Such as `2025-03-04 08:30 UTC+01:00`."""
    return f"{datetime.fromisoformat(iso):%Y-%m-%d %H:%M %Z}"


def capacities(carts: Carts) -> str:
    """Such as `8 orders, a weight of 40`."""
    return ", ".join(
        f"a weight of {number(most, 9)}" if name == "weight" else count(most, name[:-1], 9)
        for name, most in carts.capacities.items()
    )


def floor_in_words(floor: Mapping[str, Any]) -> tuple[str, str]:
    """What the floor is, and how it is walked. `floor` is what `floor_facts` gives."""
    kind = "a graph" if floor["blocks"] is None else count(floor["blocks"], "block")
    if behind := floor["cross_aisles"]:
        s, listed = "s" * (len(behind) > 1), ", ".join(map(str, behind))
        kind += f" (cross aisle{s} behind bay{s} {listed})"
    one_way = number(floor["one_way_paths"]) if floor["one_way_paths"] else "none"
    size = f"{count(floor['nodes'], 'node')} and {count(floor['paths'], 'path')}"
    ends = (
        "start and end: {start}" if floor["start"] == floor["end"] else "start: {start}; end: {end}"
    )
    return (
        f"{kind}, with {size}, {one_way} one-way",
        f"{floor['routing']}; {ends.format_map(floor)}",
    )
