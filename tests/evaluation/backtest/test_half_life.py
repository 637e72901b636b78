import pytest

from pt_slap.backends.cpu import Cpu
from pt_slap.demand.drift import Drift
from pt_slap.evaluation.backtest import half_life
from pt_slap.evaluation.backtest.half_life import choose_half_life
from pt_slap.model.plant import plant
from pt_slap.search.parameters import Parameters
from tests.histories import history, redated, regrouped, shifting, steady


def choose(problem, threads=1, stop=lambda: False, **options):
    return choose_half_life(problem, Parameters(**options), Cpu(threads), stop)


@pytest.mark.parametrize("picks", [shifting, regrouped])
def test_drift_gets_a_half_life_within_a_share_of_the_steps(picks):
    choice = choose(history(picks), steps=1_000_000)
    assert choice.half_life <= 30
    assert 0 < choice.steps <= 200_000
    assert "less time on the last 24 days" in choice.note


def test_a_change_in_the_last_two_weeks_is_seen():
    problem = history(lambda rng, day, n: (steady(rng, day, n // 2) + n // 2 * (day > 105)) % n)
    choice = choose(problem, steps=1_000_000)
    assert choice.half_life <= 30
    assert "less time on the last 8 days" in choice.note


@pytest.mark.parametrize("seed", range(8))
def test_steady_demand_gets_none_at_no_cost(seed):
    choice = choose(history(steady, seed=seed, per_day=1 + 3 * seed), steps=1_000_000)
    assert (choice.half_life, choice.steps) == (None, 0)
    assert "no half-life made a clearly better forecast" in choice.note


def test_the_plant_gets_none():
    assert choose(plant()).half_life is None


@pytest.mark.parametrize("shape", [{"days": 1}, {"days": 10}, {"days": 60, "per_day": 1}])
def test_a_short_history_gets_none(shape):
    choice = choose(history(shifting, **shape))
    assert choice.half_life is None
    assert "too short" in choice.note


def test_the_trial_overrules_a_forecast_that_makes_a_worse_plan(monkeypatch):
    def odd_day(rng, day, n_skus):
        return rng.integers(30, n_skus, size=40) if day == 95 else rng.integers(30, size=4)

    monkeypatch.setattr(half_life, "find_drift", lambda *_: Drift(0.1, 0.5, 24))
    choice = choose(history(odd_day, per_day=60), steps=2_000_000)
    assert choice.half_life is None
    assert "more time" in choice.note


def test_under_steps_the_hardware_has_no_say():
    problem = history(shifting, aisles=16)
    one, three = (choose(problem, n, steps=3_000_000) for n in (1, 3))
    assert one == three
    assert one.steps


@pytest.mark.parametrize("how", [{"steps": 1000}, {"time": 0.01}, {"stop": lambda: True}])
def test_with_no_room_for_a_trial_the_forecast_decides(how):
    choice = choose(history(shifting), **how)
    assert choice.half_life
    assert choice.steps == 0
    assert "trial" not in choice.note


def test_a_future_date_does_not_hide_the_drift():
    assert choose(redated(history(shifting), 700, "2052-03-01"), steps=1000).half_life
