"""The histogram of order times (the paper's figure 4)."""

import math
from dataclasses import dataclass

import numpy as np

from pt_slap.evaluation.outcome import Outcome
from pt_slap.evaluation.tail import Tail, tail
from pt_slap.report.charts import Chart, axis, histograms, round_step
from pt_slap.report.wording import Unit, unit_for

MOST_BINS = 70
"""More bars than this would be too thin to read."""


@dataclass(frozen=True)
class OrderTimes:
    """Each order before and after."""

    before: Tail
    after: Tail
    faster: int
    slower: int
    unit: Unit
    chart: Chart
    gathered_from: float | None
    """The last bin holds every order of at least these seconds, if some lie beyond the axis."""


def order_times(outcome: Outcome) -> OrderTimes:
    """A few very long orders do not squeeze the rest into one bin."""
    before, after = outcome.order_seconds
    tails = tail(before), tail(after)
    longest = max(each.longest for each in tails)
    shown = min(longest, 2.5 * max(each.p95 for each in tails)) or longest or 1

    unit = unit_for(shown / 3)
    bins = min(MOST_BINS, 10 + 2 * math.isqrt(len(before)))
    width = round_step(shown / unit.seconds / bins) * unit.seconds
    last = int(shown // width)
    counts = [
        np.bincount(np.minimum(seconds // width, last).astype(int), minlength=last + 1)
        for seconds in (before, after)
    ]
    edges = np.arange(last + 2) * width / unit.seconds
    x = axis(f"Time to pick one order, in {unit.name}", 0, edges[-1], tight=True)
    return OrderTimes(
        *tails,
        faster=int((after < before).sum()),
        slower=int((after > before).sum()),
        unit=unit,
        chart=histograms(x, "Orders", edges, *counts),
        gathered_from=last * width if longest >= (last + 1) * width else None,
    )
