"""The data from which `static/maps.js` draws the paper's figures 1 to 3."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pt_slap.evaluation.outcome import Outcome
from pt_slap.evaluation.similarity import Similarity
from pt_slap.model.addresses import map_axes, map_coordinates
from pt_slap.model.geometry import lift_levels
from pt_slap.model.slotting import Slotting
from pt_slap.relocation.move import Move


def map_data(
    outcome: Outcome, listed: Sequence[Move], before: Similarity, after: Similarity
) -> dict[str, Any]:
    """Plain lists. The plan has `slots` of its own only if shelves were refitted.

    `home` is each SKU's slot today. "Before" differs from it where new SKUs had to be given one.
    `listed` is all of `moves.csv`, which may go on after the steps of the advised `outcome`.
    """
    problem, described = outcome.problem, outcome.problem.skus.description
    old, new = (
        {"name": slotting.name.tolist(), **map_coordinates(slotting, problem.warehouse)}
        for slotting in (outcome.reference, outcome.plan)
    )
    return {
        **map_axes(outcome.reference, problem.warehouse),
        "liftLevels": lift_levels(outcome.plan, problem.warehouse),
        "skus": problem.skus.name.tolist(),
        "picks": problem.orders.picks(len(problem.skus)).tolist(),
        "home": problem.today.slot_of(len(problem.skus)).tolist(),
        "descriptions": None if described is None else described.tolist(),
        "steps": _steps(outcome, listed, old["name"]),
        "before": {"slots": old, **_contents(outcome.reference, before)},
        "after": {"slots": None if new == old else new, **_contents(outcome.plan, after)},
    }


def _steps(outcome: Outcome, listed: Sequence[Move], slots: list[str]) -> dict[str, Any]:
    """By step, with -1 for a refit's SKU and places. A place is an index into today's `slots`,
    followed by the `others`: refitted slots, staging, and `""` for a put-away."""
    moves = [None if move.action == "refit" else move for move in listed]
    sku = {name: k for k, name in enumerate(outcome.problem.skus.name)}
    used = {name for move in moves if move for name in (move.source, move.target)}
    others = sorted(used.difference(slots))
    place = {name: k for k, name in enumerate(slots + others)}
    return {
        "advised": len(outcome.moves),
        "others": others,
        "sku": [sku[move.sku] if move else -1 for move in moves],
        "from": [place[move.source] if move else -1 for move in moves],
        "to": [place[move.target] if move else -1 for move in moves],
    }


def _contents(slotting: Slotting, similarity: Similarity) -> dict[str, Any]:
    """`sku` is by slot, and `similarity` by SKU, with -1 where there is none."""
    return {
        "sku": slotting.sku.tolist(),
        "locked": np.flatnonzero(slotting.locked).tolist(),
        "reserve": np.flatnonzero(slotting.reserve).tolist(),
        "similarity": np.nan_to_num(similarity.by_sku, nan=-1).round(5).tolist(),
    }
