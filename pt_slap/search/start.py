"""The state of a search before its first round."""

import math

import numpy as np

from pt_slap.backends.cpu import price
from pt_slap.backends.encoding import Encoding
from pt_slap.backends.protocol import Device
from pt_slap.backends.shelving import Arrangements
from pt_slap.errors import InputError, in_words
from pt_slap.host.machine import usable_memory
from pt_slap.model.clusters import clustered
from pt_slap.model.placement import spreadsheet_fills, valid_start, within_rules
from pt_slap.model.slotting import Slotting
from pt_slap.search.budget import expected_steps, first_budget
from pt_slap.search.history import empty_history
from pt_slap.search.ladder import even_ladder
from pt_slap.search.move_limit import FIRST_PRICE, check_move_limit
from pt_slap.search.parameters import MOST_REPLICAS, Parameters
from pt_slap.search.state import State
from pt_slap.search.temperatures import fit_temperatures

_HOST_BYTES_PER_SLOT = 48
"""For each replica: its row and its best one, and the copies that are made for a checkpoint."""
_AMPLE_POWER, _FEWEST_AMPLE_STEPS, _MOST_SPARE_REPLICAS = 2.5, 10_000, 64
"""One replica gains little from more than slots^2.5 + 10,000 steps, so more go to more replicas."""
_FIXED_RUNGS = (8, 256)
"""The fewest that span the range, and the most that a replica can cross in a run."""
_FEWEST_RUNG_ITERATIONS = 30
"""A budget that leaves each rung fewer gets fewer rungs."""
_FEWEST_CLUSTERED_GROUPS = 2
"""In one group of aisles, the start makes no difference after a few hundred iterations."""


def first_state(encoding: Encoding, parameters: Parameters, device: Device) -> State:
    """Every replica, and the best plan, is the start."""
    replicas = _replicas(encoding, parameters, device)
    check_memory(replicas, encoding.tables.slots)
    start = _start(encoding, parameters)
    hot, cold = fit_temperatures(encoding)
    return State(
        replicas=start.take(np.zeros(replicas, np.int64)),
        best=start,
        ladder=even_ladder(replicas),
        hot=hot,
        cold=cold,
        move_price=FIRST_PRICE * hot * encoding.objective.limited,
        budget=first_budget(parameters, encoding),
        scans=0,
        iterations=0,
        steps=0,
        seconds=0.0,
        still_since=0.0,
        finished=False,
        history=empty_history(replicas),
    )


def check_memory(replicas: int, slots: int) -> None:
    each, room = slots * _HOST_BYTES_PER_SLOT, usable_memory()
    if replicas * each > room:
        raise InputError(
            f"{replicas:,} replicas of {slots:,} slots need {in_words(replicas * each)} of memory, "
            f"and {in_words(room)} can be used; give --replicas {room // each} or fewer"
        )


def _start(encoding: Encoding, parameters: Parameters) -> Arrangements:
    """Today's slotting, made valid. Where moves are free, a spreadsheet's or a clustered one if
    that is cheaper. No plan is worse than the start."""
    problem, shelving = encoding.objective.problem, encoding.shelving
    today = valid_start(problem)
    check_move_limit(problem, today, parameters.max_moves)
    if encoding.objective.limited or parameters.move_cost:
        return shelving.arrange(today)

    def cheapest(*slottings: Slotting) -> Slotting:
        rows = np.concatenate([shelving.rows(shelving.arrange(each)) for each in slottings])
        return slottings[price(encoding, rows)["cost"].argmin()]

    best = cheapest(today, *spreadsheet_fills(problem))
    if encoding.tables.groups >= _FEWEST_CLUSTERED_GROUPS:
        best = cheapest(best, clustered(problem, best))
    if best is not today and encoding.objective.rules.bound.any():
        try:
            best = cheapest(today, within_rules(problem, best))
        except InputError:
            best = today
    return shelving.arrange(best)


def _replicas(encoding: Encoding, parameters: Parameters, device: Device) -> int:
    """Under a budget of steps the device has no say, so that the plan does not depend on it."""
    if parameters.replicas or parameters.schedule == "paper":
        return parameters.replicas or 1
    slots = int(np.count_nonzero(encoding.tables.slot_blocks["count"]))
    if parameters.schedule == "tempering":
        # Neighbours exchange if their costs overlap, and costs spread as the root of the size.
        each = _FEWEST_RUNG_ITERATIONS * max(len(encoding.movers), 1)
        affordable = expected_steps(encoding, parameters) / each
        wanted = int(np.clip(min(math.isqrt(slots), affordable), *_FIXED_RUNGS))
    else:
        ample = math.pow(slots, _AMPLE_POWER) + _FEWEST_AMPLE_STEPS
        wanted = int(np.clip(expected_steps(encoding, parameters) / ample, 1, _MOST_SPARE_REPLICAS))
    if parameters.steps:
        return min(wanted, parameters.steps)
    busy = device.capacity(encoding)
    return min(math.ceil(wanted / busy) * busy, MOST_REPLICAS)
