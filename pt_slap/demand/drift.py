"""Does demand drift? A backtest of forecasts, which needs no search and so has none of its noise.

Each line is paired with another line of its order. A half-life is scored by the log likelihood of
later pairs, given the weighted counts of earlier ones. So it shows a change in what is picked
together as well as a change in how often.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pt_slap.demand.ages import span_days, usual_horizon
from pt_slap.demand.demand import decayed
from pt_slap.model.arrays import Bools, Floats, Ints, codes, fixed_draws
from pt_slap.model.orders import Orders

_HALF_LIVES = (720, 360, 180, 120, 90, 60, 45, 30, 21, 14, 7, 4)
_SAMPLE_LINES = (100_000, 1_000_000)
_LINES_PER_SECOND_OF_RUN = 80_000
"""The forecasts then take about a twentieth of the run's time."""

_UNSEEN_SKUS = 0.1
_UNSEEN_PAIRS = (0.03, 0.2, 0.6, 0.9)
"""The probability that a forecast keeps for what it has not seen. For pairs, the best is taken."""

_STANDARD_ERRORS, _LEAST_GAIN = 3, 0.01
"""The best half-life must gain this much in log likelihood per line, by both measures. It is the
best of a dozen, so two standard errors would often come by chance."""
_ENOUGH = 0.75
"""The share of the best gain that a longer half-life must keep to be preferred. A search has many
more things to fit than this forecast, so it needs more orders."""


@dataclass(frozen=True)
class Drift:
    half_life: float
    gain: float
    """How much likelier it makes a later pair of picks than equal weights do, as a share."""
    days: int
    """The last this many days show it: the usual horizon, or less if the change is newer."""


@dataclass(frozen=True, eq=False)
class _Pairs:
    """One row per line."""

    order: Ints
    sku: Ints
    mate: Ints
    pair: Ints
    """Equal for pairs of the same two SKUs."""


def find_drift(orders: Orders, n_skus: int, age: Floats, seconds: float | None) -> Drift | None:
    """The half-life to plan with, or None if none forecasts clearly better than equal weights.

    `seconds` is the run's limit of time, if it has one.
    """
    most_lines = int(np.clip((seconds or np.inf) * _LINES_PER_SECOND_OF_RUN, *_SAMPLE_LINES))
    sample = np.flatnonzero(~np.isnan(age))[:: 1 + len(orders.sku) // most_lines]
    horizon, span = usual_horizon(age), span_days(age)
    pairs, age = _paired(orders.take(sample), n_skus), age[sample]
    half_lives = [np.inf, *(days for days in _HALF_LIVES if days <= span)]
    by_order = np.zeros((len(half_lives), len(age)))
    tested = np.zeros(len(age), bool)
    for end, cut in pairwise((0, horizon // 3, horizon, 2 * horizon)):
        earlier, later = age >= cut, (age >= end) & (age < cut)
        if earlier.any() and later.any():
            by_order += _scores(pairs, n_skus, age - cut, later, half_lives)
            tested |= later
    lines = np.bincount(pairs.order)[tested]
    if len(lines) < 2:
        return None
    gains = (by_order - by_order[0])[:, tested]
    mean = gains.sum(axis=1) / lines.sum()
    error = np.linalg.norm(gains - mean[:, None] * lines, axis=1) / lines.sum()
    if mean.max() < max(_STANDARD_ERRORS * error[mean.argmax()], _LEAST_GAIN):
        return None
    chosen = int((mean >= _ENOUGH * mean.max()).argmax())
    middle = ((age >= horizon // 3) & (age < horizon))[tested]
    lasting = gains[chosen, middle].sum() > mean[chosen] / 2 * lines[middle].sum()
    days = horizon if lasting else max(horizon // 3, 1)
    return Drift(float(half_lives[chosen]), float(np.expm1(mean[chosen])), days)


def _paired(orders: Orders, n_skus: int) -> _Pairs:
    """The only line of an order is its own mate."""
    order = orders.order_of_line()
    start, size = orders.start[order], orders.sizes[order]
    ahead: Ints = 1 + fixed_draws(len(order)) % np.maximum(size - 1, 1)
    sku = orders.sku.astype(np.int64)
    place: Ints = np.arange(len(order)) - start
    mate = sku[start + (place + ahead) % size]
    key = np.minimum(sku, mate) * n_skus + np.maximum(sku, mate)
    return _Pairs(order, sku, mate, codes(key))


def _scores(
    pairs: _Pairs, n_skus: int, age: Floats, later: Bools, half_lives: list[float]
) -> Floats:
    """By half-life and order: the log likelihood of `later`, from the orders of `age` 0 or more."""
    earlier, asked = age >= 0, later[pairs.order]
    sku, mate, pair = pairs.sku[asked], pairs.mate[asked], pairs.pair[asked]
    scores = []
    for half_life in half_lives:
        weights = np.zeros(len(age))
        weights[earlier] = decayed(age[earlier] - age[earlier].min(), half_life)
        share = weights[pairs.order]
        share /= share.sum()
        single = (1 - _UNSEEN_SKUS) * np.bincount(pairs.sku, share, n_skus) + _UNSEEN_SKUS / n_skus
        independent = single[sku] * single[mate] * np.where(sku == mate, 1, 2)
        counted = np.bincount(pairs.pair, share)[pair]
        mixtures = (np.log((1 - part) * counted + part * independent) for part in _UNSEEN_PAIRS)
        scores.append(np.bincount(pairs.order[asked], max(mixtures, key=np.sum), len(age)))
    return np.array(scores)
