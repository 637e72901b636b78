"""What Windows does differently, under Wine. scripts/try-platforms.sh runs these."""

import csv
import json
import signal
from contextlib import contextmanager

import pytest

from pt_slap.host.machine import usable_memory
from tests.platforms.pythons import OWN, PATIENCE, WINDOWS
from tests.running import (
    input_arguments,
    names_in,
    ruled_problem,
    saved_steps,
    summary_in,
    wait_until,
)

PT_SLAP = ("-m", "pt_slap")
FILES = ["checkpoint.h5", "checkpoint.previous.h5", "moves.csv", "plan.csv", "report.html"]
FILES += ["summary.json"]
LONG = ("--steps", "1e7", "--checkpoint-every", "0.2", "--threads", "1")
"""Some seconds of search."""


@pytest.fixture
def solve(tmp_path):
    given = input_arguments(ruled_problem(), tmp_path)
    names = (str(each).removeprefix(f"{tmp_path}/") for each in given)
    return (*PT_SLAP, "solve", *names, "--device", "cpu", "--out", "run")


@contextmanager
def reader(name, folder):
    """Another Windows program has the file open."""
    opener = "__import__('h5py').File" if name.endswith(".h5") else "open"
    code = f"file = {opener}({name!r}, 'r'); print('open', flush=True); input()"
    with WINDOWS.started("-c", code, cwd=folder) as process:
        assert process.stdout.readline() == "open\n", process.stderr.read()
        yield
        process.communicate("\n", timeout=PATIENCE)


def test_a_killed_run_resumes_to_the_plan_of_an_unbroken_one_on_linux(solve, tmp_path):
    with WINDOWS.started(*solve, *LONG, cwd=tmp_path) as process:
        wait_until(lambda: saved_steps(tmp_path / "run"), process)
    assert not (tmp_path / "run/summary.json").exists()
    WINDOWS.run(*PT_SLAP, "resume", "run", cwd=tmp_path)
    OWN.run(*solve[:-1], "unbroken", *LONG, cwd=tmp_path)
    assert (tmp_path / "run/plan.csv").read_bytes() == (tmp_path / "unbroken/plan.csv").read_bytes()
    assert names_in(tmp_path / "run") == FILES


def test_a_second_run_on_the_folder_is_refused(solve, tmp_path):
    with WINDOWS.started(*solve, "--time", "600", "--threads", "1", cwd=tmp_path) as process:
        wait_until((tmp_path / "run/checkpoint.h5").exists, process)
        status, said = WINDOWS.attempt(*PT_SLAP, "resume", "run", cwd=tmp_path)
        assert process.poll() is None
    assert status == 2
    assert "run is in use by another run" in said


def test_ctrl_c_saves_the_run_and_gives_a_command_that_cmd_takes(solve, tmp_path):
    with WINDOWS.started(*solve[:-1], "my run", "--time", "600", cwd=tmp_path) as process:
        wait_until((tmp_path / "my run/checkpoint.h5").exists, process)
        process.send_signal(signal.SIGINT)  # Wine makes a Ctrl-C of it.
        said = "".join(process.communicate(timeout=PATIENCE))
    assert process.returncode == 130, said
    assert 'pt-slap resume "my run"' in said
    assert (tmp_path / "my run/plan.csv").exists()


@pytest.mark.parametrize("name", ["checkpoint.h5", "checkpoint.previous.h5"])
def test_checkpoints_go_on_once_a_reader_has_closed_one(name, solve, tmp_path):
    endless = ("--time", "600", "--checkpoint-every", "0.2", "--threads", "1")
    with WINDOWS.started(*solve, *endless, cwd=tmp_path) as process:
        wait_until((tmp_path / "run/checkpoint.previous.h5").exists, process)
        with reader(f"run/{name}", tmp_path):
            if name == "checkpoint.h5":
                assert "open in another program" in process.stderr.readline()
            else:
                steps = saved_steps(tmp_path / "run")
                wait_until(lambda: saved_steps(tmp_path / "run") > steps, process)
            steps = saved_steps(tmp_path / "run")
        wait_until(lambda: saved_steps(tmp_path / "run") > steps, process)


def test_a_run_that_ends_while_its_checkpoint_is_open_keeps_its_plan(solve, tmp_path):
    WINDOWS.run(*solve, "--steps", "300", cwd=tmp_path)
    first = (tmp_path / "run/plan.csv").read_bytes()
    with reader("run/checkpoint.h5", tmp_path):
        said = WINDOWS.run(*PT_SLAP, "resume", "run", "--steps", "1e6", cwd=tmp_path)
    assert "checkpoint.h5 is open in another program" in said
    plan = (tmp_path / "run/plan.csv").read_bytes()
    assert plan != first
    WINDOWS.run(*PT_SLAP, "resume", "run", cwd=tmp_path)
    assert (tmp_path / "run/plan.csv").read_bytes() == plan
    assert summary_in(tmp_path / "run")["steps"] == 1_000_300
    assert names_in(tmp_path / "run") == FILES


@pytest.mark.parametrize("name", ["plan.csv", "moves.csv"])
def test_a_result_that_is_open_is_named_and_written_later(name, solve, tmp_path):
    WINDOWS.run(*solve, "--steps", "300", cwd=tmp_path)
    with reader(f"run/{name}", tmp_path):
        status, said = WINDOWS.attempt(*PT_SLAP, "resume", "run", "--steps", "1e5", cwd=tmp_path)
    assert status == 1
    assert f"{name} is open in another program" in said
    assert "pt-slap resume run" in said
    WINDOWS.run(*PT_SLAP, "resume", "run", cwd=tmp_path)
    assert summary_in(tmp_path / "run")["steps"] == 100_300
    assert names_in(tmp_path / "run") == FILES


def test_spaces_accents_and_a_cp1252_console(tmp_path):
    folder = tmp_path / "Entrepôt de Łódź"
    folder.mkdir()
    skus = ["Müsli", "Żurek", "抹茶", "Œuf"]
    slots = [f"A{k},1,{k + 1},1,{sku}" for k, sku in enumerate(skus)]
    lines = [f"{k},{sku}" for k, sku in enumerate([*skus, *["Œuf"] * 9, "豆腐"])]
    for name, rows in {
        "mes commandes é.csv": ["order,sku", *lines],
        "棚.csv": ["slot,aisle,bay,level,sku", *slots],
    }.items():
        (folder / name).write_text("\n".join(rows) + "\n", encoding="utf-8")
    (folder / "é.toml").write_text('routing = "return"  # 倉庫\n', encoding="utf-8")
    inputs = [
        "mes commandes é.csv",
        f"Z:{folder}/棚.csv".replace("/", "\\"),
        "--warehouse",
        "é.toml",
    ]
    said = WINDOWS.run_all(
        [
            ["check", *inputs],
            ["solve", *inputs, "--out", "résultat 一\\a b", "--steps", "2000", "--xlsx"],
            ["score", inputs[0], "résultat 一\\a b\\plan.xlsx"],
            ["resume", "résultat 一\\a b", "--steps", "100"],
            ["report", "résultat 一\\a b"],
            ["demo", "--time", "1", "--out", "démo 一"],
            ["solve", "--help"],
        ],
        folder,
    )
    assert "mes commandes é.csv" in said
    assert r"\u8c46\u8150" in said  # the SKU without a slot, which cp1252 cannot show
    run = folder / "résultat 一/a b"
    with (run / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        assert sorted(row["sku"] for row in csv.DictReader(file)) == sorted(skus)
    assert "Œuf" in (run / "report.html").read_text(encoding="utf-8")


def test_a_local_sweep_gives_the_plans_of_linux(solve, tmp_path):
    (tmp_path / "sweep.toml").write_text(
        'seeds = [1, 2]\norders = "orders.csv"\nslots = "slots.csv"\nskus = "skus.csv"\n'
        'warehouse = "warehouse.toml"\nsteps = 20000\ndevice = "cpu"\n'
        '[[scenario]]\nname = "tel quel é"\n[[scenario]]\nname = "few"\nmax_moves = 20\n',
        encoding="utf-8",
    )
    plans = []
    for python, out in ((WINDOWS, "windows"), (OWN, "own")):
        python.run(*PT_SLAP, "sweep", "sweep.toml", "--out", out, cwd=tmp_path)
        plans.append([file.read_bytes() for file in sorted(tmp_path.glob(f"{out}/*/*/plan.csv"))])
    assert len(plans[0]) == 4
    assert plans[0] == plans[1]


def test_doctor_finds_the_memory(tmp_path):
    found = json.loads(WINDOWS.run(*PT_SLAP, "doctor", "--json", cwd=tmp_path))
    assert found["cpu"]["memory"] >= 0.99 * usable_memory()
    assert found["cpu"]["memory"] != 16 << 30
