"""What a run has found. Each part is worked out when it is first asked for."""

from dataclasses import asdict, dataclass
from functools import cached_property
from importlib.metadata import version
from typing import Any

from pt_slap.batching.pricing import score
from pt_slap.evaluation.appraisal import appraise
from pt_slap.evaluation.backtest.interval import share_saved
from pt_slap.evaluation.baselines import reference_slotting
from pt_slap.evaluation.inspection import inspect
from pt_slap.evaluation.outcome import Expectation, Outcome
from pt_slap.evaluation.restocking import restocking_facts
from pt_slap.evaluation.rules import rule_facts
from pt_slap.model.assumed_times import time_facts
from pt_slap.model.cost import Score
from pt_slap.model.objective import count_moved
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.readers.notes import counted
from pt_slap.run.checkpoint.content import FinalPlan, Run
from pt_slap.run.final_plan import best_so_far
from pt_slap.search.budget import hasty

PARTS = ("walking", "picking", "lift", "restock", "total")


@dataclass(frozen=True, eq=False)
class Findings:
    problem: Problem
    run: Run
    written: dict[str, Any] | None = None
    """The summary that the run folder has for this checkpoint. It may be damaged, or old."""

    @cached_property
    def final(self) -> FinalPlan:
        return best_so_far(self.problem, self.run)

    @property
    def plan(self) -> Slotting:
        return self.final.plan

    @cached_property
    def before(self) -> Score:
        return score(self.problem, reference_slotting(self.problem)[0])

    @cached_property
    def after(self) -> Score:
        return score(self.problem, self.plan)

    @cached_property
    def outcome(self) -> Outcome:
        return appraise(
            self.problem,
            self.plan,
            minutes_per_move=self.run.request.minutes_per_move,
            weeks=self.run.request.weeks,
            listed=self.final.listed,
            expected=self.final.expected,
        )

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        outcome = self.outcome
        return {
            **_of_plan(outcome.before, outcome.after, outcome.reference_name, outcome.moved),
            **_of_expectation(self.run, outcome.expected),
            "advised": outcome.advised and _of_advised(outcome.advised),
            "move_rows": len(outcome.moves),
            "move_savings": "exact" if outcome.exact_savings else "estimated",
            "payback": asdict(outcome.payback),
            "restocking": restocking_facts(outcome),
            **rule_facts(outcome, self.final.rule_costs),
            "warning": _warning(self.problem, self.run, outcome),
            **_of_run(self.problem, self.run),
        }


def _of_advised(part: Outcome) -> dict[str, Any]:
    saving = share_saved(part.before.total_seconds, part.after.total_seconds)
    return {"move_rows": len(part.moves), "moves": part.moved, "saving": saving}


def _of_expectation(run: Run, expected: Expectation | None) -> dict[str, Any]:
    if expected:
        note = (
            f"A trial that did not see the last {counted(expected.days, 'day')} was priced on "
            "them, and the forecast is lowered by what it overstated, and by a margin."
        )
    elif not run.request.needs_dates:
        note = "Expect less on later orders: --half-life auto plans for them, and says how much."
    elif not run.finished:
        note = "The saving to expect on later orders is known when the search has finished."
    else:
        note = "The saving to expect on later orders is not known: no orders could be held out."
    return {
        "expected_saving": expected and expected.saving,
        "expected_saving_interval": expected and [expected.low, expected.high],
        "expected_saving_note": note,
    }


def _warning(problem: Problem, run: Run, outcome: Outcome) -> str | None:
    """A search that had no chance must not pass for proof that there is nothing to save."""
    state = run.state
    spent = state.budget.progress(state.seconds, state.steps) >= 1
    before = outcome.before.total_seconds
    nothing = before > 0 and (outcome.after.total_seconds >= before or not state.steps)
    nothing &= not problem.skus.has_forecast.any()
    if spent and nothing and hasty(problem, run.parameters, state.steps // len(state.replicas)):
        return "The search was too short to show what a plan can save; give it more time or steps."
    return None


def brief_summary(problem: Problem, run: Run, plan: Slotting) -> dict[str, Any]:
    """A summary without the parts that take a list of moves."""
    reference, name = reference_slotting(problem)
    before, after = score(problem, reference), score(problem, plan)
    of_plan = _of_plan(before, after, name, count_moved(problem, plan))
    return of_plan | _of_expectation(run, None) | _of_run(problem, run)


def stamp(run: Run) -> dict[str, Any]:
    """The part of a summary that tells one checkpoint of a run from another."""
    return {"finished": run.finished, "steps": run.state.steps, "search_seconds": run.state.seconds}


def _of_plan(before: Score, after: Score, reference_name: str, moved: int) -> dict[str, Any]:
    saved = before.total_seconds - after.total_seconds
    return {
        "before_seconds": before.total_seconds,
        "after_seconds": after.total_seconds,
        "saving": saved / before.total_seconds if before.total_seconds else 0.0,
        "saving_measured_on": "the search's own orders",
        "compared_with": reference_name,
        "hours": {
            when: {part: getattr(price, f"{part}_seconds") / 3600 for part in PARTS}
            for when, price in (("before", before), ("after", after))
        },
        "tours": {"before": before.tours, "after": after.tours},
        "moves": moved,
    }


def _of_run(problem: Problem, run: Run) -> dict[str, Any]:
    parameters = run.parameters
    return {
        **stamp(run),
        "iterations": run.state.iterations,
        "device": run.device,
        "threads": run.threads,
        "seed": parameters.seed,
        "schedule": parameters.schedule,
        "replicas": len(run.state.replicas),
        "exchanges": int(run.state.history.exchanges_accepted.sum()),
        "half_life_days": parameters.half_life,
        "half_life_note": run.half_life_choice.note if run.half_life_choice else None,
        "max_moves": parameters.max_moves,
        "budget_hours": parameters.hours,
        "move_cost_seconds": parameters.move_cost,
        **time_facts(problem),
        "version": version("pt-slap"),
        "input": inspect(problem),
    }
