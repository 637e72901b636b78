"""Fits a floor plan on a sheet, and finds room there for labels."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pt_slap.model.embedding import Points

HALF, FULL = 500, 1000
"""Pixels: two sheets side by side in the report, or one across it."""
_TALLEST = 640
"""Pixels, so that a sheet fits a screen."""
_MARGIN = 34
"""Pixels round the floor, for labels."""
_LETTER, _LINE = 6.6, 13
"""The pixels that a character takes, across and down, at the size in `drawing.css`."""


@dataclass(frozen=True)
class Label:
    at: complex
    """Its centre."""
    text: str
    width: float
    anchor: complex
    """What it names."""


@dataclass(frozen=True)
class Sheet:
    width: int
    height: int
    scale: float
    """Pixels to a unit of the plan."""
    centre: complex
    """Of the plan."""
    taken: list[tuple[complex, complex]] = field(default_factory=list)
    """The centre and half the size of each label."""

    @classmethod
    def around(cls, points: Points, width: int) -> "Sheet":
        low, high = (complex(edge(points.real), edge(points.imag)) for edge in (np.min, np.max))
        size = high - low
        scale = 1 / (max(size.real / (width - 2 * _MARGIN), size.imag / _TALLEST) or 1)
        return cls(width, round(size.imag * scale) + 2 * _MARGIN, scale, (low + high) / 2)

    @property
    def is_wide(self) -> bool:
        return self.width == FULL

    def pixels(self, points: Any) -> Any:
        """Of a point of the plan, or of an array of them."""
        return np.conj(points - self.centre) * self.scale + complex(self.width, self.height) / 2

    def label(
        self, anchor: complex, text: str, sides: Iterable[complex], pad: float
    ) -> Label | None:
        """At the first of `sides` with room: 0 is on the anchor, -1j just above it, and so on."""
        half = complex(max(_LETTER * len(text), _LINE) / 2 + pad, _LINE / 2 + pad)
        centres, halves = np.array(self.taken, complex).reshape(-1, 2).T
        for side in sides:
            at = anchor + complex(side.real * (half.real + 4), side.imag * (half.imag + 4))
            at = complex(min(max(at.real, half.real), self.width - half.real), at.imag)
            gap, need = centres - at, halves + half
            clash = (abs(gap.real) < need.real) & (abs(gap.imag) < need.imag)
            if half.imag <= at.imag <= self.height - half.imag and not clash.any():
                self.taken.append((at, half))
                return Label(at, text, 2 * half.real, anchor)
        return None
