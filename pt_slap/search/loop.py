"""The one loop: a round on the device, then exchange and resampling on the host."""

import math
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

import numpy as np

from pt_slap.backends.abi import Records
from pt_slap.backends.encoding import Encoding
from pt_slap.backends.protocol import Device, Round
from pt_slap.model.arrays import Bits, Floats, Ints
from pt_slap.model.slotting import Slotting
from pt_slap.search.history import with_sample
from pt_slap.search.ladder import exchange, resample, respaced
from pt_slap.search.options import Options
from pt_slap.search.rounds import deal, round_steps, step_work
from pt_slap.search.schedules import QUENCH_FROM, SCHEDULE
from pt_slap.search.state import State

_SAMPLES_PER_LEG = 250
_SHELF_SHARE, _HOME_SHARE, _SHELF_MARGIN = 0.05, 0.1, 1.5
_FULL, _STEER = 0.97, 1.1
_FIRST_WORK_PER_SECOND = {"cpu": 2e7, "cuda": 1e6}
"""A guess on the slow side at the pairs priced, until a round has been timed."""


class Search:
    """Call `advance` until `finished`. `state()` between two calls is enough to go on from."""

    def __init__(
        self,
        encoding: Encoding,
        options: Options,
        device: Device,
        state: State,
        started: float | None = None,
    ) -> None:
        """The budget's clock has run on from `state.seconds` since `started`, a `perf_counter`."""
        self._origin = (perf_counter() if started is None else started) - state.seconds
        self._encoding, self._options, self._state = encoding, options, state
        self._schedule = SCHEDULE[options.schedule]
        self._replicas = len(state.replicas)
        self._move_cost = round(options.move_cost / encoding.unit_seconds)
        self._steps_per_second = _FIRST_WORK_PER_SECOND[device.name] / step_work(encoding)

        shelving, arrays = encoding.shelving, encoding.arrays
        today = shelving.problem.today
        self._load = np.bincount(today.aisle, shelving.slot_kin >= 0).astype(np.int64)
        self._idle = len(arrays["mover"]) + len(arrays["free_place"]) == 0 or options.max_moves == 0
        rows = np.concatenate([shelving.rows(state.replicas), shelving.rows(state.best)])
        self._backend = device.open(encoding, rows, math.ceil(len(self._load) / state.groups))
        self._cost, self._moved = _totals(self._backend.price(self._replicas + 1))

    @property
    def seconds(self) -> float:
        """The time that the whole run has spent."""
        return perf_counter() - self._origin

    @property
    def steps(self) -> int:
        return self._state.steps

    @property
    def finished(self) -> bool:
        return self._state.finished

    @property
    def progress(self) -> float:
        return 1.0 if self.finished else self._state.budget.progress(self.seconds, self.steps)

    @property
    def best_seconds(self) -> float:
        """The picking time of the best plan, with the orders weighted as the search sees them."""
        return self._in_seconds(self._cost[-1])

    def best_plan(self) -> Slotting:
        shelving = self._encoding.shelving
        return shelving.plan(shelving.arrangements(self._backend.fetch(slice(-1, None))))

    def state(self) -> State:
        rows = self._encoding.shelving.arrangements(self._backend.fetch(slice(None)))
        replicas, best = rows.take(slice(-1)), rows.take(slice(-1, None))
        return replace(self._state, replicas=replicas, best=best, seconds=self.seconds)

    def advance(self, stop: Callable[[], bool] = lambda: False) -> None:
        """Do one round. If `stop` says yes in the middle of it, the round leaves no trace."""
        state, began, progress = self._state, self.seconds, self.progress
        if progress >= 1 or self._idle:
            self._state = replace(state, finished=True)
            return
        steps = self._next_steps(began)
        ends = state.budget.progress(began + steps / self._steps_per_second, state.steps + steps)
        quench = ends > QUENCH_FROM
        temperatures = self._schedule.temperatures(
            progress, state.ladder.spacing, state.hot, state.cold
        )
        # One stream for each round: a key and a chance for each replica, then a draw by aisle.
        stream = np.random.PCG64([self._options.seed, state.round])
        keys, chances = stream.random_raw((2, self._replicas))
        work = self._round(keys, stream.random_raw(len(self._load)), steps, temperatures, quench)

        accounts = self._backend.advance(work, stop)
        if accounts is None:
            return
        cheapest = self._energy()[:-1].min()
        self._settle(accounts)
        self._state = replace(
            state,
            round=state.round + 1,
            steps=state.steps + steps,
            still_since=state.still_since if self._energy()[:-1].min() == cheapest else progress,
        )
        self._record(accounts, steps, temperatures[0] * (not quench), progress)
        self._steer_moves()
        self._mix(temperatures, (chances >> 11) / 2.0**53, quench)
        self._steps_per_second = steps / max(self.seconds - began, 1e-6)
        frozen = progress - self._state.still_since > self._schedule.patience
        self._state = replace(self._state, finished=frozen or self.progress >= 1)

    def _next_steps(self, now: float) -> int:
        """The steps of the next round, over all replicas."""
        budget, left, leg = self._state.budget, math.inf, math.inf
        if budget.steps is not None:
            left, leg = budget.steps - self.steps, budget.steps - budget.from_steps
        if budget.seconds is not None:
            left = min(left, (budget.seconds - now) * self._steps_per_second + self._replicas)
            leg = min(leg, (budget.seconds - budget.from_seconds) * self._steps_per_second)
        each = round_steps(self._encoding, self._state.groups, leg / self._replicas)
        return int(min(each * self._replicas, left))

    def _round(
        self, keys: Bits, draws: Bits, steps: int, temperatures: Floats, quench: bool
    ) -> Round:
        state, limit, unit = self._state, self._options.max_moves, self._encoding.unit_seconds
        each, odd = divmod(steps, self._replicas)
        aisle_in_seat, groups = deal(draws, state.groups, self._load, each)
        heat = np.zeros(self._replicas, np.int64)
        if not quench:
            fixed_point = temperatures / unit * math.log(2) * 65536
            heat[state.ladder.replica] = np.minimum(np.rint(fixed_point), 2.0**61)
        spare = len(self._encoding.shelving.slots) * state.groups if limit is None else limit
        counts_moves = limit is not None or self._move_cost > 0
        tuned = self._schedule.tuned
        return Round(
            arrays={
                "group": groups,
                "seat_of_aisle": np.argsort(aisle_in_seat).astype(np.int32),
                "aisle_in_seat": aisle_in_seat.astype(np.int32),
                "key": keys,
                "heat": heat,
                "spare": spare - self._moved[:-1] * (limit is not None),
            },
            numbers={
                "groups": state.groups,
                "odd_steps": odd,
                "counts_moves": counts_moves,
                "move_cost": self._move_cost + round(state.penalty / unit) * (not quench),
                "shelf_share": round(65536 * _SHELF_SHARE),
                "home_share": round(65536 * _HOME_SHARE) * (counts_moves and tuned),
                "shelf_margin": round(_SHELF_MARGIN * state.hot / unit) if tuned else -1,
            },
        )

    def _energy(self, penalty: int = 0) -> Ints:
        """What the search minimises: by replica, and then for the best plan."""
        energy: Ints = self._cost + (self._move_cost + penalty) * self._moved
        return energy

    def _in_seconds(self, units: int) -> float:
        return float(units * self._encoding.unit_seconds + self._encoding.fixed_seconds)

    def _settle(self, accounts: Records) -> None:
        """Bring the costs up to date, and keep a new best. Groups miss each other's changes."""
        if self._state.groups > 1:
            self._cost[:-1], self._moved[:-1] = _totals(self._backend.price(self._replicas))
        else:
            self._cost[:-1] += accounts["cost"][:, 0]
            self._moved[:-1] += accounts["moved"][:, 0]
        energy = self._energy()
        if energy.min() < energy[-1]:
            self._copy(np.array([energy.argmin()]), np.array([self._replicas]))

    def _copy(self, sources: Ints, targets: Ints) -> None:
        self._backend.copy(sources, targets)
        self._cost[targets], self._moved[targets] = self._cost[sources], self._moved[sources]

    def _record(self, accounts: Records, steps: int, temperature: float, progress: float) -> None:
        state, (each, odd) = self._state, divmod(steps, self._replicas)
        accepted, on_rung = accounts["accepted"].sum(axis=1), state.ladder.replica
        history = replace(
            state.history,
            proposed=state.history.proposed + each + (on_rung < odd),
            accepted=state.history.accepted + accepted[on_rung],
        )
        if int(self.progress * _SAMPLES_PER_LEG) > progress * _SAMPLES_PER_LEG or state.round == 1:
            energy = self._energy()
            history = with_sample(
                history,
                seconds=self.seconds,
                steps=state.steps,
                best=self._in_seconds(energy[-1]),
                cost=self._in_seconds(energy[:-1].min()),
                temperature=temperature,
                acceptance=accepted.sum() / steps,
            )
        self._state = replace(state, history=history)

    def _steer_moves(self) -> None:
        """Raise the price of a move while the limit binds, and lower it while it does not."""
        limit, state = self._options.max_moves, self._state
        if limit is not None:
            binds = self._moved[:-1].mean() > _FULL * limit
            factor = _STEER ** (1 if binds else -1)
            self._state = replace(
                state, penalty=min(max(state.penalty * factor, state.cold), 1e3 * state.hot)
            )

    def _mix(self, temperatures: Floats, chances: Floats, quench: bool) -> None:
        """Exchange between rungs, and resample."""
        state, unit = self._state, self._encoding.unit_seconds
        if self._replicas == 1:
            return
        energy = self._energy(round(state.penalty / unit) * (not quench))[:-1]
        if not quench:
            ladder, tried, traded, trips = exchange(
                state.ladder, temperatures / unit, energy, state.round % 2, chances
            )
            if self._schedule.exact and state.round >= 16 and state.round.bit_count() == 1:
                ladder = respaced(ladder)
            pairs = self._replicas - 1
            history = replace(
                state.history,
                exchanges_tried=state.history.exchanges_tried + np.bincount(tried, None, pairs),
                exchanges_accepted=state.history.exchanges_accepted
                + np.bincount(traded, None, pairs),
                round_trips=state.history.round_trips + trips,
            )
            self._state = replace(state, ladder=ladder, history=history)
        if self._schedule.resamples:
            self._copy(*resample(energy))


def _totals(accounts: Records) -> tuple[Ints, Ints]:
    """The cost and the moved SKUs of each row."""
    return accounts["cost"].sum(axis=1), accounts["moved"].sum(axis=1)
