"""`solve`, `resume`, `report` and `demo`, as a user meets them."""

import csv
import json
import os
import pty
import shlex
from contextlib import suppress

import pytest

from pt_slap.cli import main
from pt_slap.host.library import vector_path
from pt_slap.run.interrupts import STOP_SIGNALS
from tests.histories import redated
from tests.running import (
    PATIENCE,
    command,
    input_arguments,
    interrupted,
    ruled_problem,
    saved_steps,
    snapshot,
    summary_in,
    wait_until,
)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main(list(map(str, words))), *capsys.readouterr())


@pytest.fixture
def inputs(tmp_path):
    return input_arguments(ruled_problem(), tmp_path)


@pytest.mark.parametrize("steps", ["2e4", "20_000", "20000"])
def test_solve(run, inputs, tmp_path, steps):
    status, out, err = run("solve", *inputs, "--out", "run", "--steps", steps, "--replicas", 3)
    summary = summary_in(tmp_path / "run")
    assert (status, err) == (0, "")
    for part in ("rows used", "Device: CPU", "Walking", "Lift", "own orders", "In run: plan.csv"):
        assert part in out
    assert "\r" not in out
    expected = {"steps": 20_000, "replicas": 3, "seed": 0, "device": "cpu", "finished": True}
    assert expected.items() <= summary.items()
    assert summary["exchanges"] > 0
    assert summary["input"] == json.loads(run("check", *inputs, "--json")[1])

    for slots, key in ((inputs[1], "before_seconds"), ("run/plan.csv", "after_seconds")):
        price = json.loads(run("score", inputs[0], slots, *inputs[2:], "--json")[1])
        assert price["total_seconds"] == summary[key]
    with (tmp_path / "run/moves.csv").open() as file:
        header, *rows = csv.reader(file)
    assert header == ["step", "group", "action", "sku", "from", "to", "saved_seconds"]
    assert int(rows[-1][0]) == summary["move_rows"]
    assert float(rows[-1][-1]) == summary["before_seconds"] - summary["after_seconds"]


@pytest.mark.parametrize(
    "bad",
    [
        "--time 0",
        "--time inf",
        "--steps 0",
        "--steps many",
        "--steps 1e999",
        "--seed -1",
        "--schedule fast",
        "--device tpu",
        "--half-life nan",
        "--move-cost -1",
        "--checkpoint-every 0",
        "--skus absent.csv",
    ],
)
def test_bad_usage_gets_one_line_and_leaves_no_folder(run, inputs, tmp_path, bad):
    status, _, err = run("solve", *inputs, "--out", "run", *bad.split())
    (line,) = err.splitlines()
    assert status == 2
    assert bad.split()[0][2:].replace("-", "_") in line.lower()
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("half_life", ["30", "auto"])
def test_a_half_life_needs_dates(run, inputs, half_life):
    inputs[0].write_text("order,sku\n1,P0\n")
    status, _, err = run("solve", *inputs, "--out", "run", "--half-life", half_life)
    assert status == 2
    assert "date" in err


def test_report_needs_only_the_checkpoint(run, tmp_path):
    folder = interrupted(ruled_problem(), tmp_path / "run", 5, steps=20_000)
    checkpoint = (folder / "checkpoint.h5").read_bytes()
    (folder / "plan.csv").unlink()
    assert run("report", "run")[0] == 0
    assert "has not finished" in (folder / "report.html").read_text()
    assert (folder / "plan.csv").exists()
    assert summary_in(folder)["move_rows"] > 0
    assert (folder / "checkpoint.h5").read_bytes() == checkpoint

    assert run("resume", "run")[0] == 0
    report = (folder / "report.html").read_text()
    assert "has not finished" not in report
    (folder / "report.html").write_text("spoilt")
    assert run("report", "run")[0] == 0
    assert (folder / "report.html").read_text() == report


@pytest.mark.slow
@pytest.mark.parametrize("number", STOP_SIGNALS)
def test_a_run_in_progress_is_guarded_drawn_and_stopped(run, inputs, tmp_path, number):
    folder = tmp_path / "my run"
    solve = ["solve", *inputs, "--out", folder.name, "--time", PATIENCE, "--threads", 1]
    with command(*solve, "--checkpoint-every", 0.2) as process:
        wait_until(lambda: saved_steps(folder), process)
        for second in ([*solve, "--overwrite"], ["resume", folder]):
            status, _, err = run(*second)
            assert (status, "in use by another run" in err) == (2, True)
        assert run("report", folder)[0] == 0
        assert "has not finished" in (folder / "report.html").read_text()
        process.send_signal(number)
        out, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, err) == (130, "")
    assert summary_in(folder)["steps"] == saved_steps(folder)
    again = shlex.split(out.splitlines()[-1].partition("pt-slap")[2])
    assert again == ["resume", "my run"]
    assert run(*again, "--steps", 1000)[0] == 0


@pytest.mark.slow
def test_a_terminal_gets_a_bar(inputs, tmp_path):
    screen, terminal = pty.openpty()
    shown = b""
    with command("solve", *inputs, "--out", tmp_path, "--time", 100, stdout=terminal) as process:
        os.close(terminal)
        with suppress(OSError):
            while shown.count(b" best ") < 2:
                shown += os.read(screen, 1000)
        process.kill()
    os.close(screen)
    assert b"\r[" in shown


@pytest.mark.slow
def test_a_run_outlives_the_reader_of_its_output(inputs, tmp_path):
    with command("solve", *inputs, "--out", tmp_path, "--steps", 1000) as process:
        process.stdout.close()
        process.wait(PATIENCE)
    assert summary_in(tmp_path)["finished"]


@pytest.mark.slow
def test_demo_replaces_only_itself(clock, run, inputs, tmp_path):
    before = snapshot(tmp_path)
    status, _, err = run("demo", "--out", ".")
    assert (status, "orders.csv is not the demo's" in err) == (2, True)
    assert snapshot(tmp_path) == before
    run("solve", *inputs, "--out", "mine", "--steps", 100)
    assert "already holds a run" in run("demo", "--out", "mine")[2]

    for _ in range(2):
        status, out, _ = run("demo", "--time", 0.3)
        assert status == 0
    folder = tmp_path / "pt-slap-demo"
    summary = summary_in(folder)
    assert f"{summary['saving']:.1%} 21%" in " ".join(out.split())
    files = folder / "orders.csv", folder / "slots.csv", "--warehouse", folder / "warehouse.toml"
    price = json.loads(run("score", *files, "--json")[1])
    assert price["total_seconds"] == summary["before_seconds"]


@pytest.mark.parametrize("half_life", [[], ["--half-life", 30], ["--half-life", "auto"]], ids=str)
def test_stray_dates_are_mentioned_where_they_matter(run, tmp_path, half_life):
    inputs = input_arguments(redated(ruled_problem(), [5, 70], "2099-12-31"), tmp_path)
    status, out, _ = run("solve", *inputs, "--out", "run", "--steps", 100, *half_life)
    mentions = out.count("2 orders dated far from all the others, such as 2099-12-31")
    assert (status, mentions) == (0, bool(half_life))


def test_a_run_with_no_time_to_search_says_so_until_it_is_extended(run, inputs, tmp_path):
    def warned(out):
        texts = out, summary_in(tmp_path / "run")["warning"] or "", report.read_text()
        return ["search was too short" in text for text in texts]

    report = tmp_path / "run/report.html"
    assert warned(run("solve", *inputs, "--out", "run", "--time", 1e-6)[1]) == [True] * 3
    assert warned(run("resume", "run", "--steps", 1000)[1]) == [False] * 3


def test_a_run_needs_no_standard_output(inputs, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdout", None)
    assert main(list(map(str, ["solve", *inputs, "--out", tmp_path / "run", "--steps", 100]))) == 0
    assert summary_in(tmp_path / "run")["finished"]


@pytest.mark.parametrize("bays", [255, 256])
def test_a_problem_that_needs_the_slower_kernels_says_why(run, tmp_path, bays):
    inputs = input_arguments(ruled_problem(aisles=1, bays=bays, levels=1, per_shelf=1), tmp_path)
    status, out, _ = run("solve", *inputs, "--out=run", "--steps=1000", "--device=cpu")
    (device,) = (line for line in out.splitlines() if line.startswith("Device"))
    assert status == 0
    assert ("wide kernels, since an aisle has over 255 bays" in device) == (bays > 255)
    assert (vector_path() in device) == (bays <= 255)


def test_report_takes_a_summary_that_lacks_the_keys_of_later_releases(run, inputs, tmp_path):
    run("solve", *inputs, "--out", "run", "--steps", 1000)
    summary = summary_in(tmp_path / "run")
    assert summary.pop("iterations") > 0
    (tmp_path / "run/summary.json").write_text(json.dumps(summary))
    (tmp_path / "run/report.html").unlink()
    assert run("report", "run")[0] == 0
    assert "The search" in (tmp_path / "run/report.html").read_text()
