"""A site's rules and a budget of work, as the tables of `kernels/terms/ledger.h`."""

import numpy as np

from pt_slap.backends import tables
from pt_slap.backends.precision import Precision
from pt_slap.backends.shelving import Shelving
from pt_slap.backends.tables import FRACTION_BITS, MOVE_WORK, Rules, records
from pt_slap.model.arrays import Floats, Ints, offsets
from pt_slap.model.floor import Floor
from pt_slap.model.labour import Labour
from pt_slap.model.objective import Objective
from pt_slap.model.refit import weakest_slots
from pt_slap.model.rules import NONE, spots_of
from pt_slap.model.slotting import EMPTY

_LINE_PRICE = 1.0
"""Of a line in an aisle that is at its cap, as a multiple of the floor's cost scale. That is about
the most that a line gains in any aisle."""
_MOST_WORK = 2**30
"""A row's work has 32 bits."""


def work_unit(labour: Labour) -> float:
    """In minutes. A usual move is `MOVE_WORK`."""
    rates = labour.rates
    return (rates.minutes or max(labour.refit, *rates.minutes_by_size.values(), 1)) / MOVE_WORK


def ledger_tables(
    objective: Objective, floor: Floor, shelves: Shelving, precision: Precision
) -> Rules:
    rules, labour, today = objective.rules, objective.labour, objective.problem.today
    if not (rules.ruled.any() or labour):
        none = np.zeros(1, np.int32)
        return Rules(records(tables.SLOT_RULES, 1), records(tables.ITEM_RULES, 1), none, none)

    def work(minutes: Floats) -> Ints:
        units = np.rint(minutes / work_unit(labour)) if labour else np.zeros(len(minutes))
        return np.minimum(units, _MOST_WORK).astype(np.int64)

    n_skus, slot_work = (
        len(rules.lines),
        work(labour.at(today.size) if labour else np.zeros(len(today))),
    )
    rows = np.append(shelves.slots, weakest_slots(today))
    owner = np.where(today.reserve, EMPTY, today.sku)[rows]
    owner[len(today) :] = EMPTY
    spots = {name: column[rows] for name, column in spots_of(today)._asdict().items()}

    items = records(tables.ITEM_RULES, len(today), apart=NONE, family=NONE, layer=NONE, work=-1)
    skus, home = items[:n_skus], today.slot_of(n_skus)
    skus["lines"], skus["apart"], skus["layer"] = rules.lines, rules.apart, rules.layer
    skus["family"] = np.where(rules.family == NONE, NONE, rules.family + rules.apart.max() + 1)
    skus["work"] = np.where(home == EMPTY, 0, slot_work[home])
    sets = np.append(skus["apart"], skus["family"])
    members = np.argsort(sets, kind="stable")[np.count_nonzero(sets == NONE) :] % n_skus

    table_ticks, aisle_cost = precision.unit * precision.rounding, objective.aisle_ticks
    weight_per_line = objective.whole_weights @ objective.problem.orders.sizes
    weight_per_line = weight_per_line / max(int(rules.lines.sum()), 1)
    line_price = _LINE_PRICE * floor.cost_scale * weight_per_line / table_ticks
    return Rules(
        spot=records(tables.SLOT_RULES, len(rows), **spots, owner=owner, work=slot_work[rows]),
        item=items,
        set_start=offsets(np.bincount(sets[sets != NONE])).astype(np.int32),
        set_item=np.append(members, 0).astype(np.int32),
        active=1,
        aisles=len(today.aisle_names),
        layers=int(rules.layer.max()) + 1,
        cap=rules.cap,
        line_price=round(line_price * 2**FRACTION_BITS) * (rules.cap > 0),
        aisle_cost=aisle_cost // precision.unit,
        aisle_price=-(-aisle_cost // table_ticks),
        timed=int(labour is not None),
        refit_work=int(work(np.array([labour.refit if labour else 0.0]))[0]),
    )
