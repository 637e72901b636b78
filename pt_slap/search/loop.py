"""The one search: rounds of swaps and exchanges on the device, and resampling between them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from time import perf_counter

import numpy as np

from pt_slap.backends.encoding import Encoding, encode
from pt_slap.backends.exact import Chains
from pt_slap.backends.protocol import Device
from pt_slap.backends.tables import ITERATION, Records, Round, records
from pt_slap.demand.demand import weighted
from pt_slap.errors import PtSlapError
from pt_slap.host.progress import phase
from pt_slap.model.arrays import Floats, uniform
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.model.warehouse import TICKS_PER_SECOND
from pt_slap.search.budget import cautious_steps_per_second
from pt_slap.search.descent import descents
from pt_slap.search.exact_finish import exact_rounds
from pt_slap.search.history import with_exchanges, with_offers, with_sample
from pt_slap.search.ladder import (
    after_exchanges,
    even_ladder,
    resample,
    resampling_is_due,
    respaced,
    tolerances,
)
from pt_slap.search.move_limit import binding_limits, dual_price, most_work
from pt_slap.search.parameters import Parameters
from pt_slap.search.population import Population
from pt_slap.search.rounds import (
    FEWEST_ROUNDS,
    device_round,
    in_scans,
    iteration_steps,
    iterations,
    round_shape,
)
from pt_slap.search.schedules import SCHEDULE
from pt_slap.search.start import check_memory, first_state
from pt_slap.search.state import State

_SAMPLES_PER_LEG = 250
"""How often in a schedule the history is sampled."""
_FIRST_RESPACING = 16
"""The scan at which a fixed ladder is first spaced anew. It is again whenever that doubles."""
_POLISH_ITERATIONS, _SEARCHED_PER_POLISHED = 4, 8
"""Further iterations of the polish gain no more than the search would in their time. A very short
search has fewer, so that its budget still holds."""


def prepare(problem: Problem, parameters: Parameters) -> Encoding:
    """The objective that the parameters ask for, as the kernels take it."""
    check_memory(parameters.replicas or 1, len(problem.today))
    forecast, weights = weighted(problem, parameters.half_life)
    return encode(forecast, weights, parameters.move_cost, *binding_limits(problem, parameters))


def optimise(
    problem: Problem,
    parameters: Parameters,
    device: Device,
    *,
    stop: Callable[[], bool] = lambda: False,
    encoding: Encoding | None = None,
    state: State | None = None,
    started: float | None = None,
) -> Iterator["Search"]:
    """Search, and yield the search before its first round and after each.

    Args:
        stop: Ends it early, in a state from which it can be resumed.
        encoding: What `prepare` gives, if the caller has it already.
        state: To resume from.
        started: The `perf_counter` from which a budget of time counts. By default, now.
    """
    started = perf_counter() if started is None else started
    encoding = encoding or prepare(problem, parameters)
    state = state or first_state(encoding, parameters, device)
    yield (search := Search(encoding, parameters, device, state, started))
    while not search.finished and not stop():
        search.advance(stop)
        yield search


class Search:
    """A search in progress. `state()` between two rounds is enough to resume from."""

    def __init__(
        self,
        encoding: Encoding,
        parameters: Parameters,
        device: Device,
        state: State,
        started: float,
    ) -> None:
        self.encoding, self._parameters, self._device = encoding, parameters, device
        self._state, self._origin = state, started - state.seconds
        self._schedule = SCHEDULE[parameters.schedule]
        self._steps_per_second: float | None = None
        self._populate(state)
        if state.scans == 0:  # The schedule begins now, whatever time the preparations took.
            now = min(self.seconds, state.budget.seconds or math.inf)
            self._state = replace(state, budget=replace(state.budget, from_seconds=now))

    def _populate(self, state: State) -> None:
        """Put the replicas on the device, under the objective of this part of the schedule."""
        searched = self._searched_at(state.progress)
        rows, best = (searched.shelving.rows(part) for part in (state.replicas, state.best))
        backend = (
            Chains(searched, rows) if self._schedule.exact else self._device.open(searched, rows)
        )
        self._population = Population(self.encoding, backend, best, searched is not self.encoding)
        self._searched, self._steps_per_second = searched, None

    def _searched_at(self, progress: float) -> Encoding:
        hot = progress < self._schedule.surrogate_until
        return self.encoding.surrogate if hot else self.encoding

    @property
    def finished(self) -> bool:
        return self._state.finished

    @property
    def seconds(self) -> float:
        return perf_counter() - self._origin

    @property
    def steps(self) -> int:
        return self._state.steps

    @property
    def progress(self) -> float:
        return 1.0 if self.finished else self._state.budget.progress(self.seconds, self.steps)

    @property
    def best_seconds(self) -> float:
        """The best plan's cost without its moves, with the orders as the search weights them."""
        return self.encoding.in_seconds(self._population.best_account["cost"][0])

    def best_plan(self) -> Slotting:
        return self.encoding.shelving.plan(self._population.best())

    def confirm(self) -> None:
        """Raise unless the plain scorer agrees with the kernels on the best plan, to the tick.

        Where the kernels' routes are only short, they must be no shorter than exact ones. Two
        heuristics cannot be held against each other.
        """
        objective, floor = self.encoding.objective, self.encoding.floor
        if not floor.scorer_is_exact(int(np.diff(self.encoding.tables.tour_start).max())):
            return
        kept = self.encoding.in_ticks(self._population.best_account["cost"][0])
        scored = objective.tour_ticks(self.best_plan())
        if kept < scored or (kept > scored and not floor.approximate):
            ours, theirs = (each / TICKS_PER_SECOND / objective.scale for each in (kept, scored))
            raise PtSlapError(
                f"the plan failed its final check, which is a bug in pt-slap: the search priced it "
                f"at {ours:,.6f} s, and the scorer at {theirs:,.6f} s"
            )

    def state(self) -> State:
        replicas, best = self._population.replicas(), self._population.best()
        return replace(self._state, replicas=replicas, best=best, seconds=self.seconds)

    def advance(self, stop: Callable[[], bool] = lambda: False) -> None:
        """Do one round. If `stop` says yes in the middle of it, the round leaves no trace."""
        progress = self.progress
        frozen = progress - self._state.still_since > self._schedule.patience
        if progress >= 1 or frozen or not len(self.encoding.movers):
            with phase("Polishing the plan"):
                self._polish(stop)
            return
        if self._searched is not self._searched_at(progress):
            self._populate(self.state())
        self._search(stop)

    def _search(self, stop: Callable[[], bool]) -> None:
        state, population, began = self._state, self._population, self.seconds
        replicas = len(state.replicas)
        each = iteration_steps(self.encoding, self._parameters) * replicas
        pace = self._steps_per_second or cautious_steps_per_second(self._searched)
        steps, length = self._next_steps(began, pace, each)
        count = math.ceil(steps / each)
        since = state.budget.progress(began, state.steps)
        until = state.budget.progress(began + steps / pace, state.steps + steps)
        if self._schedule.exact:
            progress, plan = np.full(2, since), records(ITERATION, 2, turns=[count, 0])
        else:
            progress = since + (until - since) * (np.arange(count) + 0.5) / count
            plan = iterations(self._searched, state.iterations, np.minimum(progress, 1))
            for field in ("share", "dummies"):  # The last may have only some steps left.
                plan[field][-1] *= steps / each - (count - 1)
            plan, source = in_scans(plan, length)
            progress = progress[source]
        ladder = self._schedule.temperatures(
            progress[:, None], state.ladder.spacing, state.hot, state.cold
        )
        at_exchanges = ladder[plan["turns"] == 0] / self._searched.table_seconds
        random = np.random.PCG64([self._parameters.seed, state.scans]).random_raw(
            (1 + len(at_exchanges), replicas)
        )
        round_ = replace(
            device_round(self._searched, self._parameters, state, plan, ladder, random[0]),
            tolerance=tolerances(at_exchanges, state.scans, uniform(random[1:])),
        )

        best = population.best_energy
        if (log := population.advance(round_, stop)) is None:
            return
        still = population.best_energy == best and ladder[0, 0] < state.cold
        self._state = replace(
            state,
            scans=state.scans + len(at_exchanges),
            iterations=state.iterations + count,
            steps=state.steps + steps,
            move_price=dual_price(log, self._searched),
            still_since=state.still_since if still else until,
            history=with_offers(state.history, log),
        )
        self._sample(since, ladder[0, 0])
        if replicas > 1:
            self._mix(round_, log, at_exchanges, since)
        self._steps_per_second = steps / max(self.seconds - began, 1e-6)

    def _next_steps(self, now: float, pace: float, each: int) -> tuple[int, int]:
        """The steps of the next round, and the iterations of each of its scans. An iteration of
        all replicas takes `each`."""
        budget, left, leg = self._state.budget, math.inf, math.inf
        if budget.steps is not None:
            left, leg = budget.steps - self.steps, budget.steps - budget.from_steps
        if budget.seconds is not None:
            left = min(left, each * max(round((budget.seconds - now) * pace / each), 1))
            by_time = (budget.seconds - budget.from_seconds) * pace
            leg = min(leg, by_time)
            if self._steps_per_second is None:  # A guessed pace must not cool it far too fast.
                left = min(left, each * math.ceil(max(by_time / each, 1) / FEWEST_ROUNDS))
        scans, length = round_shape(
            self._searched, self._parameters, len(self._state.replicas), leg / each
        )
        return int(min(scans * length * each, left)), length

    def _polish(self, stop: Callable[[], bool]) -> None:
        """End the search with a descent from the best plan, in which each swap is priced exactly.
        The dual price falls away, so that the moves that are left go to the largest gains."""
        state = self._state
        count = min(_POLISH_ITERATIONS, state.iterations // _SEARCHED_PER_POLISHED)
        keys = np.random.PCG64([self._parameters.seed, state.scans]).random_raw((count, 1))
        plan = iterations(self.encoding, 0, np.ones(count))
        prices = state.move_price * np.linspace(0, 1, count)[::-1]
        alone = [replace(state, ladder=even_ladder(1), move_price=price) for price in prices]
        rounds = [
            device_round(self.encoding, self._parameters, one, plan[[k]], np.zeros((1, 1)), keys[k])
            for k, one in enumerate(alone)
        ]
        chains = exact_rounds(self.encoding, self._parameters, state)
        steepest = descents(self.encoding, self._parameters, state)
        if self._population.finish(chains, rounds, steepest, most_work(self.encoding), stop):
            self._state = replace(state, iterations=state.iterations + count, finished=True)

    def _sample(self, since: float, temperature: float) -> None:
        """Add to the history, unless the round was too small a part of the leg."""
        state, population = self._state, self._population
        first = not len(state.history.steps)
        if int(self.progress * _SAMPLES_PER_LEG) > since * _SAMPLES_PER_LEG or first:
            history = with_sample(
                state.history,
                seconds=self.seconds,
                steps=state.steps,
                best=self.encoding.in_seconds(population.best_energy),
                cost=self.encoding.in_seconds(population.cheapest),
                temperature=temperature,
                acceptance=population.accounts["accepted"].sum()
                / max(population.accounts["offered"].sum(), 1),
            )
            self._state = replace(state, history=history)

    def _mix(self, round_: Round, log: Records, temperatures: Floats, since: float) -> None:
        """Follow the round's exchanges, and resample."""
        state, population, fixed = self._state, self._population, self._schedule.fixed_ladder
        ladder, trips = after_exchanges(state.ladder, temperatures, log)
        doubled = state.scans.bit_length() > (state.scans - len(temperatures)).bit_length()
        if fixed and state.scans >= _FIRST_RESPACING and doubled:
            ladder = respaced(ladder)
        history = with_exchanges(state.history, round_.tolerance, log, trips)
        self._state = replace(state, ladder=ladder, history=history)
        if not fixed and resampling_is_due(round_.replicas, since, self.progress):
            price = round(state.move_price / self._searched.unit_seconds)
            population.copy(*resample(population.energy(population.accounts, price)))
