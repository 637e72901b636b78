"""The workload by aisle, as charts where there are too many aisles to read in a table."""

import math
from dataclasses import replace

import numpy as np

from pt_slap.batching.pricing import batched
from pt_slap.evaluation.workload import Workload, workload
from pt_slap.model.arrays import Ints
from pt_slap.model.carts import as_tours, carts_of
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.report.charts import Axis, Chart, histograms

MOST_ROWS = 20
"""With more aisles than this, a table is harder to read than a chart."""


def tour_workload(problem: Problem, slotting: Slotting) -> Workload:
    """Its `orders` are tours: a cart enters an aisle once, however many orders it has there."""
    of_orders = workload(problem, slotting)
    if not problem.warehouse.carts:
        return of_orders
    tours = as_tours(problem.orders, carts_of(batched(problem, slotting)))
    return replace(of_orders, orders=workload(replace(problem, orders=tours), slotting).orders)


def aisle_charts(names: tuple[str, ...], before: Workload, after: Workload) -> list[Chart]:
    """Tours with a pick, and picks. There are no charts for a few aisles."""
    if len(names) <= MOST_ROWS:
        return []
    room = max(2, 36 // (2 + max(map(len, names))))
    marked = range(0, len(names), math.ceil(len(names) / room))
    x = Axis("Aisle", 0, len(names), tuple((k + 0.5, names[k][:16]) for k in marked))
    edges: Ints = np.arange(len(names) + 1)
    return [
        histograms(x, "Tours with a pick", edges, before.orders, after.orders),
        histograms(x, "Picks", edges, before.picks, after.picks),
    ]
