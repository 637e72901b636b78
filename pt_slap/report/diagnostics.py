"""Charts of the search itself."""

import math

import numpy as np

from pt_slap.model.arrays import Floats, Ints
from pt_slap.report.charts import Axis, Chart, Series, axis, columns, line
from pt_slap.report.wording import number, unit_for
from pt_slap.search.history import History


def search_charts(history: History) -> dict[str, Chart]:
    """By title. There are none without samples, and none by rung without a ladder."""
    if not len(history.seconds):
        return {}
    unit = unit_for(history.seconds.max())
    times = history.seconds / unit.seconds
    x = axis(f"Search time, in {unit.name}", 0, times.max(), tight=True)
    charts = {
        "Cost over time": _cost(x, times, history),
        "Acceptance over time": _acceptance(x, times, history.acceptance),
    }
    warm = (history.temperature > 0) & np.isfinite(history.temperature)
    if warm.any():
        charts["Temperature over time"] = _cooling(x, times[warm], history.temperature[warm])
    if len(history.proposed) > 1:
        charts["Acceptance by rung"] = _by_rung(
            "Rung, from the coldest", "% of proposals accepted", history.accepted, history.proposed
        )
        charts["Exchange by rung"] = _by_rung(
            "Rung that exchanges with the next hotter one",
            "% of exchanges accepted",
            history.exchanges_accepted,
            history.exchanges_tried,
        )
    return charts


def _cost(x: Axis, times: Floats, history: History) -> Chart:
    unit = unit_for(history.best.min())
    costs = np.array([history.cost, history.best]) / unit.seconds
    y = axis(unit.name.capitalize(), costs.min(), costs.max())
    series = (
        Series("line before", line(x, y, times, costs[0]), "Cheapest replica"),
        Series("line after", line(x, y, times, costs[1]), "Best so far"),
    )
    return Chart(x, y, series)


def _acceptance(x: Axis, times: Floats, shares: Floats) -> Chart:
    y = axis("% of proposals accepted", 0, 100 * shares.max())
    return Chart(x, y, (Series("line after", line(x, y, times, 100 * shares)),))


def _cooling(x: Axis, times: Floats, temperature: Floats) -> Chart:
    powers = np.log10(temperature)
    low, high = math.floor(powers.min()), math.floor(powers.max()) + 1
    values = [10.0**k for k in range(low, high + 1, 1 + (high - low) // 7)]
    if high - low <= 2:
        values += [factor * value for value in values[:-1] for factor in (2, 5)]
    marks = tuple((math.log10(value), number(value)) for value in values)
    y = Axis("Seconds on the coldest rung, on a log scale", low, high, marks)
    return Chart(x, y, (Series("line after", line(x, y, times, powers)),))


def _by_rung(across: str, up: str, accepted: Ints, tried: Ints) -> Chart:
    shares = 100 * accepted / np.maximum(tried, 1)
    x = axis(across, 0.5, len(shares) + 0.5, whole=True, tight=True)
    y = axis(up, 0, shares.max(initial=0))
    return Chart(x, y, (Series("bars", columns(x, y, 1 + np.arange(len(shares)), shares)),))
