"""`calibrate` finds the times of simulated pickers, and refuses timestamps that are not theirs."""

import json
from dataclasses import replace

import numpy as np
import pytest

from pt_slap.calibration.design import pick_name
from pt_slap.calibration.result import Calibration, Estimate, HeldOut
from pt_slap.cli import main
from pt_slap.model.carts import carts_of
from pt_slap.model.cost import score
from pt_slap.model.legs import legs_of, unit_times
from pt_slap.model.routing import IN_ONE_BLOCK
from pt_slap.model.warehouse import Carts, Layout, Seconds, Warehouse
from tests.calibration.pickers import TRUTH, fitted, in_route_order, legs, scans, site, write_scans
from tests.cases import random_problem, random_warehouse, with_settings
from tests.floors import KINDS, on_floor

WITH_CARTS = {
    "routing": "sequence",
    "layout": Layout(cross_aisles=(8,)),
    "carts": Carts(orders=4),
    "seconds": replace(TRUTH, order=12, tour=60),
    "orders": 2000,
}


@pytest.fixture
def run(tmp_path, capsys):
    def run(problem, rows, *options, without=(), status=0):
        assert main([*write_scans(problem, rows, tmp_path, without), *options]) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in options else " ".join((out + err).split())

    return run


def flat(seconds):
    return {**vars(seconds), "pick": 0, **dict(enumerate(seconds.pick, 1))}


@pytest.mark.parametrize("settings", [{}, {"routing": "s-shape"}, WITH_CARTS])
def test_the_simulated_pickers_take_the_models_time(settings):
    problem = site(**settings | {"orders": 60})
    cart, slot = carts_of(problem), problem.today.slot_of(len(problem.skus))[problem.orders.sku]
    total = 0
    for tour in range(cart.max() + 1):
        slots = slot[cart[problem.orders.order_of_line()] == tour]
        total += sum(legs(problem, slots[in_route_order(problem, slots)], sum(cart == tour), False))
    assert total == pytest.approx(score(problem).total_seconds)


@pytest.mark.parametrize(
    ("settings", "habits", "without"),
    [
        ({}, {}, ()),
        ({}, {"scan_first": True}, ("tour", "slot")),
        ({"routing": "s-shape"}, {"pickers": 1}, ("tour", "picker")),
        ({"lines": 3}, {"scan_first": True}, ()),
    ],
)
def test_each_time_is_within_15_percent(run, tmp_path, settings, habits, without):
    problem = site(**settings)
    found = run(problem, scans(problem, **habits), "--json", without=without)
    assert flat(fitted(tmp_path).seconds) == pytest.approx(flat(TRUTH), rel=0.15)
    test = found["held_out"]
    assert test["modelled_hours"] == pytest.approx(test["clocked_hours"], rel=0.03)
    assert test["modelled_hours_before"] > 1.3 * test["clocked_hours"]
    assert test["tours"] == pytest.approx(found["tours"] / 5, abs=2)
    assert 0.3 < found["breaks"] / (0.01 * found["scans"]) < 1.5


@pytest.mark.parametrize("without", [(), ("tour",)])
def test_carts_are_recorded_or_told_from_the_scans(run, tmp_path, without):
    problem = site(**WITH_CARTS)
    found = run(problem, scans(problem), "--json", without=without)
    truth = flat(problem.warehouse.seconds)
    assert flat(fitted(tmp_path).seconds) == pytest.approx(truth, rel=0.15)
    assert found["tours"] == pytest.approx(carts_of(problem).max(), rel=0.04)
    assert any("no tour column" in note for note in found["notes"]) == bool(without)


def test_cart_numbers_are_not_taken_for_tours(run, tmp_path):
    problem = site(**WITH_CARTS)
    assert "number the carts" in run(
        problem, [it | {"tour": it["picker"]} for it in scans(problem)]
    )
    assert flat(fitted(tmp_path).seconds) == pytest.approx(
        flat(problem.warehouse.seconds), rel=0.15
    )


def test_carts_of_several_unnamed_pickers_are_refused(run):
    problem = site(**WITH_CARTS | {"orders": 500})
    text = run(problem, scans(problem), without=("picker", "tour"), status=2)
    assert "cannot be told apart" in text and "orders.picker=HEADER" in text


@pytest.mark.parametrize("seed", range(5))
def test_a_few_tours_are_fitted_by_their_gaps(run, seed):
    problem = site(orders=20, lines=40)
    found = run(problem, scans(problem, seed), "--json")
    assert not any("whole tours" in note for note in found["notes"])
    assert found["seconds"]["bay"] == pytest.approx(TRUTH.bay, rel=0.3)


def test_whole_tours_are_fitted_where_single_scans_tell_nothing(run, tmp_path):
    problem = site(routing="largest-gap", orders=4000)
    text = run(problem, scans(problem, evenly=True))
    assert "whole tours are fitted" in text
    found = fitted(tmp_path).seconds
    assert (found.bay, found.lift) == pytest.approx((TRUTH.bay, TRUTH.lift), rel=0.15)


@pytest.mark.parametrize(("habits", "without"), [({"idle": 300}, ()), ({}, ("picker",))])
def test_the_time_for_an_order_is_left_alone_if_nothing_shows_it(run, tmp_path, habits, without):
    problem = site()
    found = run(problem, scans(problem, **habits), "--json", without=without)
    assert found["estimates"]["order"] == {
        "before": 0,
        "time": 0,
        "interval": None,
        "fitted": False,
    }
    assert "between two tours" in " ".join(found["notes"])
    assert flat(fitted(tmp_path).seconds) == pytest.approx(flat(replace(TRUTH, order=0)), rel=0.15)


def test_levels_that_nobody_picks_from_are_left_alone(run, tmp_path):
    problem = site()
    low = problem.today.level[problem.today.slot_of(len(problem.skus))] < 3
    problem = replace(
        problem, orders=problem.orders.renumbered(np.where(low, np.arange(len(low)), -1))
    )
    text = run(problem, scans(problem))
    assert "lift 120.00 left alone the scans cannot tell" in text
    found = fitted(tmp_path).seconds
    assert (found.lift, found.pick[2:]) == (120, (30, 30))
    assert found.pick[:2] == pytest.approx(TRUTH.pick[:2], rel=0.15)


def test_the_time_fitted_for_level_16_and_above_is_written_for_all_of_them():
    estimates = [Estimate(pick_name(level), 40, level, 0, 99) for level in range(1, 17)]
    given = Warehouse(seconds=Seconds(pick=(40,) * 18))
    found = Calibration(given, estimates, HeldOut(0, 0, 0, 0, 0), 0, 0, 0, ())
    assert found.settings["seconds"]["pick"] == [*range(1, 17), 16, 16]


@pytest.mark.parametrize(
    ("breaks", "first", "second"),
    [(0, ".", "."), (2, ", leaving out 2 breaks.", ", besides 0.5 h of breaks.")],
)
def test_breaks_are_mentioned_only_if_there_are_some(breaks, first, second):
    found = Calibration(Warehouse(), [], HeldOut(3, 4, 4, 5, breaks / 4), 90, 10, breaks, ())
    text = " ".join(str(found).split())
    assert f"From 90 scans in 10 tours{first}" in text
    assert f"clocked at 4.0 h{second} The fitted" in text


def test_timestamps_to_the_minute_still_give_the_total(run):
    problem = site(orders=3000)
    rows = [row | {"date": row["date"][:-3]} for row in scans(problem)]
    found = run(problem, rows, "--json")
    test = found["held_out"]
    assert test["modelled_hours"] == pytest.approx(test["clocked_hours"], rel=0.03)
    assert found["seconds"]["bay"] == pytest.approx(TRUTH.bay, rel=0.15)


def test_the_intervals_hold_the_truth(run):
    problem, held = site(orders=300), []
    truth = {**vars(TRUTH), **{f"pick, level {k}": it for k, it in enumerate(TRUTH.pick, 1)}}
    for seed in range(6):
        for name, found in run(problem, scans(problem, seed), "--json")["estimates"].items():
            low, high = found["interval"]
            held.append(low <= truth[name] <= high)
            assert high - low < 0.6 * truth[name]
    assert np.mean(held) > 0.85


def test_the_file_keeps_its_comments_and_gets_a_speed_where_it_has_metres(tmp_path):
    problem = site()
    arguments = write_scans(problem, scans(problem), tmp_path)
    given = "# Measured with a tape.\n[walk]\nspeed = 2  # a guess\nbay = 0.96\naisle = 2.4\n"
    (tmp_path / "warehouse.toml").write_text(given)
    assert main(arguments) == 0
    assert fitted(tmp_path).walk.speed == pytest.approx(0.8, rel=0.05)
    assert (tmp_path / "fitted.toml").read_text().startswith("# Measured with a tape.\n[walk]\n")
    assert (tmp_path / "warehouse.toml").read_text() == given


def test_the_paths_of_a_graph_are_kept_and_found_from_another_folder(tmp_path, capsys):
    problem = on_floor(site(seconds=replace(TRUTH, bay=2, cross=0)), "graph", "sequence")
    arguments = write_scans(problem, scans(problem, evenly=True), tmp_path)
    (tmp_path / "new").mkdir()
    assert main([*arguments[:-1], str(tmp_path / "new/fitted.toml"), "--json"]) == 0
    assert not json.loads(capsys.readouterr().out)["estimates"]["paths"]["fitted"]
    assert main(["score", *arguments[1:4], str(tmp_path / "new/fitted.toml")]) == 0


def test_a_graph_in_metres_and_seconds_gets_its_speed_and_a_word_on_its_stairs(tmp_path, capsys):
    (tmp_path / "slots.csv").write_text(
        "slot,node,level,sequence,sku\na,A,1,1,A\nb,B,1,2,B\nc,C,1,3,C\n"
    )
    (tmp_path / "paths.csv").write_text("from,to,metres,seconds\ndock,A,10,\nA,B,30,\nB,C,,20\n")
    floor = '[walk]\nspeed = 1\n[floor]\npaths = "paths.csv"\nstart = "dock"\n'
    (tmp_path / "warehouse.toml").write_text('routing = "sequence"\n' + floor)
    at = {"A": 10 / 0.5, "B": 40 / 0.5, "C": 40 / 0.5 + 30}
    rng, clock, rows = (
        np.random.default_rng(0),
        np.datetime64("2025-03-03T06:00:00"),
        "order,sku,date\n",
    )
    for order in range(400):
        here = 0
        for sku in sorted(rng.choice(list(at), rng.integers(1, 4), replace=False)):
            clock += round((at[sku] - here + 12) * rng.normal(1, 0.1))
            here, rows = at[sku], f"{rows}{order},{sku},{clock}\n"
        clock += round(here)
    (tmp_path / "orders.csv").write_text(rows)
    files = [
        str(tmp_path / name)
        for name in ("orders.csv", "slots.csv", "warehouse.toml", "fitted.toml")
    ]
    assert (
        main(["calibrate", *files[:2], "--warehouse", files[2], "--out", files[3], "--json"]) == 0
    )
    found = json.loads(capsys.readouterr().out)
    assert (found["walk"]["speed"], *found["seconds"]["pick"][:1]) == pytest.approx(
        (0.5, 12), rel=0.15
    )
    low, high = found["estimates"]["paths"]["interval"]
    assert 1 < low < 1.5 < high and "change them in their table" in found["notes"][-1]


def entered(rows, seconds_a_line):
    """Each order comes in at a random time, and its lines are typed one after another."""
    rng, clock, last = np.random.default_rng(0), np.datetime64("2025-03-03T06:00:00"), None
    for row in rows:
        clock += int(rng.exponential(seconds_a_line if row["order"] == last else 120))
        last = row["order"]
        yield row | {"date": str(clock)}


@pytest.mark.parametrize(
    ("changed", "reason"),
    [
        (lambda rows: [row | {"date": row["date"][:10]} for row in rows], "only to the day"),
        (lambda rows: [row | {"date": row["date"][:10] + " 12:00"} for row in rows], "to the day"),
        (lambda rows: list(entered(rows, 0)), "same timestamp, so these are times of order entry"),
        (lambda rows: list(entered(rows, 8)), "do not grow with the walk"),
        (lambda rows: rows[:20], "too few scans"),
        (lambda rows: [row | {"slot": "X" + row["slot"]} for row in rows], "most of them"),
    ],
)
def test_what_is_no_scan_is_refused(run, tmp_path, changed, reason):
    problem = site(orders=500)
    assert reason in run(problem, changed(scans(problem)), status=2)
    assert not (tmp_path / "fitted.toml").exists()


def test_the_warehouse_file_is_not_overwritten(tmp_path, capsys):
    problem = site(orders=100)
    arguments = write_scans(problem, scans(problem), tmp_path)
    assert main([*arguments[:-1], arguments[-3]]) == 2
    assert "is one of the input files" in capsys.readouterr().err


@pytest.mark.parametrize("passes", ["single", "per-level"])
@pytest.mark.parametrize("floor", [*IN_ONE_BLOCK, *KINDS])
def test_a_tours_legs_add_up_to_the_models_walk(floor, passes):
    given = random_warehouse(3, passes=passes)
    problem = random_problem(3, replace(given, seconds=Seconds(aisle=0, bay=1.25, cross=3.5)))
    if floor in KINDS:
        problem = on_floor(problem, floor, "sequence")
    else:
        problem = with_settings(problem, routing=floor)
    slot = problem.today.slot_of(len(problem.skus))[problem.orders.sku]
    times = [*unit_times(problem.warehouse).values()]
    for way in legs_of(problem.today, problem.warehouse, slot, problem.orders.order_of_line()):
        walked = (way.there + way.back).sum(axis=0) @ times
        assert walked == pytest.approx(score(problem).walking_seconds)
