"""Cuts a search into rounds and scans, and says what each iteration does.

After a scan, the device exchanges replicas and steers the dual price. After a round, the host
resamples, looks at the clock and may write a checkpoint.
"""

import math
from dataclasses import replace

import numpy as np

from pt_slap.backends.cpu import work
from pt_slap.backends.encoding import Encoding
from pt_slap.backends.tables import (
    CERTAIN,
    FRACTION_BITS,
    HOTTEST,
    ITERATION,
    SHARE_BITS,
    SHARING_BITS,
    SMOOTHED_PICKS,
    Records,
    Round,
    plain_round,
    records,
)
from pt_slap.model.arrays import Bits, Floats, Ints
from pt_slap.search.ladder import RESAMPLINGS
from pt_slap.search.move_limit import under_limits
from pt_slap.search.parameters import Parameters
from pt_slap.search.schedules import SCHEDULE
from pt_slap.search.state import State

_FEWEST_ITERATIONS = 12
"""A scan ends by pricing its replicas, which takes a third of an iteration."""
_FEWEST_ADAPTIVE_ITERATIONS = 2
"""The same where much happens between scans: under a limit on moves, or on a fixed ladder."""
_ROUND_ITERATIONS = 48
"""Short scans are joined into rounds of this length. The host's work then takes a tenth of a GPU's
time, at most."""
FEWEST_ROUNDS = 16
"""But not into fewer rounds than this, so that a short search can still follow the clock."""
_MOST_ROUND_WORK = 2e8
"""In lines: about two seconds of one thread, so that checkpoints can be as frequent."""
_MOST_CHAIN_WORK = 2e6
"""The same for an exact chain, which cannot be stopped within a round: a tenth of a second."""

_TURNS = 32
"""The partners that each member draws. The swaps then take about as long as the table did."""
_AIMED = 0.8, 0.3
"""The share of the turns that aim at each member's best aisle, at the start and at the end. The
others can reach any place, which is worth more once most members are in a good aisle."""
_FLIPPED = 0.1
"""The share of the aimed turns that cross between the floor and the upper levels."""
_BALANCED_EVERY = 2
"""Balanced aim finds room for clusters, and plain aim keeps them whole. Each does worse alone."""
_SHELVES_EVERY = 5
"""Iterations to each one of shelf swaps. That is only where a shelf's move can change which
containers stand where: anything else, swaps of items do better."""
_DUMMIES_PER_SKU, _FEWEST_DUMMIES = 2, 4096
"""How many items without demand take part, for each with. A nearly empty warehouse would otherwise
spend its turns on swapping nothing for nothing. But a few SKUs must still meet the good slots."""
_SMOOTHING, _SMOOTHED_UNTIL = 0.85, 0.7
"""The ratio r of `_smoothing` at the start, and the progress at which it has faded. With 0.5, too
many tours keep a few picks upstairs, which costs about half a per cent."""
_MOST_SHARING = 4
"""The first weight w of the shares of visits is the number of groups of aisles, up to this, since
clusters take longer to form in more aisles. With more, an entry of the table could overflow."""
_SHARED_UNTIL, _LONGER_SHARED = 0.35, 0.08
"""The shares have faded at the progress _SHARED_UNTIL + _LONGER_SHARED * w. Once the clusters have
formed, they only distort the cost."""
_MARGIN, _MARGIN_UNTIL = 0.1, 0.95
"""The share of an aisle's cap in which its load has a price at the start, and the progress at which
that reaches 0. Room to trade in is worth more at first, and the full cap at the end."""


def iteration_steps(encoding: Encoding, parameters: Parameters) -> int:
    """The steps of one replica's iteration. An exact chain has one step to each."""
    return 1 if SCHEDULE[parameters.schedule].exact else max(len(encoding.movers), 1)


def round_shape(
    encoding: Encoding, parameters: Parameters, replicas: int, in_all: float
) -> tuple[int, int]:
    """The scans of a round and the iterations of each, if the schedule has `in_all` iterations."""
    schedule = SCHEDULE[parameters.schedule]
    if schedule.exact:
        most = _MOST_CHAIN_WORK * encoding.tables.slots / work(encoding)
        return 1, max(1, math.floor(min(in_all / schedule.scans, most)))
    adaptive = encoding.objective.limited or schedule.fixed_ladder
    fewest = _FEWEST_ADAPTIVE_ITERATIONS if adaptive else _FEWEST_ITERATIONS
    most = _MOST_ROUND_WORK / (replicas * work(encoding))
    length = max(fewest, math.floor(min(in_all / schedule.scans, most)))
    rounds = RESAMPLINGS if replicas > 1 and not schedule.fixed_ladder else FEWEST_ROUNDS
    scans = max(1, math.floor(min(_ROUND_ITERATIONS, in_all / rounds, most) / length))
    return (scans, length) if adaptive or replicas > 1 else (1, scans * length)


def in_scans(plan: Records, length: int) -> tuple[Records, Ints]:
    """The iterations with one that only prices after every `length`, and after the last. Also, for
    each of them, which of the given ones it is or follows."""
    ends = np.append(np.arange(length, len(plan), length), len(plan))
    source = np.insert(np.arange(len(plan)), ends, ends - 1)
    return np.insert(plan, ends, records(ITERATION, 1)), source


def device_round(
    encoding: Encoding,
    parameters: Parameters,
    state: State,
    plan: Records,
    temperatures: Floats,
    keys: Bits,
) -> Round:
    """It offers no exchanges. Temperatures are by iteration and rung, in seconds."""
    fixed_point = 2**FRACTION_BITS / encoding.table_seconds
    hottest = 2.0**62 if SCHEDULE[parameters.schedule].exact else HOTTEST
    by_rung = np.minimum(temperatures.T * fixed_point, hottest).astype(np.int64, order="C")
    round_ = replace(
        plain_round(plan, by_rung, keys, state.ladder.replica),
        rounding=encoding.precision.rounding,
        move_cost=encoding.move_cost,
        move_price=min(math.ceil(parameters.move_cost * fixed_point), 2**61),
    )
    return under_limits(round_, state, encoding) if encoding.objective.limited else round_


def iterations(encoding: Encoding, first: int, progress: Floats) -> Records:
    """The iterations from number `first` on, each at its progress."""
    tables, number = encoding.tables, first + np.arange(len(progress))
    shelves = (number % _SHELVES_EVERY == _SHELVES_EVERY // 2) & encoding.shelving.refits
    ordered = int(np.count_nonzero(tables.item["demand"]))
    dummies = max(_DUMMIES_PER_SKU * ordered, _FEWEST_DUMMIES)
    sharing, aimed = min(tables.groups, _MOST_SHARING), np.interp(progress, [0, 1], _AIMED)

    def faded(first: float, until: float) -> Floats:
        return np.interp(progress, [0, until], [first, 0])

    shared = faded(sharing * tables.shares_visits, _SHARED_UNTIL + _LONGER_SHARED * sharing)
    return records(
        ITERATION,
        len(number),
        shelves=shelves | (not tables.slot_blocks["count"].any()),
        share=CERTAIN,
        dummies=CERTAIN * min(1, dummies / max(tables.slots - ordered, 1)),
        balanced=number % _BALANCED_EVERY == 0,
        turns=_TURNS,
        aimed=CERTAIN * aimed,
        flipped=CERTAIN * aimed * _FLIPPED * (tables.lifts > 1),
        smoothing=_smoothing(faded(_SMOOTHING, _SMOOTHED_UNTIL)),
        sharing=np.rint(shared * 2**SHARING_BITS),
        margin=faded(tables.rules.cap * _MARGIN, _MARGIN_UNTIL),
    )


def _smoothing(ratio: Floats) -> Ints:
    """Beside k other picks that need a lift, a pick pays the share r^min(k, 7) of it. The ratio r
    falls to 0, where the table is exact."""
    byte = np.arange(SMOOTHED_PICKS)
    shares = np.rint(2**SHARE_BITS * ratio[:, None] ** (byte + 1)).astype(np.int64)
    packed: Ints = (shares << 8 * byte).sum(axis=1)
    return packed
