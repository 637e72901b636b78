"""Every release must open, report and resume the checkpoints in `version-1/`.

Nothing here depends on how a release searches.
"""

import hashlib
import json
import shutil
from pathlib import Path

import h5py
import pytest

import pt_slap
from pt_slap.backends.shelving import shelving
from pt_slap.cli import main
from pt_slap.model.cost import score
from pt_slap.run.checkpoint.store import Store
from tests.running import summary_in

FIXTURES = Path(__file__).with_name("version-1")
RECORD = json.loads((FIXTURES / "record.json").read_text())
FINISHED = [name for name in RECORD if RECORD[name]["summary"]["finished"]]
INTERRUPTED = [name for name in RECORD if name not in FINISHED]

OF_THE_REQUEST = ["before_seconds", "seed", "schedule", "max_moves", "move_cost_seconds", "input"]
OF_THE_RUN = ["finished", "steps", "search_seconds", "device", "threads", "replicas", "exchanges"]
OF_THE_HALF_LIFE = ["half_life_days", "half_life_note"]
OF_THE_PLAN = ["after_seconds", "saving", "saving_measured_on", "compared_with", "hours", "moves"]


@pytest.fixture
def folder(name, tmp_path):
    shutil.copy(FIXTURES / f"{name}.h5", tmp_path / "checkpoint.h5")
    return tmp_path


def limited_to(found, expected):
    """`found` without the keys that later releases have added, at any depth."""
    if isinstance(expected, dict):
        return {key: limited_to(found[key], value) for key, value in expected.items()}
    if isinstance(expected, list) and len(found) == len(expected):
        return list(map(limited_to, found, expected))
    return found


def assert_as_recorded(summary, name, keys):
    recorded = RECORD[name]["summary"]
    expected = {key: recorded[key] for key in keys}
    expected["payback"] = {
        key: recorded["payback"][key] for key in ("minutes_per_move", "period_weeks")
    }
    assert limited_to(summary, expected) == expected


def assert_is_complete(folder, name, seconds_to_beat):
    summary = summary_in(folder)
    chooses_now = name == "auto-unchosen"
    keys = OF_THE_REQUEST if chooses_now else [*OF_THE_REQUEST, *OF_THE_HALF_LIFE, "replicas"]
    assert_as_recorded(summary, name, keys)
    assert summary["finished"]
    assert summary["max_moves"] is None or summary["moves"] <= summary["max_moves"]
    if not (summary["half_life_days"] or summary["move_cost_seconds"]):
        assert summary["after_seconds"] <= seconds_to_beat
    assert summary["after_seconds"] < summary["before_seconds"]
    assert Store(folder).load(pytest.fail).run.finished
    with h5py.File(folder / "checkpoint.h5") as file:
        assert file.attrs["format_version"] == 2


def test_the_fixtures_have_their_recorded_checksums():
    found = {path.stem: hashlib.sha256(path.read_bytes()) for path in FIXTURES.glob("*.h5")}
    assert {name: digest.hexdigest() for name, digest in found.items()} == {
        name: record["sha256"] for name, record in RECORD.items()
    }


@pytest.mark.parametrize("name", RECORD)
def test_the_best_arrangement_means_what_it_meant(folder, name):
    checkpoint = Store(folder).load(pytest.fail)
    best = shelving(checkpoint.problem).plan(checkpoint.run.state.best)
    assert score(checkpoint.problem, best).total_seconds == RECORD[name]["best_seconds"]


@pytest.mark.parametrize("name", RECORD)
def test_report_says_what_the_release_said(folder, name):
    assert main(["report", str(folder)]) == 0
    assert (folder / "report.html").exists()
    assert (folder / "plan.xlsx").exists() == (name == "cooling-finished")
    assert (folder / "checkpoint.h5").read_bytes() == (FIXTURES / f"{name}.h5").read_bytes()
    assert_as_recorded(summary_in(folder), name, OF_THE_REQUEST + OF_THE_RUN + OF_THE_HALF_LIFE)
    if name in FINISHED:
        assert_as_recorded(summary_in(folder), name, OF_THE_PLAN)
        assert (folder / "plan.csv").read_text(encoding="utf-8") == RECORD[name]["plan"]


@pytest.mark.parametrize("name", INTERRUPTED)
def test_an_interrupted_run_resumes_to_its_end(clock, folder, name):
    record, summary = RECORD[name], pt_slap.resume(folder).summary
    assert_is_complete(folder, name, record["best_seconds"])
    assert summary["steps"] > record["summary"]["steps"]
    if name.startswith("paper"):  # This schedule stops once it is frozen.
        assert summary["steps"] <= record["final_steps"]
    elif not name.startswith("time"):
        assert summary["steps"] == record["final_steps"]
    if name == "auto-unchosen":
        assert summary["half_life_note"]


@pytest.mark.parametrize("name", FINISHED)
def test_a_finished_run_extends(folder, name):
    before = RECORD[name]["summary"]
    added = pt_slap.resume(folder, steps=6400).summary["steps"] - before["steps"]
    assert_is_complete(folder, name, before["after_seconds"])
    assert 0 < added <= 6400 if name.startswith("paper") else added == 6400


def test_a_sweep_of_the_release_goes_on_and_gains_the_details_of_its_orders(tmp_path):
    folder = tmp_path / "study/export/seed-0"
    folder.mkdir(parents=True)
    shutil.copy(FIXTURES / "export-interrupted.h5", folder / "checkpoint.h5")
    assert Store(folder).load(pytest.fail).problem.orders.quantity is None
    for table in ("orders.csv", "slots.csv"):
        shutil.copy(FIXTURES / table, tmp_path)
    (tmp_path / "sweep.toml").write_text(
        """[[scenario]]
        name = "export"
        orders = "orders.csv"
        slots = "slots.csv"
        pattern = "{aisle}-{bay}-{level}"
        aisles = "A,B"
        steps = 20_000
        threads = 1"""
    )
    sweep = ["sweep", str(tmp_path / "sweep.toml"), "--out", str(tmp_path / "study")]
    assert main(sweep) == 0
    assert summary_in(folder)["steps"] == 20_000
    assert Store(folder).load(pytest.fail).problem.orders.names()[0] == "W0"
    assert main(sweep) == 0

    orders = (tmp_path / "orders.csv").read_bytes()
    (tmp_path / "orders.csv").write_bytes(orders.replace(b"08:00", b"07:00"))
    assert main(sweep) == 2
