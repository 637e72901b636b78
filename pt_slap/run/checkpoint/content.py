"""What a checkpoint holds. `schema.py` gives the names that these fields have in the file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any

import numpy as np

from pt_slap.evaluation.expectation import Trial
from pt_slap.evaluation.outcome import Expectation
from pt_slap.model.labour import Labour, labour_of
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import Warehouse
from pt_slap.readers.settings.values import flag
from pt_slap.relocation.move import MoveList
from pt_slap.search.parameters import Parameters, amount
from pt_slap.search.state import State


@dataclass(frozen=True)
class Request:
    """All that the user asked for, but for the hardware."""

    parameters: Parameters
    auto_half_life: bool = False
    minutes_per_move: float | None = None
    weeks: float | None = None
    """The time that the orders cover, where their dates do not tell."""
    xlsx: bool = False
    checkpoint_every: float | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for name, zero in ("minutes_per_move", True), ("weeks", False), ("checkpoint_every", False):
            object.__setattr__(self, name, amount(name, getattr(self, name), zero=zero))
        flag(self.xlsx, "xlsx")

    def labour(self, warehouse: Warehouse) -> Labour:
        return labour_of(warehouse, self.minutes_per_move, self.parameters.hours)

    @property
    def needs_dates(self) -> bool:
        return self.auto_half_life or self.parameters.half_life is not None


@dataclass(frozen=True)
class HalfLifeChoice:
    """The half-life that `auto` chose, and why."""

    half_life: float | None
    note: str


@dataclass(frozen=True, eq=False)
class FinalPlan:
    """The plan that a run gives."""

    plan: Slotting
    cost: float
    """In seconds of the search's own objective."""
    listed: MoveList | None = None
    """Its moves, if a budget or a forecast chose them: the plan alone does not tell those."""
    rule_costs: Mapping[str, float] = field(default_factory=dict)
    """In seconds, as `search/rule_costs.py` estimates them."""
    trial: Trial | None = None
    """Under a half-life, if the history allows one. An extended run keeps it."""
    expected: Expectation | None = None


@dataclass(frozen=True, eq=False)
class Run:
    """How far a request has come."""

    request: Request
    state: State
    device: str
    """The device of the latest `solve` or `resume`."""
    threads: int
    half_life_choice: HalfLifeChoice | None = None
    final: FinalPlan | None = None
    """As of the last time that the run finished."""
    finished: bool = False
    """The search has ended, and `final` is its result."""
    made: str | None = None
    """When the search got this far: the local time with its offset, in ISO 8601."""

    @property
    def parameters(self) -> Parameters:
        """The parameters that the search goes by."""
        parameters, choice = self.request.parameters, self.half_life_choice
        return replace(parameters, half_life=choice.half_life) if choice else parameters


@dataclass(frozen=True, eq=False)
class Checkpoint:
    problem: Problem
    run: Run


def same_problem(one: Problem, other: Problem) -> bool:
    """Whether they have the same content, wherever it was read from.

    The details of the orders count only if both have them, as a version 1 checkpoint has none.
    With carts or restocking they are part of the cost, and always count.
    """
    priced = one.warehouse.carts or one.warehouse.restock
    if not priced and (one.orders.position is None or other.orders.position is None):
        one, other = (replace(it, orders=it.orders.without_details()) for it in (one, other))
    skus = replace(one.skus, description=other.skus.description)
    return _equal(replace(one, audit=other.audit, skus=skus), other)


def _equal(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        floats = all(np.asarray(each).dtype.kind == "f" for each in (one, other))
        return np.array_equal(one, other, equal_nan=floats)
    if is_dataclass(one) and is_dataclass(other):
        return all(_equal(getattr(one, f.name), getattr(other, f.name)) for f in fields(one))
    return bool(one == other)
