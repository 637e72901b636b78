"""The saving against the number of moves made."""

from dataclasses import dataclass

import numpy as np

from pt_slap.evaluation.outcome import Outcome
from pt_slap.report.charts import Chart, Series, axis, line
from pt_slap.report.wording import unit_for

SHARES = (0.25, 0.5, 0.75, 0.9)


@dataclass(frozen=True)
class Stop:
    """The end of a group in the list of moves."""

    group: int
    steps: int
    saved_seconds: float


@dataclass(frozen=True)
class Progress:
    """`stops` are the first to reach each of `SHARES` of the saving, the advised, and the last."""

    chart: Chart
    stops: tuple[Stop, ...]


def progress(outcome: Outcome) -> Progress | None:
    """None if the list of moves has no running total."""
    ends = [
        Stop(move.group, step, move.saved_seconds)
        for step, move in enumerate(outcome.moves, 1)
        if move.saved_seconds is not None
    ]
    if not ends:
        return None
    steps = np.array([0, *(end.steps for end in ends)])
    saved = np.array([0, *(end.saved_seconds for end in ends)])
    shares = SHARES if saved[-1] > 0 else ()
    reached = {int(np.argmax(saved >= share * saved[-1])) for share in shares}
    advised = outcome.advised.moves[-1].group if outcome.advised else len(ends)
    chosen = sorted(reached | {advised, len(ends)})

    unit = unit_for(outcome.before.total_seconds)
    saved = saved / unit.seconds
    x = axis("Steps done in the list of moves", 0, steps[-1], whole=True, tight=True)
    y = axis(f"{unit.name.capitalize()} saved", saved.min(), saved.max())
    dots = "".join(line(x, y, steps[[k]], saved[[k]]) for k in chosen)
    series = Series("line after", line(x, y, steps, saved)), Series("line dots after", dots)
    return Progress(Chart(x, y, series), tuple(ends[k - 1] for k in chosen))
