"""Where the picks are: a mark at each bay or node with slots, in one of a few shades."""

from collections.abc import Sequence

import numpy as np

from pt_slap.model.arrays import Ints
from pt_slap.model.embedding import Points
from pt_slap.report.floor.shapes import stamps

SHADES = 5
"""Besides that of no picks. `drawing.css` has their colours."""
_SMALLEST = 4
"""Pixels. Smaller marks merge, which bounds the size of the drawing."""
_RACKS = 0.84
"""The share of the way from aisle to aisle that is drawn as an aisle with its racks."""


def heat(
    places: Sequence[Points], picks: Sequence[Ints], cell: complex
) -> tuple[list[list[str]], int]:
    """For each slotting a path for each shade, and the most picks at one place.

    `places` and `picks` are by slot. `cell` is the size of a bay in pixels, or 0 for dots.
    """
    totals = []
    for at, counts in zip(places, picks, strict=True):
        spots, spot = np.unique(at, return_inverse=True)
        totals.append((spots, np.bincount(spot, counts)))
    most = int(max(total.max() for _, total in totals))
    least = min(total.min(initial=most, where=total > 0) for _, total in totals)
    drawn = []
    for spots, total in totals:
        rise = np.log(np.maximum(total, 1) / max(least, 1)) / np.log(max(most / max(least, 1), 2))
        shade = np.where(total > 0, 1 + np.minimum(rise * SHADES, SHADES - 1).astype(int), 0)
        spots, shade = _merged(spots, shade, cell)
        drawn.append([_marks(spots[shade == k], cell) for k in range(SHADES + 1)])
    return drawn, most


def _merged(spots: Points, shade: Ints, cell: complex) -> tuple[Points, Ints]:
    """One mark to a square of the smallest size, in the darkest of its shades."""
    x, y = (
        np.round(along / _SMALLEST) * _SMALLEST if 0 < size < _SMALLEST else along
        for along, size in ((spots.real, cell.real), (spots.imag, cell.imag))
    )
    darkest = np.argsort(-shade, kind="stable")
    spots = (x + 1j * y)[darkest]
    kept = np.unique(spots if cell else (spots / _SMALLEST).round(), return_index=True)[1]
    return spots[kept], shade[darkest[kept]]


def _marks(spots: Points, cell: complex) -> str:
    if not cell:
        return stamps(spots, "h0")
    width = _RACKS * cell.real if cell.real >= _SMALLEST else _SMALLEST
    depth = max(cell.imag - (cell.imag > 2 * _SMALLEST), _SMALLEST)
    return stamps(spots - complex(width, depth) / 2, f"h{width:.3g}v{depth:.3g}h-{width:.3g}z")
