"""SVG path data. A point is x + iy, in pixels, with y running down."""

import numpy as np

from pt_slap.model.embedding import Points

_ARROW_SPACING = 46
"""Pixels: near enough that each stretch of a walk has an arrow, without a row of teeth."""
_AHEAD = 0.62
"""An arrow stands past the middle of its stretch, clear of the one for the way back."""


def _text(points: Points) -> list[str]:
    return [f"{at.real:g} {at.imag:g}" for at in (points.round(1) + 0).tolist()]


def segments(lines: Points) -> str:
    """`lines` has two ends in each row. Those that fall on the same pixels are drawn once."""
    lines = lines[np.sort(np.unique(lines.round(), axis=0, return_index=True)[1])].round(1)
    ends = zip(_text(lines[:, 0]), _text(lines[:, 1] - lines[:, 0]), strict=True)
    return "".join(f"M{start}l{step}" for start, step in ends)


def stamps(points: Points, shape: str) -> str:
    """The same relative commands at each point."""
    return "".join(f"M{at}{shape}" for at in _text(points))


def polyline(points: Points) -> str:
    return "M" + "L".join(_text(points))


def arrowheads(lines: Points, size: float) -> str:
    """Triangles along the lines, at most one for each direction in a square of the spacing."""
    lines = lines[abs(lines[:, 1] - lines[:, 0]) > 0]
    step = lines[:, 1] - lines[:, 0]
    count = np.maximum(abs(step) // (2 * _ARROW_SPACING), 1).astype(int)
    line = np.repeat(np.arange(len(lines)), count)
    share = (np.arange(len(line)) - np.searchsorted(line, line) + _AHEAD) / count[line]
    at, heading = lines[line, 0] + share * step[line], (step / abs(step))[line]
    # Arrows side by side mark different aisles, so they may be closer than those in a row.
    turned = at / np.exp(1j * np.round(np.angle(heading) * 4 / np.pi) * np.pi / 4)
    room = [turned.real // _ARROW_SPACING, turned.imag // (3 * size), (heading * 1.3).round()]
    longest = np.argsort(-abs(step[line]), kind="stable")
    kept = longest[np.unique(np.column_stack(room)[longest], axis=0, return_index=True)[1]]
    corners = at[kept, None] + heading[kept, None] * size * np.array([1.2, -1 + 0.9j, -1 - 0.9j])
    return "".join(polyline(each) + "z" for each in corners)


def keep_right(points: Points, by: float) -> Points:
    """A walk's corners, moved to its right, so that the way there and the way back both show."""
    points = points.compress(np.append(True, abs(np.diff(points)) > 1e-6))
    if len(points) < 2:
        return points
    heading = (np.diff(points) / abs(np.diff(points))).tolist()
    moved = []
    for k, at in enumerate(points.tolist()):
        before, after = heading[max(k - 1, 0)], heading[min(k, len(heading) - 1)]
        cosine = (after / before).real
        if cosine < -0.5:  # A mitre would reach far out at so sharp a turn.
            moved += [at + 1j * by * before, at + 1j * by * after]
        elif cosine < 1 - 1e-6 or k in (0, len(heading)):
            moved.append(at + 1j * by * (before + after) / (1 + cosine))
    return np.array(moved)
