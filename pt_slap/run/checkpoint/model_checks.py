"""Checks that a checkpoint has what its carts, restocking, rules and forecast need."""

import numpy as np

from pt_slap.model.problem import Problem, Skus
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import RULE_COLUMNS
from pt_slap.readers.settings import needs
from pt_slap.readers.tables.forecast import most_expected_lines
from pt_slap.run.checkpoint.conditions import need, within


def check_volumes(table: Skus | Slotting) -> None:
    litres, sides = table.litres, table.dimensions
    if sides is not None:
        need(litres is not None and sides.shape == (len(table), 3), "the dimensions do not add up")
        need((np.isnan(sides) == np.isnan(sides[:, :1])).all(), "a dimension is missing")
    for values in (litres, sides):
        need(
            values is None or not ((values <= 0) | np.isinf(values)).any(), "a volume is impossible"
        )


def check_carts_and_restocking(problem: Problem) -> None:
    """It counts on the orders, the SKUs and the slots each being sound."""
    warehouse, orders, skus, today = problem.warehouse, problem.orders, problem.skus, problem.today
    recorded = warehouse.carts is not None and warehouse.carts.batching == "recorded"
    need((orders.cart is not None) == recorded, "the carts do not suit the batching")
    need((today.litres is None) == (warehouse.restock is None), "the slots do not suit restocking")
    if needs.quantities(warehouse):
        known = orders.quantity is not None and not np.isnan(orders.quantity).any()
        need(known, "a quantity is missing")
    if needs.volumes(warehouse):
        measured = needs.measured_skus(problem)
        known = skus.litres is not None and not np.isnan(skus.litres[measured]).any()
        need(known, "an SKU's volume is missing")
    if today.litres is not None:
        measured = needs.measured_slots(problem)
        need(not np.isnan(today.litres[measured]).any(), "a slot's volume is missing")


def check_rule_columns(problem: Problem) -> None:
    skus = problem.skus
    stored = {name for name in RULE_COLUMNS if getattr(skus, name) is not None}
    need(stored == needs.rule_columns(problem.warehouse).keys(), "the SKUs do not suit the rules")
    ranks = skus.bottom_first
    need(ranks is None or not np.isinf(ranks).any(), "a number of bottom_first is impossible")


def check_forecast(problem: Problem) -> None:
    """It counts on the orders and the SKUs each being sound."""
    skus, lines, like = problem.skus, problem.skus.expected_lines, problem.skus.like
    need((lines is None) == (like is None), "the forecast does not add up")
    if lines is not None and like is not None:
        ordered = skus.name[problem.orders.picks(len(skus)) > 0]
        need(set(like) <= {"", *ordered}, "an SKU is like one that is not ordered")
        most = most_expected_lines(problem)
        need(within(np.nan_to_num(lines), 0, most), "an expected demand is impossible")
