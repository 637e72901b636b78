"""A signal at any moment ends a command cleanly, and a lost terminal or log costs no run."""

import errno
import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from pt_slap.cli import main
from pt_slap.cli.inputs import Inputs
from pt_slap.run.interrupts import STOP_SIGNALS, Interrupts
from tests.running import PATIENCE, finished_command, input_arguments, ruled_problem, summary_in

SIGNAL_AT_IMPORT = """
import signal, sys

class Finder:
    def find_spec(self, name, *_):
        if name == sys.argv[1]:
            signal.raise_signal(int(sys.argv[2]))

sys.meta_path.insert(0, Finder())
from pt_slap.cli import main
sys.exit(main(sys.argv[3:]))
"""


@pytest.fixture
def solve(tmp_path):
    inputs = input_arguments(ruled_problem(aisles=2, bays=2, orders=20), tmp_path)
    return list(map(str, ["solve", *inputs, "--steps", 100, "--out", tmp_path / "run"]))


@pytest.mark.parametrize("module", ["typer", "numpy"])
@pytest.mark.parametrize("number", STOP_SIGNALS)
def test_a_signal_in_the_first_moments(solve, module, number):
    line = [sys.executable, "-c", SIGNAL_AT_IMPORT, module, str(number.value), *solve]
    done = subprocess.run(line, capture_output=True, text=True, timeout=PATIENCE)
    assert (done.returncode, done.stderr) == (130, "")


@pytest.mark.parametrize("fate", ["raised", "changed", "dropped"])
def test_a_signal_while_loading(solve, tmp_path, monkeypatch, capsys, fate):
    class Finaliser:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    def load(inputs, usual=Inputs.load, **keywords):
        try:
            Finaliser() if fate == "dropped" else signal.raise_signal(signal.SIGTERM)
        except KeyboardInterrupt as interrupt:
            raise (interrupt if fate == "raised" else ImportError()) from None
        return usual(inputs, **keywords)

    monkeypatch.setattr(Inputs, "load", load)
    before = list(map(signal.getsignal, STOP_SIGNALS))
    assert (main(solve), capsys.readouterr().err) == (130, "")
    assert not (tmp_path / "run").exists()
    assert list(map(signal.getsignal, STOP_SIGNALS)) == before


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="There is no such signal")
@pytest.mark.parametrize("handler", [signal.SIG_IGN, lambda *_: None], ids=["nohup", "own"])
def test_a_hangup_that_is_spoken_for_stops_nothing(handler):
    before = signal.signal(signal.SIGHUP, handler)
    try:
        with Interrupts().caught() as stop:
            signal.raise_signal(signal.SIGHUP)
    finally:
        signal.signal(signal.SIGHUP, before)
    assert not stop()


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EIO, errno.EPIPE])
def test_a_failed_write_to_standard_output(solve, tmp_path, monkeypatch, capsys, number):
    class Failing(io.StringIO):
        def write(self, _):
            raise OSError(number, os.strerror(number))

    monkeypatch.setattr("sys.stdout", Failing())
    assert main(solve) == 1
    assert summary_in(tmp_path / "run")["finished"]
    said = f"pt-slap: error: cannot write to standard output: {os.strerror(number)}\n"
    assert capsys.readouterr().err == ("" if number == errno.EPIPE else said)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="No device stands in for a full disk")
def test_both_streams_on_a_full_disk(solve, tmp_path):
    with Path("/dev/full").open("w") as full:
        assert finished_command(*solve, stdout=full, stderr=full)[0] == 1
        assert summary_in(tmp_path / "run")["finished"]
        assert finished_command("no-such-command", stderr=full)[0] == 2
