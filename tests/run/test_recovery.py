"""No command replaces a result by an older or a worse one, whatever has become of a file."""

import json
import os
import random
import shutil
import signal
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pt_slap
from pt_slap.backends.cpu import Cpu
from pt_slap.cli import main
from pt_slap.run import demo, driver
from pt_slap.run.checkpoint.store import LATEST, PREVIOUS
from pt_slap.run.folder import existing_store
from pt_slap.run.outputs import PLAN, REPORT, SUMMARY, plan_content
from pt_slap.run.request import request_of
from pt_slap.writers.read_back import plan_from
from tests.cases import write_case
from tests.run.test_resume import odd_problem
from tests.running import Recorder, interrupted, ruled_problem, snapshot, summary_in

MOVES, STEPS = "moves.csv", 3000
FILES = [LATEST, PREVIOUS, PLAN, MOVES, REPORT, SUMMARY]
INPUTS = {name: f"{name}.csv" for name in ("orders", "slots", "skus")}
INPUTS["warehouse"] = "warehouse.toml"
RUN = Path("a/seed-0")
COMMANDS = {
    "report": f"report {RUN}",
    "resume": f"resume {RUN}",
    "extend": f"resume {RUN} --steps 1 --threads 1",
    "solve": f"solve orders.csv slots.csv --steps 1 --out {RUN}",
    "demo": f"demo --time 0.01 --out {RUN}",
    "sweep": "sweep sweep.toml --out .",
    "review": f"review {RUN} orders.csv --json",
}


def flipped(content, at=None):
    at = len(content) // 2 if at is None else at
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


HARMS = {
    "cut": lambda path: path.write_bytes(path.read_bytes()[:-2]),
    "flipped": lambda path: path.write_bytes(flipped(path.read_bytes())),
    "empty": lambda path: path.write_bytes(b""),
    "missing": Path.unlink,
}


def problem_in(folder):
    with chdir(folder):  # The summary names the files as a sweep in that folder does.
        return pt_slap.load(**INPUTS)


def contents_of(folder):
    return {name: (folder / name).read_bytes() for name in FILES if (folder / name).exists()}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A sweep of one finished run. `start.h5` is the first checkpoint of that run."""
    folder = tmp_path_factory.mktemp("original")
    write_case(ruled_problem(aisles=3, bays=2, orders=40), folder)
    keys = [f'{key} = "{name}"' for key, name in INPUTS.items()]
    lines = ["[[scenario]]", 'name = "a"', 'device = "cpu"', f"steps = {STEPS}", *keys]
    (folder / "sweep.toml").write_text("\n".join(lines))
    interrupted(problem_in(folder), folder / "stopped", 5, steps=STEPS)
    shutil.copy(folder / "stopped" / PREVIOUS, folder / "start.h5")
    summary = pt_slap.solve(problem_in(folder), steps=STEPS, out=folder / RUN).summary
    assert summary["after_seconds"] < summary_in(folder / "stopped")["after_seconds"]
    return folder


@pytest.fixture
def run(original, tmp_path, monkeypatch, capsys):
    """Runs a command in a copy. Returns the exit status and standard error."""
    shutil.copytree(original, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    small = demo.under_the_papers_times(ruled_problem(2, aisles=2, bays=1, orders=5))
    monkeypatch.setattr(demo, "case_named", lambda _: small)
    return lambda line: (main(line.split()), capsys.readouterr().err)


def as_released():
    """In pt-slap 1.0.0, the previous checkpoint of a short run is its start."""
    shutil.copy("start.h5", RUN / PREVIOUS)


@pytest.mark.parametrize("harm", ["cut", "flipped", "missing"])
@pytest.mark.parametrize("name", FILES)
def test_no_command_loses_the_plan_to_a_damaged_file(run, original, name, harm):
    whole, cost = contents_of(original / RUN), summary_in(original / RUN)["after_seconds"]
    for verb, line in COMMANDS.items():
        shutil.rmtree(RUN)
        shutil.copytree(original / RUN, RUN)
        HARMS[harm](RUN / name)
        before = contents_of(RUN)
        status, err = run(line)
        after = contents_of(RUN)
        if verb in ("solve", "demo"):
            assert (status, "already holds a run" in err, after) == (2, True, before), verb
            continue
        assert status == 0, (verb, err)
        if verb == "review":
            assert after == before
            continue
        if verb == "extend":
            summary = summary_in(RUN)
            assert (summary["finished"], summary["steps"]) == (True, STEPS + 1)
            assert summary["after_seconds"] <= cost
            assert after[LATEST] == after[PREVIOUS]
            continue
        expected = dict(whole)
        if name == LATEST and verb == "report":
            expected = before
            assert "Falling back" in err
        elif name == PREVIOUS and verb == "report":
            expected = before
        elif name in (PLAN, MOVES) and harm == "flipped":
            expected = before
            assert (f"{name} differs" in err) == ((verb, name) != ("sweep", MOVES))
        elif harm == "flipped" and name in (REPORT, SUMMARY) and after[name] == before[name]:
            assert (verb, name) in [("resume", REPORT), ("sweep", REPORT), ("sweep", SUMMARY)]
            expected = before
        assert after == expected, verb


@pytest.mark.parametrize(
    ("name", "harm"),
    [*((name, "cut") for name in [*FILES, "plan.xlsx"]), (LATEST, "missing"), (MOVES, "missing")],
)
def test_no_command_loses_the_plan_of_a_damaged_folder_of_the_release(run, name, harm):
    """`folder` is from pt-slap 1.0.0, with the options below. Its report is left out for size."""
    released = Path(__file__).parent / "checkpoint/version-1"
    keys = [f"{key} = '{released / key}.csv'" for key in ("orders", "slots")]
    keys += ["pattern = '{aisle}-{bay}-{level}'", "steps = 20000", "xlsx = true"]
    Path("sweep.toml").write_text("\n".join(["[[scenario]]", "name = 'a'", *keys]))
    whole = {path.name: path.read_bytes() for path in (released / "folder").iterdir()}
    whole[REPORT], cost = b"<html></html>", summary_in(released / "folder")["after_seconds"]
    for verb in ("report", "resume", "sweep", "extend"):
        restore(whole)
        HARMS[harm](RUN / name)
        status, err = run(COMMANDS[verb])
        left = harm == "cut" and name == MOVES and verb != "extend"  # Today's list is another.
        assert (status, f"{name} differs" in err, err.count("differs")) == (0, left, left), verb
        assert summary_in(RUN)["finished"]
        assert summary_in(RUN)["after_seconds"] <= cost
        if verb == "extend":
            continue
        redrawn = [REPORT] * (verb == "report" and name != LATEST)
        derived = [MOVES, "moves.xlsx", "plan.xlsx", REPORT] * (name == SUMMARY)
        for kept in ({*whole} - {name, *redrawn, *derived}) | {PLAN}:
            assert (RUN / kept).read_bytes() == whole[kept], (verb, kept)
        if name not in (LATEST, PREVIOUS):
            assert ((RUN / name).read_bytes() == whole[name][:-2]) == left, verb


def test_review_promises_what_the_finished_run_did(run, capsys):
    as_released()
    HARMS["cut"](RUN / LATEST)
    assert main(COMMANDS["review"].split()) == 0
    promised = json.loads(capsys.readouterr().out)["promised_saving"]
    assert promised == pytest.approx(summary_in(RUN)["saving"])


@pytest.mark.parametrize("lost", [MOVES, REPORT, SUMMARY])
def test_a_result_that_is_lost_with_the_latest_checkpoint_is_written_again(run, original, lost):
    as_released()
    (RUN / LATEST).unlink()
    (RUN / lost).unlink()
    for verb in ("report", "report", "extend"):
        assert run(COMMANDS[verb])[0] == 0
        assert (RUN / lost).exists()
        for name in (PLAN, MOVES):
            assert (RUN / name).read_bytes() == (original / RUN / name).read_bytes()


@pytest.mark.parametrize("harm", HARMS)
def test_newer_results_whose_plan_is_damaged_too_are_left_alone(run, harm):
    as_released()
    HARMS["cut"](RUN / LATEST)
    HARMS[harm](RUN / PLAN)
    before = snapshot(RUN)
    for verb in ("report", "resume", "extend", "sweep", "review"):
        status, err = run(COMMANDS[verb])
        assert (status, "nothing was changed" in err, snapshot(RUN)) == (2, True, before)
    for name in (PLAN, SUMMARY):
        (RUN / name).unlink(missing_ok=True)
    assert run(COMMANDS["resume"])[0] == 0


def test_an_older_checkpoint_from_a_backup_gives_the_finished_run(run):
    shutil.copy("start.h5", RUN / LATEST)
    store = existing_store(RUN)
    problem, found = vars(store.load(lambda _: None)).values()
    assert (store.recovered, found.finished, found.state.steps) == (found, True, STEPS)
    assert plan_content(problem, found.final.plan) == (RUN / PLAN).read_bytes()


def test_the_results_of_another_run_are_not_taken_over(run):
    interrupted(problem_in(Path()), Path("other"), 1, steps=STEPS, seed=1)
    shutil.copy(Path("other", LATEST), RUN / LATEST)
    before = snapshot(RUN)
    assert (run(COMMANDS["report"])[0], snapshot(RUN)) == (2, before)


def test_an_interrupted_run_keeps_its_best_plan_so_far(run):
    stopped = Path("stopped")
    cost = summary_in(stopped)["after_seconds"]
    HARMS["flipped"](stopped / LATEST)
    for line in ("report stopped", "report stopped", "resume stopped --steps 1"):
        assert run(line)[0] == 0
        assert summary_in(stopped)["after_seconds"] <= cost


@pytest.mark.parametrize("options", [{"hours": 1}, {"max_moves": 5}, {"half_life": 30}], ids=str)
def test_a_plan_under_limits_is_taken_over_too(tmp_path, options):
    problem = ruled_problem(aisles=3, bays=2, orders=40)
    interrupted(problem, tmp_path, 1, steps=STEPS, **options)
    shutil.copy(tmp_path / PREVIOUS, tmp_path / "start.h5")
    plan = pt_slap.resume(tmp_path).plan
    (tmp_path / "start.h5").replace(tmp_path / LATEST)
    before = snapshot(tmp_path)
    with pytest.warns(UserWarning, match="keeps that plan"):
        assert pt_slap.resume(tmp_path).plan == plan
    assert snapshot(tmp_path) == before


def test_a_redrawn_report_of_a_budget_still_stops_where_it_is_advised(tmp_path):
    problem = ruled_problem()
    problem = replace(problem, audit=replace(problem.audit, given_times=("bay",)))
    request = request_of(steps=STEPS, hours=100, weeks=26)
    found = driver.start(problem, request, Cpu(1), Recorder(), tmp_path)
    assert len(found.outcome.advised.moves) < len(found.outcome.moves)
    before = contents_of(tmp_path)
    driver.redraw(tmp_path, Recorder())
    assert contents_of(tmp_path) == before


def test_a_stopped_extension_keeps_the_moves_and_what_is_left_of_its_budget(run):
    pt_slap.resume(RUN, steps=20 * STEPS)  # So that a few more steps find nothing better.
    before = contents_of(RUN)
    with pytest.raises(KeyboardInterrupt):
        driver.resume(RUN, Recorder(1), steps=500)
    assert all(contents_of(RUN)[name] == before[name] for name in (PLAN, MOVES, REPORT))
    assert pt_slap.resume(RUN).summary["steps"] == 21 * STEPS + 500


def test_a_summary_with_a_changed_byte_is_never_believed(run, original):
    assert run(COMMANDS["sweep"])[0] == 0
    whole, table = (RUN / SUMMARY).read_bytes(), Path("comparison.csv").read_bytes()
    for key in ("after_seconds", "saving", "moves", "steps", "payback", "work_hours", "times"):
        at = whole.index(f'"{key}"'.encode())
        (RUN / SUMMARY).write_bytes(flipped(whole, at + 1))
        assert run(COMMANDS["sweep"]) == (0, "")
        assert Path("comparison.csv").read_bytes() == table
    for at in random.Random(1).sample(range(len(whole)), 10):
        (RUN / SUMMARY).write_bytes(flipped(whole, at))
        assert pt_slap.resume(RUN).summary == summary_in(RUN) == summary_in(original / RUN)


def test_a_stopped_sweep_keeps_a_fuller_table(run, monkeypatch):
    assert run(COMMANDS["sweep"])[0] == 0
    table = Path("comparison.csv").read_bytes()
    monkeypatch.setattr("pt_slap.sweep.driver.load", lambda **_: signal.raise_signal(signal.SIGINT))
    assert run(COMMANDS["sweep"])[0] == 130
    assert Path("comparison.csv").read_bytes() == table


def killed_copies(monkeypatch, work):
    """The run folder as a kill would leave it, before each change that `work` makes."""
    states = []

    def copying(function):
        def call(*arguments, **keywords):
            if (state := contents_of(RUN)) not in states:
                states.append(state)
            return function(*arguments, **keywords)

        return call

    with monkeypatch.context() as patch:
        for name in ("link", "replace", "rename", "unlink"):
            patch.setattr(os, name, copying(getattr(os, name)))
        work()
    return states


def restore(state):
    shutil.rmtree(RUN)
    RUN.mkdir()
    for name, content in state.items():
        (RUN / name).write_bytes(content)


@pytest.mark.slow
@pytest.mark.parametrize("fell_back", [False, True])
def test_a_kill_between_any_two_writes_of_an_extension_loses_no_saving(run, monkeypatch, fell_back):
    """Then the latest checkpoint is lost as well, unless it is the only good one."""
    cost = summary_in(RUN)["after_seconds"]
    as_released()
    if fell_back:
        HARMS["cut"](RUN / LATEST)
    states = killed_copies(monkeypatch, lambda: run(COMMANDS["extend"]))
    assert len(states) >= 8
    for state in states:
        for lost in (None, LATEST):
            restore({name: content for name, content in state.items() if name != lost})
            assert run(COMMANDS["report"])[0] == 0
            assert summary_in(RUN)["after_seconds"] <= cost


@pytest.mark.slow
def test_a_kill_while_a_run_is_overwritten_never_mixes_the_two(run, monkeypatch):
    line = f"solve orders.csv slots.csv --steps 100 --max-moves 2 --overwrite --out {RUN}"
    cost, seen = summary_in(RUN)["after_seconds"], set()
    for state in killed_copies(monkeypatch, lambda: run(line)):
        restore(state)
        assert run(COMMANDS["report"]) == (0, "")
        summary = summary_in(RUN)
        seen.add(summary["max_moves"])
        assert summary["moves"] <= 2 if summary["max_moves"] else summary["after_seconds"] == cost
    assert seen == {None, 2}


@pytest.mark.parametrize("seed", range(8))
def test_any_plan_reads_back(seed):
    problem = odd_problem(seed) if seed % 2 else ruled_problem(seed)
    marks = ["=", "'=", 'a,"', "é\n"]
    names = [marks[k % 4] + name for k, name in enumerate(problem.skus.name)]
    problem = replace(problem, skus=replace(problem.skus, name=np.array(names, object)))
    plan = driver.start(problem, request_of(steps=2000), Cpu(1), Recorder()).plan
    read = plan_from(plan_content(problem, plan), problem)
    for column in ("name", "sku", "aisle", "bay", "level", "size", "zone", "reserve"):
        assert getattr(read, column).tolist() == getattr(plan, column).tolist()
