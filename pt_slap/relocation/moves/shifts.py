"""Segments of steps, as batches for the delta evaluator."""

from typing import NamedTuple

import numpy as np

from pt_slap.model.arrays import Ints, offsets
from pt_slap.relocation.moves.state import SlotState
from pt_slap.relocation.moves.steps import Refit, Segment


class Shifts(NamedTuple):
    """Segment `k` moves the SKUs `start[k]:start[k + 1]` from source to target locations."""

    start: Ints
    skus: Ints
    sources: Ints
    """Of no meaning for a new SKU."""
    targets: Ints


def shifts_of(state: SlotState, segments: list[Segment]) -> Shifts:
    """The net move of each SKU in each segment."""
    counts = []
    rows: list[tuple[int, int, int]] = []
    for segment in segments:
        net_moves: dict[int, tuple[int, int, int]] = {}
        for step in segment:
            if not isinstance(step, Refit):
                net_moves[step.sku] = step.sku, net_moves.get(step.sku, step)[1], step.target
        counts.append(len(net_moves))
        rows += net_moves.values()
    skus, sources, targets = np.array(rows, np.int64).reshape(-1, 3).T
    at = np.array(state.location)
    return Shifts(offsets(np.array(counts, np.int64)), skus, at[sources], at[targets])
