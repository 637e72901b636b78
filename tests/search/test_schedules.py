from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from pt_slap.backends.cpu import Cpu
from pt_slap.backends.encoding import encode
from pt_slap.errors import InputError
from pt_slap.evaluation.baselines import at_random, by_frequency
from pt_slap.model.cost import score
from pt_slap.model.plant import plant
from pt_slap.model.warehouse import TICKS_PER_SECOND, Seconds, Warehouse
from pt_slap.search.loop import optimise
from pt_slap.search.parameters import SCHEDULES, Parameters
from pt_slap.search.schedules import SCHEDULE
from pt_slap.search.start import first_state
from tests.cases import random_problem, with_settings
from tests.search.test_optima import every_cost, tiny, valid_slottings
from tests.searching import fingerprint, finished_search, new_search
from tests.sites import with_restocking


@pytest.mark.slow
def test_exact_chains_on_a_ladder_visit_slottings_with_their_boltzmann_frequencies(monkeypatch):
    monkeypatch.setitem(SCHEDULE, "tempering", replace(SCHEDULE["tempering"], exact=True))
    # Two shelves on the floor and two above, each of two slots, so that both moves take part.
    warehouse = Warehouse(seconds=Seconds(bay=9, lift=20, pick=(15, 15, 22)))
    warehouse = replace(warehouse, layout=replace(warehouse.layout, floor_levels=1))
    shape = {"aisles": 1, "bays": 2, "levels": 2, "per_shelf": 2, "sizes": 1, "lines": 2}
    problem = random_problem(1, warehouse, orders=5, fill=0.4, **shape)
    slottings = valid_slottings(problem)
    seconds = every_cost(problem, slottings) / TICKS_PER_SECOND
    shelves = [tuple(row) for row in problem.today.shelf[slottings].tolist()]

    options, encoding = Parameters(steps=10**9, schedule="tempering", replicas=3), encode(problem)
    state = replace(first_state(encoding, options, Cpu(1)), cold=30.0, hot=120.0)
    search, seen = (
        next(optimise(problem, options, Cpu(1), state=state)),
        {0: Counter(), 2: Counter()},
    )
    search._next_steps = lambda *_: (120, 40)
    for _ in range(samples := 12_000):
        search.advance()
        state = search.state()
        for rung, counter in seen.items():
            replica = state.ladder.replica[rung]
            container = np.argsort(state.replicas.item[replica])[: len(problem.skus)]
            counter[tuple(state.replicas.place[replica][problem.today.shelf[container]])] += 1
    assert state.history.round_trips > 100

    def misfit(counter, temperature):
        """Chi-squared for each degree of freedom."""
        weights, expected = np.exp((seconds.min() - seconds) / temperature), Counter()
        for key, weight in zip(shelves, weights * samples / weights.sum(), strict=True):
            expected[key] += weight
        return np.mean([(counter[key] - count) ** 2 / count for key, count in expected.items()])

    assert misfit(seen[0], 30) < 1.6
    assert misfit(seen[2], 120) < 1.6
    assert min(misfit(seen[0], 26), misfit(seen[0], 35)) > 2


def test_the_papers_schedule_cools_by_stages_from_ten_million_while_it_improves():
    state = finished_search(tiny(0), steps=3e5, schedule="paper").state()
    stages = np.log(state.history.temperature[:150] / 1e7) / np.log(0.95)
    assert stages[0] == 0
    assert stages == pytest.approx(np.rint(stages))
    assert len(state.replicas) == 1
    assert 2e5 < state.steps < 3e5


@pytest.mark.parametrize("shape", [{}, {"orders": 3000, "lines": 12}], ids=["few orders", "many"])
def test_multiplying_all_times_by_a_thousand_changes_nothing(shape):
    problem = random_problem(2, Warehouse(seconds=Seconds(1, 3.5, 0.25, 1, 12, (1.5, 3))), **shape)
    slow = with_settings(problem, seconds=Seconds(1e3, 3500, 250, 1e3, 12e3, (1500, 3000)))
    first, second = (finished_search(each, steps=50_000, replicas=3) for each in (problem, slow))
    assert fingerprint(first) == fingerprint(second)


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("routing", ["return", "midpoint"])
def test_the_plan_is_never_worse_than_a_good_start(schedule, routing):
    problem = random_problem(4, Warehouse(routing), aisles=6)
    problem = replace(problem, today=finished_search(problem, steps=100_000).best_plan())
    for steps in (1, 300, 5000):
        search = finished_search(problem, steps=steps, schedule=schedule)
        assert score(problem, search.best_plan()).total_seconds <= score(problem).total_seconds


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("steps", [1, 5000])
def test_the_plan_is_never_worse_than_slotting_by_frequency(schedule, steps):
    problem = random_problem(0, aisles=100, fill=0.05, orders=600)
    search = finished_search(problem, steps=steps, schedule=schedule)
    by_picks = score(problem, by_frequency(problem)).total_seconds
    assert search.best_seconds <= by_picks < 0.8 * score(problem).total_seconds


@pytest.mark.parametrize(
    "options",
    [{}, {"schedule": "tempering"}, {"max_moves": 20}, {"routing": "optimal"}, {"orders": 3000}],
    ids=str,
)
def test_a_search_rebuilt_from_its_state_at_every_round_ends_the_same(options):
    options = dict(options)
    warehouse = Warehouse(options.pop("routing", "return"), shelves="movable")
    problem = random_problem(5, warehouse, aisles=17, bays=2, orders=options.pop("orders", 200))
    options |= {"steps": 60_000, "replicas": 3}
    search = new_search(problem, **options)
    while not search.finished:
        search.advance()
        search = next(optimise(problem, Parameters(**options), Cpu(2), state=search.state()))
    assert fingerprint(search) == fingerprint(finished_search(problem, **options))


@pytest.mark.parametrize("seed", range(4))
def test_no_replica_ever_passes_the_limit_on_moves(seed):
    problem = random_problem(seed, Warehouse(shelves=("fixed", "movable")[seed % 2]), aisles=17)
    shelving, n_skus = encode(problem).shelving, len(problem.skus)
    home = problem.today.name[problem.today.slot_of(n_skus)]
    search, most = new_search(problem, steps=100_000, replicas=2, max_moves=15), 0
    while not search.finished:
        search.advance()
        for k in range(2):
            plan = shelving.plan(search.state().replicas.take([k]))
            most = max(most, np.count_nonzero(plan.name[plan.slot_of(n_skus)] != home))
    assert most == 15


def test_a_warehouse_with_nothing_to_move_is_finished_at_once():
    problem = random_problem(0)
    problem = replace(problem, held=np.ones(len(problem.today), bool))
    assert finished_search(problem, time=1000).steps == 0


def test_a_warehouse_with_one_sku_does_not_use_up_its_time(clock):
    search = finished_search(random_problem(0, fill=0.001), time=1000)
    assert 0 < search.steps < 10**6


def test_one_shelf_with_bins_of_several_volumes_gets_all_its_time():
    shape = {"aisles": 1, "bays": 1, "levels": 1, "per_shelf": 60}
    search = new_search(with_restocking(random_problem(0, **shape)), time=1000)
    assert search.state().budget.steps is None


@pytest.mark.slow
def test_the_papers_savings_on_the_plant():
    problem = plant()
    search = finished_search(problem, steps=2e6)
    seconds = search.best_seconds
    assert search.state().iterations < 3000
    assert seconds < 0.79 * score(problem).total_seconds
    assert seconds < 0.62 * score(problem, at_random(problem, 0)).total_seconds
    assert seconds < 2_698_000  # 0.3% over the tuned baseline, which takes 2e7 steps.


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": 0}, "time must be a number above 0"),
        ({"time": float("nan")}, "time must be a number above 0"),
        ({"time": float("inf")}, "time must be at most"),
        ({"steps": 0}, "steps must be a whole number, 1 or more"),
        ({"steps": 1.5}, "steps must be a whole number"),
        ({"steps": True}, "steps must be a whole number"),
        ({"seed": -1}, "seed must be a whole number, 0 or more"),
        ({"steps": 3, "replicas": 4}, "3 steps are too few for 4 replicas"),
        ({"schedule": "paper", "replicas": 2}, "one replica"),
        ({"schedule": "hot"}, "cooling, tempering, paper"),
        ({"move_cost": -1}, "move_cost must be a number from 0"),
    ],
)
def test_impossible_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        Parameters(**options)


def test_a_first_round_at_a_guessed_pace_is_a_small_part_of_the_time(clock, monkeypatch):
    problem = random_problem(0)
    pace = len(problem.skus) * 20 / 1000  # 20 iterations in all
    monkeypatch.setattr("pt_slap.search.loop.cautious_steps_per_second", lambda _: pace)
    search = new_search(problem, time=1000, replicas=1)
    search.advance()
    assert search.state().iterations == 2
