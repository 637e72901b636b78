"""The choices that decide what a search does. The hardware is not among them."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

from pt_slap.errors import InputError

SCHEDULES = ("cooling", "tempering", "paper")
MOST_REPLICAS = 65_536


@dataclass(frozen=True)
class Parameters:
    """What a search is asked to do. Under `steps` alone, these and the input decide the plan.

    With both `time` and `steps`, it ends at whichever runs out first. With neither, it has 7 ms for
    each slot that can change, from 0.2 s to 200 s. A problem with only a few slottings may end
    before its `time`.
    """

    time: float | None = None
    """Seconds, above 0. They include preparing the tables and finalising the plan."""
    steps: int | None = None
    """Over all replicas, and at least one for each. A step is one SKU offered its moves in one
    iteration of one replica. Under the `paper` schedule it is one proposal."""
    seed: int = 0
    """From 0 to 2^63 - 1."""
    schedule: str = "cooling"
    """One of `SCHEDULES`, which `schedules.py` defines."""
    replicas: int | None = None
    """From 1 to `MOST_REPLICAS`. By default, as many as the budget has use for."""
    max_moves: int | None = None
    """The most SKUs that may end in another slot than today's. 0 or more."""
    move_cost: float = 0
    """Seconds of picking, over all the orders, that an SKU must save to be moved. 0 or more."""
    half_life: float | None = None
    """Days, above 0. An order that is t days old has the weight 2^(-t / half_life)."""
    hours: float | None = None
    """A budget of labour, 0 or more, in which all rows of the list of moves fit."""
    minutes_per_move: float | None = None
    """What a usual move takes of that budget. By default, the warehouse says."""

    def __post_init__(self) -> None:
        for name, low, high in (
            ("steps", 1, 10**18),
            ("seed", 0, 2**63 - 1),
            ("replicas", 1, MOST_REPLICAS),
            ("max_moves", 0, 10**9),
        ):
            object.__setattr__(self, name, whole_number(name, getattr(self, name), low, high))
        for name in ("time", "half_life"):
            object.__setattr__(self, name, amount(name, getattr(self, name)))
        for name in ("hours", "minutes_per_move"):
            object.__setattr__(self, name, amount(name, getattr(self, name), zero=True))
        object.__setattr__(self, "move_cost", amount("move_cost", self.move_cost, zero=True) or 0.0)
        if self.seed is None:
            raise InputError("seed must be a whole number")
        if self.schedule not in SCHEDULES:
            raise InputError(
                f"schedule must be one of {', '.join(SCHEDULES)}, not {self.schedule!r}"
            )
        if self.schedule == "paper" and (self.replicas or 1) > 1:
            raise InputError(f"the paper's schedule has one replica, not {self.replicas}")
        if self.steps and self.steps < (self.replicas or 1):
            raise InputError(f"{self.steps} steps are too few for {self.replicas} replicas")


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def whole_number(name: str, value: Any, low: int, high: int) -> int | None:
    """Check an option that may be absent. 1e7 is a whole number."""
    if value is None:
        return None
    if _is_number(value) and value > high:
        raise InputError(f"{name} must be at most {high:,}, not {value!r}")
    if _is_number(value) and value >= low and value == int(value):
        return int(value)
    raise InputError(f"{name} must be a whole number, {low} or more, not {value!r}")


def amount(name: str, value: Any, *, zero: bool = False) -> float | None:
    """Check an option that may be absent, and is otherwise positive."""
    if value is None:
        return None
    if _is_number(value) and value > 1e9:
        raise InputError(f"{name} must be at most 1e9, not {value!r}")
    if _is_number(value) and (value > 0 or (zero and value == 0)):
        return float(value)
    raise InputError(f"{name} must be a number {'from' if zero else 'above'} 0, not {value!r}")
