"""`pt-slap doctor --report`, with a stand-in for compute-sanitizer, which needs a real card."""

import json
import os
import time

import pytest

from pt_slap.cli import main
from pt_slap.devices import acceptance, doctor, sanitizer
from tests.cases import random_problem
from tests.clock import simulate_clock
from tests.emulator.run import TIMEOUT_SECONDS, call
from tests.gpu import real_cards

pytestmark = pytest.mark.slow

STAND_IN = """#!/bin/sh
echo "========= $2"
case $2 in
    memcheck) shift 4; exec "$@";;
    racecheck) echo "Error: Race reported"; exit $4;;
    synccheck) exit 0;;
esac
"""


def install_stand_in(folder, text, monkeypatch):
    (folder / "compute-sanitizer").write_text(text)
    (folder / "compute-sanitizer").chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")


def short_report(file, has_sanitizer):
    simulate_clock(pytest.MonkeyPatch())  # in a process of its own, as is all that follows
    sanitizer._SECONDS = TIMEOUT_SECONDS  # The emulator may have to compile the kernels.
    doctor.KERNEL_ROUTINGS, doctor.self_test, doctor._TRIAL_SECONDS = ["return"], lambda *_: None, 0
    doctor.plant = lambda: random_problem(0)
    acceptance._cases = lambda: [("small", random_problem(0))]
    acceptance._BUDGETS, acceptance._ITERATIONS = [0.1], 10
    acceptance._SANITIZED = [each for each in acceptance._SANITIZED if each.routing == "return"]
    assert {each.ledger for each in acceptance._SANITIZED} == {False, True}
    if not has_sanitizer:
        acceptance.find_sanitizer = lambda: None
    return main(["doctor", "--report", str(file)]), json.loads(file.read_text())


def test_the_devices_race_and_all_is_in_one_file(tmp_path):
    status, found = call(short_report, tmp_path / "gpu.json", False)
    assert status == 0 and found["healthy"] and found["finished"]
    assert [each["output"] for each in found["sanitizer"]] == [[sanitizer.NOT_FOUND]] * 3
    equal_steps, equal_time = found["searches"]
    assert equal_steps["gpu"]["cost"] == equal_steps["one thread"]["cost"] > 0
    assert equal_steps["gpu"]["microseconds_per_iteration"] > 0
    assert equal_time["time"] == 0.1 and equal_time["all threads"]["iterations"] > 0


def test_what_the_sanitizer_finds_fails_the_test(tmp_path, monkeypatch):
    install_stand_in(tmp_path, STAND_IN, monkeypatch)
    status, found = call(short_report, tmp_path / "gpu.json", True)
    assert status == 1 and not found["healthy"] and found["finished"]
    assert [each["passed"] for each in found["sanitizer"]] == [True, False, True]
    assert "Error: Race reported" in found["sanitizer"][1]["output"]


def test_a_sanitizer_that_hangs_is_stopped(tmp_path, monkeypatch):
    install_stand_in(tmp_path, "#!/bin/sh\nsleep 60\n", monkeypatch)
    monkeypatch.setattr(sanitizer, "_SECONDS", 0.2)
    card, began = type("Card", (), {"index": 0}), time.monotonic()
    passed, (line,) = sanitizer.sanitize(sanitizer.find_sanitizer(), "memcheck", card, [])
    assert passed is None and "stopped" in line and time.monotonic() - began < 30


def test_with_no_gpu_the_file_says_why(tmp_path, capsys):
    if real_cards():
        pytest.skip("this machine has a GPU")
    assert main(["doctor", "--report", str(tmp_path / "gpu.json")]) == 1
    problem = json.loads((tmp_path / "gpu.json").read_text())["cuda"]["problem"]
    assert problem in capsys.readouterr().err


def test_a_file_that_cannot_be_written_is_refused_at_once(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(acceptance, "examine", lambda *_, **__: pytest.fail("it went on"))
    (tmp_path / "file").touch()
    assert main(["doctor", "--report", str(tmp_path / "file/gpu.json")]) != 0
    assert "gpu.json" in capsys.readouterr().err
