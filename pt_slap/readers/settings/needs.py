"""Which setting of the warehouse file needs which input. Most answers are its name, or `""`."""

import numpy as np

from pt_slap.model.arrays import Bools
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import EMPTY
from pt_slap.model.warehouse import Warehouse


def volumes(warehouse: Warehouse) -> str:
    """Of SKUs."""
    return "[restock]" if warehouse.restock else _capacity(warehouse, "litres")


def weights(warehouse: Warehouse) -> str:
    return _capacity(warehouse, "weight")


def quantities(warehouse: Warehouse) -> str:
    return volumes(warehouse) or weights(warehouse) or _capacity(warehouse, "units")


def sequence(warehouse: Warehouse) -> str:
    """Of the slots. Without that column, they are taken aisle by aisle."""
    if warehouse.routing == "sequence":
        return 'routing "sequence"'
    return "[rules] bottom_first" * ("bottom_first" in rule_columns(warehouse))


def rule_columns(warehouse: Warehouse) -> dict[str, str]:
    """The headers in SKUS, by the rule that names each."""
    return warehouse.rules.columns if warehouse.rules else {}


def _capacity(warehouse: Warehouse, name: str) -> str:
    return f"[carts] {name}" if getattr(warehouse.carts, name, None) else ""


def measured_skus(problem: Problem) -> Bools:
    """The SKUs that need a volume: the ordered ones, and under restocking all that may move."""
    ordered = problem.orders.picks(len(problem.skus)) > 0
    if not problem.warehouse.restock:
        return ordered
    slot = problem.today.slot_of(len(problem.skus))
    measured: Bools = ordered | (slot == EMPTY) | ~problem.today.locked[slot]
    return measured


def measured_slots(problem: Problem) -> Bools:
    """The slots that need a volume under restocking: those that are, or may be, picked from."""
    today = problem.today
    ordered = np.append(problem.orders.picks(len(problem.skus)) > 0, False)[today.sku]
    measured: Bools = ~today.reserve & (ordered | ~today.locked)
    return measured
