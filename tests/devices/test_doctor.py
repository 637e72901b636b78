"""`pt-slap doctor`."""

import json
from itertools import product

import pytest

from pt_slap.cli import main
from pt_slap.devices import doctor
from pt_slap.model.routing import KERNEL_ROUTINGS
from tests.emulator.run import run_python
from tests.gpu import real_cards

pytestmark = pytest.mark.slow


def test_this_machine_is_healthy(capsys):
    assert main(["doctor"]) == 0
    text = capsys.readouterr().out
    assert "numpy" in text and "Self-test  passed" in text and "steps/s" in text
    assert ("none can be used" in text) == (not real_cards())


def test_gpus_are_tested_and_timed():
    result = run_python(["-m", "pt_slap", "doctor", "--json"], gpus=2, sms=1)
    found = json.loads(result.stdout)
    assert result.returncode == 0 and found["healthy"]
    assert [gpu["self_test"] for gpu in found["cuda"]["gpus"]] == ["passed", "passed"]
    assert found["cuda"]["timing"].keys() == found["cpu"]["timing"].keys()
    assert found["cuda"]["versions"].keys() == {"cupy", "driver", "runtime", "nvrtc"}
    assert found["auto"]["device"] == "cpu"


def test_all_tests_every_routing_narrow_and_wide_with_and_without_the_ledger(monkeypatch):
    tested = []
    monkeypatch.setattr(doctor, "self_test", lambda _card, variant: tested.append(variant))
    assert doctor._test_gpu(None, every_variant=True) == {"self_test": "passed"}
    assert sorted(tested) == sorted(product(KERNEL_ROUTINGS, (False, True), (False, True)))


def test_a_faulty_gpu_fails():
    result = run_python(["-m", "pt_slap", "doctor"], fault="wrong-results")
    assert result.returncode == 1
    assert "other bytes in the self-test" in result.stdout
    assert result.stderr == "pt-slap: error: a self-test failed\n"


def test_without_cuda_headers_there_is_no_gpu_and_no_failure():
    result = run_python(["-m", "pt_slap", "doctor", "--json"], fault="no-headers")
    found = json.loads(result.stdout)
    assert result.returncode == 0 and found["auto"]["device"] == "cpu"
    assert "NVRTC cannot compile the kernels" in found["cuda"]["problem"]
