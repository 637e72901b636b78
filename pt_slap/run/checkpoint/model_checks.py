"""Checks that a checkpoint has what its carts and its restocking need."""

import numpy as np

from pt_slap.model.problem import Problem, Skus
from pt_slap.model.slotting import Slotting
from pt_slap.readers import needs
from pt_slap.run.checkpoint.conditions import need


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
    need(not (warehouse.carts and orders.sales), "the orders of the carts are waves")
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
