"""Sweeps on real Ray clusters, which stay on loopback and are the tests' own."""

import os
import secrets
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from pt_slap.sweep import cluster as clusters
from tests.cases import ROOT
from tests.running import (
    PATIENCE,
    command,
    finished_command,
    saved_steps,
    wait_until,
)
from tests.sweep.sweeps import descendants, plain_plan, table_in

SHORT = '[[scenario]]\nname = "short"\nsteps = 2000\n'
STEPS = 12_000_000
LONG = f'[[scenario]]\nname = "long"\nsteps = {STEPS}\ncheckpoint_every = 0.1\nseeds = [1, 2]\n'


@pytest.fixture(scope="module")
def environment():
    """Ray's files go to a short path, since some of them are sockets."""
    with tempfile.TemporaryDirectory(prefix="ray", ignore_cleanup_errors=True) as folder:
        others = {key: value for key, value in os.environ.items() if not key.startswith("RAY_")}
        yield others | {"RAY_TMPDIR": folder}


@pytest.fixture(scope="module")
def cluster(environment):
    token = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    line = [sys.executable, "-m", "tests.sweep.two_nodes"]
    with subprocess.Popen(line, cwd=ROOT, env=environment | token, **pipes) as process:

        def ready():
            return next(line for line in process.stdout if line.startswith("ready")).split()[1]

        def lose_a_node():
            print(file=process.stdin, flush=True)
            ready()

        yield SimpleNamespace(
            address=ready(), pid=process.pid, env=environment | token, lose_a_node=lose_a_node
        )


def listening_addresses(pids):
    """As the kernel prints them."""
    sockets = {os.path.realpath(fd) for pid in pids for fd in Path(f"/proc/{pid}/fd").glob("*")}
    inodes = {name.rpartition("[")[2].rstrip("]") for name in sockets if "socket:" in name}
    tables = [path.read_text().splitlines()[1:] for path in Path("/proc/net").glob("tcp*")]
    rows = [line.split() for table in tables for line in table]
    return {row[1].partition(":")[0] for row in rows if row[3] == "0A" and row[9] in inodes}


@pytest.mark.slow
def test_the_cluster_keeps_to_loopback(cluster):
    processes = descendants(cluster.pid)
    assert cluster.address.startswith("127.0.0.1:")
    assert sum(line.split()[0].endswith("/raylet") for _, line in processes.values() if line) == 2
    assert not any("dashboard.py" in line for _, line in processes.values())
    addresses = listening_addresses(processes)
    assert addresses
    assert addresses <= {"0100007F", "0000000000000000FFFF00000100007F"}


@pytest.mark.slow
def test_plans_equal_local_ones_though_workers_and_a_node_are_lost(cluster, scenarios, tmp_path):
    out = tmp_path / "out"
    folders = [out / f"long/seed-{seed}" for seed in (1, 2)]
    arguments = "sweep", scenarios(LONG), "--out", out, "--cluster", cluster.address
    saved = dict.fromkeys(folders, 0)

    def moves_on(process):
        """Wait for a run's next checkpoint. None ever goes back behind an earlier one."""

        def steps():
            for folder, before in saved.items():
                saved[folder] = saved_steps(folder)
                assert saved[folder] >= before
            return sum(saved.values())

        first = steps()
        wait_until(lambda: steps() > first, process)

    def workers():
        """The node of each."""
        everyone = descendants(cluster.pid)
        return {pid: by for pid, (by, line) in everyone.items() if line.startswith("ray::_Actor")}

    with command(*arguments, env=cluster.env) as process:
        moves_on(process)
        for pid in workers():
            os.kill(pid, signal.SIGKILL)
        assert "lost its worker" in process.stderr.readline()
        moves_on(process)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 130
    assert table_in(out)["long"]["status"] == "unfinished"

    with command(*arguments, env=cluster.env) as process:
        moves_on(process)
        wait_until(lambda: len(set(workers().values())) == 2, process)
        cluster.lose_a_node()
        _, err = process.communicate(timeout=2 * PATIENCE)
    assert (process.returncode, "lost its worker" in err) == (0, True), err
    for seed, folder in enumerate(folders, 1):
        expected = plain_plan(tmp_path / "case", steps=STEPS, seed=seed)
        assert (folder / "plan.csv").read_bytes() == expected
        assert (folder / "report.html").exists()


@pytest.mark.slow
def test_a_run_that_no_node_can_hold_fails_alone(cluster, scenarios, tmp_path):
    text = f'{SHORT}[[scenario]]\nname = "wide"\nthreads = 2\n[[scenario]]\nname = "gpu"\n'
    arguments = scenarios(text + 'device = "cuda"'), "--out", tmp_path, "--cluster", cluster.address
    status, _, err = finished_command("sweep", *arguments, env=cluster.env)
    assert status == 1
    assert "no node of the cluster has 2 cores" in err
    assert "no node of the cluster has a GPU" in err
    assert table_in(tmp_path)["short"]["status"] == "done"


@pytest.mark.slow
@pytest.mark.parametrize("setting", [{"RAY_AUTH_TOKEN": "other"}, {"RAY_AUTH_MODE": "disabled"}])
def test_a_missing_or_wrong_token_is_named(cluster, scenarios, tmp_path, setting):
    arguments = scenarios(SHORT), "--out", tmp_path / "out", "--cluster", cluster.address
    status, _, err = finished_command("sweep", *arguments, env=cluster.env | setting)
    assert status == 2
    assert "RAY_AUTH_TOKEN" in err.splitlines()[-1]
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_local_cluster_gives_the_plan_of_solve(environment, scenarios, tmp_path):
    arguments = scenarios(SHORT), "--out", tmp_path, "--cluster", "local"
    status, out, err = finished_command("sweep", *arguments, env=environment)
    assert (status, err, "On Ray" in out) == (0, "", True)
    expected = plain_plan(tmp_path / "case", steps=2000)
    assert (tmp_path / "short/seed-0/plan.csv").read_bytes() == expected


def test_an_address_with_no_cluster_is_refused(sweep, tmp_path):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = "{}:{}".format(*ours.getsockname())
        status, _, err = sweep(SHORT, "--cluster", address)
        assert (status, "no Ray cluster" in err, "ray start --head" in err) == (2, True, True)

        def answer():
            with ours.accept()[0] as connection:
                connection.recv(100)
                connection.sendall(b"HTTP/1.1 400 Bad Request\r\n\r\n")

        ours.listen()
        threading.Thread(target=answer, daemon=True).start()
        assert "something else answers" in sweep(SHORT, "--cluster", address)[2]
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("address", ["", "auto", "127.0.0.1:port", "ray://127.0.0.1:1"])
def test_a_malformed_address_is_refused(sweep, address):
    status, _, err = sweep(SHORT, "--cluster", address)
    assert (status, "HOST:PORT" in err) == (2, True)


def test_without_ray_the_error_says_how_to_install_it(sweep, monkeypatch):
    monkeypatch.setattr(clusters, "find_spec", lambda _: None)
    status, _, err = sweep(SHORT, "--cluster", "local")
    assert (status, 'pip install "pt-slap[ray]"' in err) == (2, True)
