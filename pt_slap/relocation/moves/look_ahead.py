"""The gain of each SKU's move to its goal, given that the moves related to it are made too.

SKUs that are picked together save little until all have moved, so the price of a single move
misleads. Here all are put at their goals, and those that lose least are taken back, a batch at a
time. The SKUs of a cluster are taken back one after another, and share its loss equally.
"""

import numpy as np

from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.model.arrays import Floats, Ints

_BATCHES, _BATCHES_IF_SLOW, _MANY_SKUS = 10, 3, 8_000
"""Each batch prices all SKUs that are left, so a slow evaluator or many SKUs get fewer."""


def look_ahead_gains(evaluator: DeltaEvaluator, skus: Ints, locations: Ints, goals: Ints) -> Floats:
    """The gains in ticks of SKUs that are now at `locations`. The evaluator ends as it began."""
    evaluator.shift(skus, goals)
    batches = _BATCHES_IF_SLOW if evaluator.is_slow or len(skus) > _MANY_SKUS else _BATCHES
    left, size = np.arange(len(skus)), -(-len(skus) // batches)
    sequence, losses = [], []
    while len(left):
        loss = evaluator.trial(np.arange(len(left) + 1), skus[left], locations[left])
        ranked = left[np.argsort(loss, kind="stable")]
        batch, left = ranked[:size], ranked[size:]
        sequence.append(batch)
        losses.append(evaluator.shifts(np.arange(len(batch) + 1), skus[batch], locations[batch]))
    values = np.zeros(len(skus))
    values[np.concatenate(sequence)] = _isotonic(np.concatenate(losses))
    return values


def _isotonic(values: Ints) -> Floats:
    """The nearest non-decreasing sequence in least squares, by pooling adjacent violators."""
    totals: list[int] = []
    counts: list[int] = []
    for total in values.tolist():
        count = 1
        while totals and totals[-1] * count > total * counts[-1]:
            total, count = total + totals.pop(), count + counts.pop()
        totals.append(total)
        counts.append(count)
    return np.repeat(np.array(totals, float) / counts, counts)
