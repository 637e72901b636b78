"""Cuts the search into rounds, and a round into units of work: replicas by groups of aisles."""

import math

import numpy as np

from pt_slap.backends import abi
from pt_slap.backends.abi import Records
from pt_slap.backends.encoding import Encoding
from pt_slap.backends.protocol import Device
from pt_slap.model.arrays import Bits, Ints, offsets
from pt_slap.model.routing import AISLE_BY_AISLE
from pt_slap.search.options import MOST_REPLICAS, Options
from pt_slap.search.schedules import SCHEDULE

_GROUP_AISLES = 8
_TEMPERING_RUNGS = 16
_FEWEST_ROUNDS, _MOST_ROUNDS = 40, 1000
_UNIT_WORK = 10_000_000
"""In pairs priced. It keeps a unit of work to about a tenth of a second."""


def step_work(encoding: Encoding) -> float:
    """What a step takes, in pairs priced. Choosing it takes about as long as 12."""
    pairs = 2 * len(encoding.matrix.row_box) / max(encoding.numbers["movers"], 1)
    coupled = encoding.routing not in AISLE_BY_AISLE
    return 12 + pairs * (encoding.numbers["aisles"] + 8 if coupled else 1)


def share_out(
    encoding: Encoding, options: Options, device: Device, seconds: float
) -> tuple[int, int]:
    """The number of replicas, and of groups. Under a budget of steps the device has no say."""
    aisles, schedule = encoding.numbers["aisles"], SCHEDULE[options.schedule]
    divisible = schedule.tuned and encoding.routing in AISLE_BY_AISLE
    groups = max(1, aisles // _GROUP_AISLES) if divisible else 1
    if options.schedule == "paper":
        return 1, 1
    replicas = _TEMPERING_RUNGS if schedule.exact else 1
    if not options.steps:
        replicas = max(replicas, device.capacity(encoding, math.ceil(aisles / groups)) // groups)
    return options.replicas or min(replicas, options.steps or MOST_REPLICAS), groups


def round_steps(encoding: Encoding, groups: int, leg_steps: float) -> int:
    """The steps of one replica in one round, if it has `leg_steps` in all."""
    work, pairs = step_work(encoding), len(encoding.matrix.row_box)
    # Each group builds its model anew, and the host has its own work between rounds.
    worthwhile = (60 * pairs * (groups + 1) + 500_000) / work
    rounds = min(max(leg_steps / worthwhile, _FEWEST_ROUNDS), _MOST_ROUNDS)
    longest = groups * max(_UNIT_WORK, 4 * pairs) / work
    return max(1, int(min(leg_steps / rounds, longest)))


def deal(draws: Bits, groups: int, load: Ints, steps: int) -> tuple[Ints, Records]:
    """Deal the aisles at random, and share out the steps by each aisle's `load`.

    Returns the aisle in each seat, and the groups.
    """
    aisles = len(load)
    aisle_in_seat = np.argsort(draws, kind="stable") if groups > 1 else np.arange(aisles)
    edges = np.arange(groups + 1) * aisles // groups
    reached = offsets(load[aisle_in_seat])[edges]
    return aisle_in_seat, abi.records(
        abi.GROUP,
        groups,
        first_seat=edges[:-1],
        seats=np.diff(edges),
        steps=np.diff(steps * reached // reached[-1]),
    )
