"""What the functions of the API return."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple
from functools import cached_property
from typing import Any

from pt_slap.api.frames import Library, Table, frame_of
from pt_slap.evaluation import breakdown
from pt_slap.evaluation.baselines import reference_slotting
from pt_slap.model.cost import Score
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.relocation.move import Move
from pt_slap.run.findings import Findings
from pt_slap.run.outputs import move_columns
from pt_slap.run.wording import describe
from pt_slap.writers.plan import plan_columns


class DetailedScore(Score):
    """A `Score` that can tell where its time goes. It equals any other with the same totals."""

    __slots__ = ("_priced", "not_in_plan")
    _priced: tuple[Problem, Slotting]
    not_in_plan: tuple[str, ...]
    """The ordered SKUs that the plan has no slot for. They are priced where they are today."""

    @classmethod
    def of(
        cls, totals: Score, problem: Problem, slotting: Slotting, not_in_plan: tuple[str, ...] = ()
    ) -> "DetailedScore":
        made = cls(*astuple(totals))
        object.__setattr__(made, "_priced", (problem, slotting))
        object.__setattr__(made, "not_in_plan", not_in_plan)
        return made

    @property
    def by_order(self) -> Table:
        """Each order's lines and times."""
        return Table(breakdown.by_order(*self._priced))

    @property
    def by_aisle(self) -> Table:
        """Each aisle's lines, visits and share of the times."""
        return Table(breakdown.by_aisle(*self._priced))

    def __eq__(self, other: object) -> bool:
        return astuple(self) == astuple(other) if isinstance(other, Score) else NotImplemented

    __hash__ = Score.__hash__


class Moves(tuple[Move, ...]):
    """The rows of `moves.csv`."""

    __slots__ = ()

    def to_frame(self, library: Library = None) -> Any:
        """A pandas or polars frame with the columns of `moves.csv`."""
        return frame_of(move_columns(self), library)


class Plan(Mapping[str, str]):
    """The slot of each SKU, by name."""

    def __init__(self, problem: Problem, slotting: Slotting) -> None:
        self._problem, self._slotting = problem, slotting
        slots = slotting.name[slotting.slot_of(len(problem.skus))]
        self._slot: dict[str, str] = dict(zip(problem.skus.name, slots, strict=True))

    def __getitem__(self, sku: str) -> str:
        return self._slot[sku]

    def __iter__(self) -> Iterator[str]:
        return iter(self._slot)

    def __len__(self) -> int:
        return len(self._slot)

    def __repr__(self) -> str:
        return f"<Plan of {len(self):,} SKUs in {len(self._slotting):,} slots>"

    @property
    def columns(self) -> dict[str, list[Any]]:
        """The columns of `plan.csv`, which `load` takes as slots, and pandas as a frame."""
        return plan_columns(self._problem, self._slotting)

    def to_frame(self, library: Library = None) -> Any:
        """A pandas or polars frame with those columns: a row for each slot."""
        return frame_of(self.columns, library)


class Result:
    """What a search found. `print` it for a summary. Times are of the search's own orders."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings

    @cached_property
    def plan(self) -> Plan:
        return Plan(self._findings.problem, self._findings.plan)

    @cached_property
    def before(self) -> DetailedScore:
        """The price of today's slotting."""
        problem = self._findings.problem
        return DetailedScore.of(self._findings.before, problem, reference_slotting(problem)[0])

    @property
    def after(self) -> DetailedScore:
        """The price of the plan."""
        return DetailedScore.of(self._findings.after, self._findings.problem, self._findings.plan)

    @cached_property
    def moves(self) -> Moves:
        """The rows of `moves.csv`."""
        return Moves(self._findings.outcome.moves)

    @property
    def summary(self) -> Mapping[str, Any]:
        """The content of `summary.json`."""
        return self._findings.summary

    def __str__(self) -> str:
        notes = [f"Note: {notice}" for notice in self._findings.problem.audit.notices]
        return "\n".join([describe(self.summary), *notes])

    def __repr__(self) -> str:
        before, after = self.before.total_seconds / 3600, self.after.total_seconds / 3600
        return f"<Result: {before:,.2f} h before, {after:,.2f} h after>"
