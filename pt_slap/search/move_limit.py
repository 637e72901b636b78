"""Holds the number of moved SKUs near `max_moves`, and their work near the budget of `hours`.

The kernels never pass the limit. But a search that sits at it can only trade one move for another,
so each move also pays a dual price. After each scan, the kernels take a step:

    price *= factor if moved > min(_TARGET_SHARE * limit, limit - 2) else 1 / factor
    factor = max(_FIRST_FACTOR ** (2 / (2 + scan)), _LAST_FACTOR)

That leaves room for one more swap, which is two moves or three rows of work.
"""

import math
from dataclasses import replace

import numpy as np

from pt_slap.backends.encoding import Encoding
from pt_slap.backends.ledger import work_unit
from pt_slap.backends.tables import FRACTION_BITS, MOVE_WORK, Records, Round
from pt_slap.errors import InputError
from pt_slap.model.labour import Labour, labour_of
from pt_slap.model.objective import count_moved
from pt_slap.model.placement import valid_start
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY, Slotting
from pt_slap.readers.notes import counted
from pt_slap.search.parameters import Parameters
from pt_slap.search.state import State

FIRST_PRICE = 64.0
"""As a multiple of the hottest temperature. The first scans stay below any limit, and so lower the
price: from a low start it would not come back in a short search."""
_TARGET_SHARE = 0.985
"""Of the limit. Room that is left unused is a saving forgone, and with none the search stalls."""
_FIRST_FACTOR, _LAST_FACTOR = 4.0, 1.1
"""The right price may be a hundredth of the first. Seven scans can find it, and later ones follow
it without throwing out good moves."""
_DEAREST = 2**58
"""With `FRACTION_BITS`: four times the largest entry of a wide table."""
_MOST_SWAP_WORK, _NO_TARGET = 2**32, 2**62
_DETOURS = 0.12
"""Rows that are kept back for each repair under a site's rules: no group may add a breach, so some
SKUs wait in another slot."""
_MOST_ROWS_PER_SKU = 3
"""No list of moves has been seen to take more, on average. One that does is cut to its budget."""


def binding_limits(problem: Problem, parameters: Parameters) -> tuple[int | None, Labour | None]:
    """The limits on moves and on work, but for those that no plan can reach."""
    movable = np.count_nonzero((problem.today.sku != EMPTY) & ~problem.pinned)
    max_moves = parameters.max_moves
    labour = labour_of(problem.warehouse, parameters.minutes_per_move, parameters.hours)
    check_put_aways(problem, labour)
    rows = _MOST_ROWS_PER_SKU * len(problem.skus)
    most = rows * max(labour.rates.minutes, *labour.rates.minutes_by_size.values(), 0)
    if problem.warehouse.shelves == "movable":
        most += _MOST_ROWS_PER_SKU * labour.refit * (problem.today.shelf.max() + 1)
    return (
        max_moves if max_moves is not None and max_moves < movable else None,
        labour if labour.budget is not None and labour.budget < most else None,
    )


def check_put_aways(problem: Problem, labour: Labour) -> None:
    """A plan has a slot for every SKU, so these cannot wait."""
    new = np.count_nonzero(problem.today.slot_of(len(problem.skus)) == EMPTY)
    minutes = new * labour.at(problem.today.size).min()
    if labour.budget is not None and minutes > labour.budget:
        raise InputError(
            f"hours is {round(labour.budget / 60, 6):g}, but it takes at least "
            f"{minutes / 60:.4g} to put away {counted(int(new), 'new SKU')}"
        )


def check_move_limit(problem: Problem, start: Slotting, limit: int | None) -> None:
    """`start` keeps the rules with as few moves as were found."""
    home = problem.today.slot_of(len(problem.skus))
    repairs = int(np.count_nonzero((home != EMPTY) & (start.slot_of(len(home)) != home)))
    if limit is not None and repairs > limit:
        raise InputError(
            f"max_moves is {limit:,}, but it takes {counted(repairs, 'move')} to keep the rules; "
            "`pt-slap check` lists what breaks them today, and --hours phases their repair"
        )


def most_work(encoding: Encoding) -> int:
    """The budget in the kernels' unit, or -1."""
    objective, labour = encoding.objective, encoding.objective.labour
    if labour is None or labour.budget is None:
        return -1
    ruled, problem = objective.rules.bound.any(), objective.problem
    detours = _DETOURS * MOVE_WORK * count_moved(problem, valid_start(problem)) if ruled else 0
    return max(math.floor(labour.budget / work_unit(labour) - detours), 0)


def under_limits(round_: Round, state: State, encoding: Encoding) -> Round:
    """The round under the limits. It takes over the log of `round_`."""
    limit, budget = encoding.objective.max_moves, most_work(encoding)
    # So that a price times the moves, or times the work of a swap, cannot overflow.
    largest = encoding.tables.slots if limit is None else max(limit, 1)
    safe = (2**61 << FRACTION_BITS) // (largest if budget < 0 else max(largest, _MOST_SWAP_WORK))

    def fixed_point(seconds: float) -> int:
        price = round(seconds / encoding.table_seconds * 2**FRACTION_BITS)
        return min(price, _DEAREST, safe)

    def target(most: int | None, swap: int) -> int:
        if most is None or most < 0:
            return _NO_TARGET
        return math.floor(round_.replicas * max(min(_TARGET_SHARE * most, most - swap), 0))

    round_.log["dual_price"][0] = fixed_point(state.move_price)
    scans = state.scans + np.arange(len(round_.factor))
    factor = np.maximum(_FIRST_FACTOR ** (2 / (2 + scans)), _LAST_FACTOR)
    return replace(
        round_,
        factor=np.rint(factor * 2**FRACTION_BITS).astype(np.int64),
        max_moves=-1 if limit is None else limit,
        target=target(limit, 2),
        max_work=budget,
        work_target=target(budget, 3 * MOVE_WORK),
        # Outside these bounds it changes nothing, and would only take long to come back. Nor may it
        # be so small that the factor cannot raise it.
        least_price=max(fixed_point(state.cold / 10), math.ceil(2 / (_LAST_FACTOR - 1))),
        most_price=fixed_point(1000 * state.hot),
    )


def dual_price(log: Records, encoding: Encoding) -> float:
    """At the end of a round, in seconds."""
    return encoding.table_seconds * int(log["dual_price"][-1, 0]) / (1 << FRACTION_BITS)
