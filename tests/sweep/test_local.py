"""Sweeps on this machine."""

import os
import signal
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from pt_slap.cli import main
from pt_slap.sweep import local
from pt_slap.sweep.work import Task
from tests.emulator.run import run_python
from tests.running import PATIENCE, command, saved_steps, snapshot, summary_in, wait_until
from tests.sweep.sweeps import descendants, is_running, plain_plan, table_in

pytestmark = pytest.mark.slow

TWO = """
seeds = [1, 2, 3]
steps = 3000
[[scenario]]
name = "today"
[[scenario]]
name = "few moves"
max_moves = 6
"""
LONG = '[[scenario]]\nname = "long"\nsteps = 8e6\ncheckpoint_every = 0.05\nseeds = [1, 2]\n'


def test_a_sweep_compares_the_seeds_of_each_scenario_and_repeats_no_run(sweep, tmp_path):
    out = tmp_path / "out"
    status, printed, err = sweep(TWO)
    assert (status, err) == (0, "")
    assert "few moves" in printed
    expected = plain_plan(tmp_path / "case", steps=3000, seed=2, max_moves=6)
    assert (out / "few moves/seed-2/plan.csv").read_bytes() == expected
    costs = [summary_in(out / f"today/seed-{seed}")["after_seconds"] for seed in (1, 2, 3)]
    row = table_in(out)["today"]
    assert (row["status"], row["runs"]) == ("done", "3")
    assert float(row["after_seconds_mean"]) == pytest.approx(statistics.mean(costs))
    assert float(row["after_seconds_std"]) == pytest.approx(statistics.stdev(costs))
    assert int(row["best_seed"]) == 1 + costs.index(min(costs))

    table, before = table_in(out), snapshot(out / "today")
    (out / "few moves/seed-1/moves.csv").unlink()
    assert sweep(TWO)[1].count("done before") == 5
    assert (table_in(out), snapshot(out / "today")) == (table, before)
    assert (out / "few moves/seed-1/moves.csv").exists()


def test_budgets_of_hours_are_compared_with_their_work_and_breaches(sweep, tmp_path):
    with (tmp_path / "case/warehouse.toml").open("a") as file:
        file.write("\n[rules]\nmax_aisle_share = 0.27\n")
    text = "".join(f'[[scenario]]\nname = "{h} h"\nhours = {h}\n' for h in (0, 8))
    status, printed, _ = sweep("steps = 3000\nthreads = 1\n" + text)
    assert status == 0
    expected = plain_plan(tmp_path / "case", steps=3000, hours=8, threads=1)
    assert (tmp_path / "out/8 h/seed-0/plan.csv").read_bytes() == expected
    none, shift = table_in(tmp_path / "out").values()
    assert float(none["work_hours_mean"]) == 0 < float(shift["work_hours_mean"]) <= 8
    assert int(none["rules_left_max"]) > int(shift["rules_left_max"]) == 0
    assert printed.count("SKUs in breach") == 1


def test_assumed_times_are_named_once_and_get_no_verdict(sweep, tmp_path, capsys):
    times = {"a": "{}", "b": "{ routing = 'traverse' }", "c": "{ seconds = { bay = 2 } }"}
    text = "".join(f"[[scenario]]\nname = '{k}'\nwarehouse = {v}\n" for k, v in times.items())
    status, printed, _ = sweep("steps = 100\n" + text)
    assert (status, printed.count("times are assumed"), printed.count("does not set")) == (0, 1, 1)
    assert "Note for 2 of 3 scenarios: The times are assumed" in printed
    assert not any(words in printed for words in ("worth", "paid back"))
    column = [row["times"] for row in table_in(tmp_path / "out").values()]
    rows = [line.split() for line in printed.splitlines() if line[:2] in ("a ", "b ", "c ")]
    assert column == [row[-1] for row in rows] == ["assumed", "assumed", "given"]
    for name, count in (("a", 1), ("c", 0)):
        assert main(["report", str(tmp_path / "out" / name / "seed-0")]) == 0
        assert capsys.readouterr().out.count("times are assumed") == count


@pytest.mark.parametrize("change", ["options", "input"])
def test_a_changed_scenario_is_not_taken_as_done(sweep, tmp_path, change):
    text, folder = '[[scenario]]\nname = "a"\nsteps = 1000\n', tmp_path / "out/a/seed-0"
    sweep(text)
    assert "done before" in sweep(text + "threads = 1\ncheckpoint_every = 5")[1]
    before, old = snapshot(folder), summary_in(folder)
    if change == "options":
        text += "max_moves = 3"
    else:
        with (tmp_path / "case/orders.csv").open("a") as file:
            file.write("new,P1,2025-06-01\n")
    status, _, err = sweep(text)
    assert (status, f"the {change} ha" in err) == (2, True)
    assert snapshot(folder) == before
    assert table_in(tmp_path / "out")["a"]["runs"] == "0"
    assert sweep(text, "--overwrite")[0] == 0
    assert summary_in(folder)["after_seconds"] != old["after_seconds"]
    assert "done before" in sweep(text, "--overwrite")[1]


def test_bad_scenarios_do_not_stop_the_others(sweep, tmp_path):
    (tmp_path / "heavy.csv").write_text("sku,weight\n" + "".join(f"P{k},999\n" for k in range(99)))
    bad = {"key": "step = 1", "file": 'slots = "absent.csv"', "search": 'skus = "heavy.csv"'}
    text = "".join(f'[[scenario]]\nname = "{name}"\n{keys}\n' for name, keys in bad.items())
    status, _, err = sweep(f'steps = 1000\n{text}[[scenario]]\nname = "good"')
    table = table_in(tmp_path / "out")
    assert status == 2
    assert "3 of 4 scenarios failed: key, file, search" in err
    assert [row["status"] for row in table.values()] == ["failed"] * 3 + ["done"]
    assert all(table[name]["error"] in err for name in bad)
    assert "absent.csv" in table["file"]["error"]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["comparison.csv", "good"]


def test_a_sweep_survives_ctrl_c_a_lost_worker_and_a_lost_driver(scenarios, sweep, tmp_path):
    out = tmp_path / "out"
    folder, arguments = out / "long/seed-1", ("sweep", scenarios(LONG), "--out", out)

    def workers(process):
        """They are forked by a server, which is the driver's child."""
        steps = saved_steps(folder)
        wait_until(lambda: saved_steps(folder) > steps, process)
        return [pid for pid, (by, _) in descendants(process.pid).items() if by != process.pid]

    with command(*arguments, start_new_session=True) as process:
        for pid in workers(process):
            os.kill(pid, signal.SIGKILL)
        assert "lost its worker" in process.stderr.readline()
        workers(process)
        os.killpg(process.pid, signal.SIGINT)  # As a terminal does.
        printed, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, "Traceback" in err) == (130, False)
    assert "same command again" in printed
    assert table_in(out)["long"]["status"] == "unfinished"
    assert summary_in(folder)["steps"] == saved_steps(folder) < 8e6

    with command(*arguments) as process:
        orphans = workers(process)
    deadline = time.monotonic() + PATIENCE
    while any(map(is_running, orphans)):
        assert time.monotonic() < deadline
        time.sleep(0.05)

    assert sweep(LONG)[0] == 0
    assert (folder / "plan.csv").read_bytes() == plain_plan(tmp_path / "case", steps=8e6, seed=1)


def test_no_two_runs_share_a_card_or_a_core(monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "GPU-a,5,3")
    monkeypatch.setattr(local, "usable_cards", lambda: [SimpleNamespace(index=k) for k in (0, 2)])
    monkeypatch.setattr(local, "usable_cores", lambda: 4)
    pool, busy, seen = local.LocalPool(), [], []

    def run(task):
        with pool._reserved(task, lambda: False) as card:
            busy.append((card, task.threads))
            seen.append([*busy])
            time.sleep(0.02)
            busy.remove((card, task.threads))

    with ThreadPoolExecutor(8) as threads:
        list(threads.map(run, [Task(None, "cuda", 1, True), Task(None, "cpu", 2, False)] * 8))
    cards = [[card for card, _ in moment if card] for moment in seen]
    assert all(len(set(each)) == len(each) for each in cards)
    assert {card for each in cards for card in each} <= {"GPU-a", "3"}
    assert all(sum(cores for _, cores in moment) <= 4 for moment in seen)
    on_gpu = Task(None, "cuda", 1, True), lambda: pytest.fail("it waits for a card that is free")
    with pool._reserved(*on_gpu) as one, pool._reserved(*on_gpu) as other:
        assert {one, other} == {"GPU-a", "3"}


def test_a_scenario_on_the_emulated_gpu_gets_the_cpus_plan(scenarios, tmp_path):
    text = 'steps = 300\n[[scenario]]\nname = "gpu"\ndevice = "cuda"\n[[scenario]]\nname = "auto"'
    done = run_python(["-m", "pt_slap", "sweep", scenarios(text), "--out", tmp_path / "out"])
    assert done.returncode == 0, done.stderr
    folders = [tmp_path / f"out/{name}/seed-0" for name in ("gpu", "auto")]
    assert [summary_in(folder)["device"] for folder in folders] == ["cuda", "cpu"]
    assert len({(folder / "plan.csv").read_bytes() for folder in folders}) == 1
