"""Opens a run folder so that its checkpoint is never behind its results.

A checkpoint is behind them if it stands in for a damaged one, or was restored from a backup. The
run then takes over the plan in `plan.csv`, and keeps it as an extended run keeps its earlier plan.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from pt_slap.batching.pricing import score
from pt_slap.demand.demand import weighted
from pt_slap.errors import InputError, PtSlapError
from pt_slap.model.checker import check_plan
from pt_slap.model.objective import Objective, count_moved
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.relocation.zero_gain import revert_zero_gain
from pt_slap.run.checkpoint.content import Checkpoint, FinalPlan, Run
from pt_slap.run.checkpoint.store import Store
from pt_slap.run.final_plan import finalise
from pt_slap.run.findings import stamp
from pt_slap.run.outputs import PLAN, SUMMARY, content_of, plan_content, read_summary
from pt_slap.writers.read_back import plan_from


class RecoveringStore(Store):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self.recovered: Run | None = None
        """If `load` took over the folder's plan: the run with the steps and seconds that led to
        that plan. Its history and replicas are still the older checkpoint's."""

    def load(self, notify: Callable[[str], None]) -> Checkpoint:
        """Raises `InputError` if the results are newer and their plan cannot be taken over."""
        # Read in this sequence, the files of a run in progress never seem newer than they are.
        summary, content = read_summary(self.folder), content_of(self.folder / PLAN)
        checkpoint, self.recovered = super().load(notify), None
        problem, run = checkpoint.problem, checkpoint.run
        if not self._may_be_behind(checkpoint, summary, content):
            return checkpoint
        plan = plan_from(content or b"", problem)
        if plan is None or not _is_of(checkpoint, plan, summary):
            raise self._refusal()
        if (final := _as_final(problem, run, plan, summary)) is None:
            raise self._refusal()
        if run.final and run.final.cost < final.cost:
            return checkpoint
        kept = replace(run, final=final)
        self.recovered = _as_far_as(kept, summary) if summary else kept
        notify(f"{self.folder / PLAN} is newer than the checkpoint, so the run keeps that plan.")
        return Checkpoint(problem, self.recovered if self.recovered.finished else kept)

    def _may_be_behind(
        self, checkpoint: Checkpoint, summary: dict[str, Any] | None, content: bytes | None
    ) -> bool:
        problem, run = checkpoint.problem, checkpoint.run
        theirs, ours = _progress(summary or stamp(run)), _progress(stamp(run))
        has_plan = run.final and content == plan_content(problem, run.final.plan)
        if theirs != ours:
            return theirs > ours and not (has_plan and run.finished)
        # With no summary, only the latest checkpoint is known to be as new as the plan. A summary
        # of an unfinished run may have been written for a plan that was taken over before.
        vouched = has_plan or (summary and run.finished)
        return self.fell_back and content is not None and not vouched

    def _refusal(self) -> InputError:
        return InputError(
            f"the results in {self.folder} may be newer than its checkpoint, and {PLAN} does not "
            f"give their plan, so nothing was changed; to go on from the checkpoint, move {PLAN}, "
            f"{SUMMARY} and any other result that you need out of the folder"
        )


def _progress(summary: dict[str, Any]) -> tuple[int, float]:
    return summary["steps"], summary["search_seconds"]


def _is_of(checkpoint: Checkpoint, plan: Slotting, summary: dict[str, Any] | None) -> bool:
    """Whether this run could have given the plan, and the summary describes both."""
    problem, asked = checkpoint.problem, checkpoint.run.parameters
    try:
        check_plan(problem, plan, phased=asked.hours is not None)
    except PtSlapError:
        return False
    if asked.max_moves is not None and count_moved(problem, plan) > asked.max_moves:
        return False
    facts = {
        "after_seconds": score(problem, plan).total_seconds,
        "seed": asked.seed,
        "max_moves": asked.max_moves,
        "move_cost_seconds": asked.move_cost,
        "half_life_days": asked.half_life,
    }
    return summary is None or facts.items() <= summary.items()


def _as_final(
    problem: Problem, run: Run, plan: Slotting, summary: dict[str, Any] | None
) -> FinalPlan | None:
    """There is none if the list of moves of a budget of hours cannot be made again."""
    content = plan_content(problem, plan)
    if run.final and plan_content(problem, run.final.plan) == content:
        return run.final
    searched, weights = weighted(problem, run.parameters.half_life)
    objective = Objective(searched, weights, run.parameters.move_cost)
    hasty = summary is not None and not summary["finished"]
    if not hasty and run.parameters.hours is None:
        return FinalPlan(plan, objective.seconds(plan))
    try:
        goal = revert_zero_gain(searched, plan, weights) if hasty else plan
        final = finalise(problem, objective, goal, replace(run, final=None))
    except PtSlapError:
        return None
    return final if hasty or plan_content(problem, final.plan) == content else None


def _as_far_as(run: Run, summary: dict[str, Any]) -> Run:
    (steps, seconds), finished = _progress(summary), summary["finished"]
    ended = run.state.finished or finished
    state = replace(run.state, steps=steps, seconds=seconds, finished=ended)
    return replace(run, state=state, finished=run.finished or finished)
