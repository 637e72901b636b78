"""Takes a run from a request or a checkpoint to its end, or to an interruption."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from datetime import datetime
from time import perf_counter

from pt_slap.backends.protocol import Device
from pt_slap.demand.ages import describe_strays
from pt_slap.devices.choice import suited
from pt_slap.evaluation.backtest.half_life import choose_half_life
from pt_slap.evaluation.expectation import TRIAL_ITERATIONS, TRIAL_SHARE, run_trial
from pt_slap.host.progress import phase
from pt_slap.model.problem import Problem
from pt_slap.relocation.zero_gain import revert_zero_gain
from pt_slap.run.checkpoint.content import HalfLifeChoice, Request, Run
from pt_slap.run.final_plan import finalise
from pt_slap.run.interrupts import Interrupts
from pt_slap.run.watcher import Watcher
from pt_slap.search.budget import finishing_seconds, iteration_seconds
from pt_slap.search.descent import DESCENT_SHARE
from pt_slap.search.loop import Search, optimise, prepare
from pt_slap.search.parameters import Parameters
from pt_slap.search.rule_costs import RULE_COST_SHARE, given_rules, rule_costs
from pt_slap.search.start import first_state
from pt_slap.search.state import State, extended

_CHECKPOINT_SECONDS, _CHECKPOINT_SHARE = 30.0, 0.005
"""By default, checkpoints are N seconds apart, or further if they would take over this share."""
_MOST_FINISHING_SHARE = 0.5
"""Of the time that is left, for all that follows the last round."""


def _now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


class Runner:
    """`begin` and `resume` yield the run whenever it is to be saved, and last of all finished.

    When told to stop, they yield it as it stands and then raise `KeyboardInterrupt`. The clock
    runs from the making of the runner.
    """

    def __init__(
        self, problem: Problem, device: Device, watcher: Watcher, stop: Interrupts
    ) -> None:
        self._problem, self._device, self._watcher, self._stop = problem, device, watcher, stop
        self._started = perf_counter()

    def begin(self, request: Request) -> Iterator[Run]:
        parameters = request.parameters
        with self._stop.at_once(), phase("Preparing the search"):
            self._encoding = prepare(self._problem, parameters)
            if request.needs_dates:
                self._mention_strays()
            self._take_device(parameters)
            # Until the half-life is chosen the state only holds the start, so the plainest will do.
            plain = replace(parameters, schedule="paper", replicas=None)
            first = plain if request.auto_half_life else parameters
            state = self._first_state(first, request.needs_dates)
        run = Run(request, state, self._device.name, self._device.threads, made=_now())
        if request.auto_half_life:
            yield run
            with self._stop.at_once(), phase("Choosing the half-life"):
                run = self._with_half_life(run)
        yield from self._search(run)

    def resume(
        self, run: Run, time: float | None = None, steps: int | None = None
    ) -> Iterator[Run]:
        """`time` and `steps` take the place of what is left of the budget."""
        request, state = run.request, run.state
        if request.auto_half_life and not run.half_life_choice:
            if time or steps:
                parameters = replace(request.parameters, time=time, steps=steps)
                request = replace(request, parameters=parameters)
            yield from self.begin(request)
            return
        with self._stop.at_once(), phase("Preparing the search"):
            self._encoding = prepare(self._problem, run.parameters)
        if time or steps:
            state = self._ending_early(extended(state, time, steps), _needs_trial(run))
        with self._stop.at_once():
            device = self._take_device(run.parameters, state)
        yield from self._search(
            replace(run, state=state, device=device.name, threads=device.threads, finished=False)
        )

    def _mention_strays(self) -> None:
        if strays := describe_strays(self._problem.orders):
            self._watcher.notice(f"Note: a half-life gives the mean weight to {strays}")

    def _with_half_life(self, run: Run) -> Run:
        """The search begins with the time and the steps of the choice already spent."""
        choice = choose_half_life(self._problem, run.parameters, self._device, self._stop)
        if self._stop():  # A choice that was cut short is not the unbroken run's.
            raise KeyboardInterrupt
        self._watcher.notice(choice.note)
        run = replace(run, half_life_choice=HalfLifeChoice(choice.half_life, choice.note))
        if choice.half_life is not None:
            wide = self._encoding.precision.wide
            self._encoding = prepare(self._problem, run.parameters)
            if self._encoding.precision.wide != wide:
                self._take_device(run.parameters)
        state, spent = self._first_state(run.parameters, True), perf_counter() - self._started
        self._started += spent  # The state counts that time from here on.
        budget = replace(
            state.budget, from_steps=min(choice.steps, state.budget.steps or choice.steps)
        )
        return replace(run, state=replace(state, budget=budget, seconds=spent, steps=choice.steps))

    def _take_device(self, parameters: Parameters, state: State | None = None) -> Device:
        self._device = suited(self._device, self._encoding, parameters, state)
        self._watcher.device(self._device)
        return self._device

    def _first_state(self, parameters: Parameters, trial: bool) -> State:
        return self._ending_early(first_state(self._encoding, parameters, self._device), trial)

    def _ending_early(self, state: State, trial: bool) -> State:
        """A budget of time also covers what follows the last round, such as a `trial`."""
        budget = state.budget
        if budget.seconds is None:
            return state
        left = budget.seconds - state.seconds - (perf_counter() - self._started)
        share = DESCENT_SHARE * self._encoding.objective.limited
        share += RULE_COST_SHARE * bool(given_rules(self._problem))
        spared = finishing_seconds(self._encoding) + share / (1 + share) * max(left, 0)
        longest_trial = TRIAL_ITERATIONS[1] * iteration_seconds(self._encoding)
        spared += trial * min(TRIAL_SHARE * max(left - spared, 0), longest_trial)
        spared = min(spared, _MOST_FINISHING_SHARE * max(left, 0))
        return replace(state, budget=replace(budget, seconds=budget.seconds - spared))

    def _search(self, run: Run) -> Iterator[Run]:
        due = yield from self._save(run)
        rounds = optimise(
            *(self._problem, run.parameters, self._device),
            stop=self._stop,
            encoding=self._encoding,
            state=run.state,
            started=self._started,
        )
        with self._stop.at_once(), phase("Preparing the search"):
            search = next(rounds)
        weighted = self._encoding.objective.weights is not None
        for _ in rounds:
            self._watcher.progress(search.progress, search.steps, search.best_seconds, weighted)
            if perf_counter() >= due and not search.finished:
                due = yield from self._save(replace(run, state=search.state(), made=_now()))
        run = replace(run, state=search.state(), made=_now())
        try:
            with self._stop.at_once():
                finished = self._finish(search, run)
        except BaseException:  # Whatever goes wrong here, the search is not lost.
            yield run
            raise
        yield finished

    def _save(self, run: Run) -> Generator[Run, None, float]:
        """Returns when the next checkpoint is due."""
        began = perf_counter()
        yield run
        usual = max(_CHECKPOINT_SECONDS, (perf_counter() - began) / _CHECKPOINT_SHARE)
        return perf_counter() + (run.request.checkpoint_every or usual)

    def _finish(self, search: Search, run: Run) -> Run:
        objective = self._encoding.objective
        with phase("Reverting moves that save nothing"):
            plan = revert_zero_gain(
                objective.problem, search.best_plan(), objective.weights, self._encoding
            )
        with phase("Pricing the rules"):
            spent = run.state.seconds, run.state.steps
            costs = rule_costs(self._problem, run.parameters, self._device, *spent)
        trial = None
        if _needs_trial(run):
            with phase("Testing the saving on the newest orders"):
                steps = run.state.steps // len(run.state.replicas)
                trial = run_trial(self._problem, run.parameters, self._device, steps)
        state = replace(run.state, seconds=search.seconds)
        with phase("Checking the plan"):
            search.confirm()
            final = finalise(self._problem, objective, plan, run, trial)
        return replace(run, state=state, final=replace(final, rule_costs=costs), finished=True)


def _needs_trial(run: Run) -> bool:
    return run.request.needs_dates and not (run.final and run.final.trial)
