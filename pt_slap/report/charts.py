"""The geometry of a chart: round axes, and SVG paths in a square of side 100.

The page stretches the square and sets the labels as HTML, so that text keeps its size at any width.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pt_slap.model.arrays import Floats, Ints


@dataclass(frozen=True)
class Axis:
    """A linear scale."""

    title: str
    low: float
    high: float
    marks: tuple[tuple[float, str], ...]
    """A value and its label."""

    def place(self, values: ArrayLike) -> Floats:
        """From 0 at the low end to 100 at the high end."""
        return 100 * (np.asarray(values, np.float64) - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class Series:
    """One path. `style` names its CSS classes; one with a `label` is in the legend."""

    style: str
    path: str
    label: str = ""


@dataclass(frozen=True)
class Chart:
    """All that the `chart` macro draws."""

    x: Axis
    y: Axis
    series: tuple[Series, ...]


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is not under `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(k * power for k in (1, 2, 5, 10) if k * power >= least * (1 - 1e-9))


def axis(title: str, low: float, high: float, *, whole: bool = False, tight: bool = False) -> Axis:
    """An axis that holds `low` to `high`. It ends on marks, unless it is `tight`."""
    if high - low <= 1e-9 * abs(high):
        high = low + (abs(low) / 100 or 1)
    step = max(round_step((high - low) / 6), int(whole))
    if not tight:
        low, high = step * math.floor(low / step + 1e-9), step * math.ceil(high / step - 1e-9)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    marks = tuple((k * step, f"{k * step:,.{decimals}f}") for k in multiples)
    return Axis(title, low, high, marks)


def line(x: Axis, y: Axis, xs: ArrayLike, ys: ArrayLike) -> str:
    """A path through points, less those that fall on the one before. One point makes a dot."""
    points = np.column_stack([x.place(xs), 100 - y.place(ys)])
    apart = np.diff(points.round(1), axis=0, prepend=np.inf).any(axis=1)
    return "M" + "L".join(f"{a:.2f} {b:.2f}" for a, b in points[apart].tolist()) + "h0"


def histograms(x: Axis, title: str, edges: ArrayLike, before: Ints, after: Ints) -> Chart:
    """Counts before and after, one over the other."""
    y = axis(title, 0, int(max(before.max(), after.max())), whole=True)
    old, new = (
        line(x, y, np.repeat(edges, 2), np.pad(np.repeat(counts, 2), 1))
        for counts in (before, after)
    )
    return Chart(x, y, (Series("area before", old, "Before"), Series("area after", new, "After")))


def columns(x: Axis, y: Axis, centres: ArrayLike, heights: ArrayLike) -> str:
    """Upright bars, for centres that are 1 apart."""
    width = 70 / (x.high - x.low)
    bars = zip(x.place(centres).tolist(), y.place(heights).tolist(), strict=True)
    return "".join(f"M{a - width / 2:.3f} 100v{-b:.2f}h{width:.3f}V100z" for a, b in bars)
