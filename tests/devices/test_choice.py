"""`--device`: what is chosen, what is refused, and what the user is told."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest

from pt_slap.backends.cpu import Cpu, CpuBackend
from pt_slap.backends.cuda import cards, launch
from pt_slap.backends.cuda.cards import GpuError
from pt_slap.backends.cuda.device import Gpus
from pt_slap.backends.cuda.sizing import Tuning
from pt_slap.backends.cuda.source import WARP, Variant
from pt_slap.backends.encoding import encode
from pt_slap.backends.tables import ENTRY, MOVE_WORK
from pt_slap.devices import choice, self_test
from pt_slap.devices.choice import choose_device, suited, verdict
from pt_slap.devices.probe import Probe
from pt_slap.devices.timing import Pace
from pt_slap.errors import InputError
from pt_slap.model.checker import check_plan
from pt_slap.model.plant import plant
from pt_slap.model.routing import KERNEL_ROUTINGS
from pt_slap.model.specimen import specimen, under_rules
from pt_slap.search.parameters import Parameters
from tests.cases import random_problem, write_case
from tests.emulator.run import call, run_python
from tests.gpu import edit_kernels
from tests.searching import fingerprint, finished_search, new_search

slow = pytest.mark.slow


def auto(problem, **options):
    device = suited(choose_device("auto", 1), encode(problem), Parameters(**options))
    return device.name, device.description


def refusal_and_fallback():
    with pytest.raises(GpuError) as refusal:
        new_search(plant(), choose_device("cuda"), steps=10)
    return str(refusal.value), auto(plant(), time=20)


@slow
@pytest.mark.parametrize(
    ("machine", "cause", "fix"),
    [
        ({"fault": "no-driver"}, "no NVIDIA driver", "install its driver"),
        ({"fault": "old-driver"}, "too old: it runs CUDA 11.4", "update the driver"),
        ({"fault": "no-nvrtc"}, "NVRTC, the CUDA compiler, is missing", "pt-slap[cuda13]"),
        ({"fault": "no-headers"}, "NVRTC cannot compile the kernels", "pt-slap[cuda13]"),
        ({"fault": "cuda-12-driver"}, "driver, of CUDA 12.8, cannot load", "pt-slap[cuda12]"),
        ({"fault": "first-card-held"}, "held by another program", "--device cpu"),
        ({"fault": "launch-failure"}, "LAUNCH_FAILED", "pt-slap doctor"),
        ({"fault": "wrong-results"}, "in the self-test", "--device cpu"),
        ({"gpus": 0}, "finds no GPU", "nvidia-smi"),
        ({"capability": 61}, "too old, with compute capability 6.1", "7.5 or more"),
        ({"memory_mb": 0}, "memory", "close other programs"),
    ],
)
def test_cuda_refuses_and_auto_falls_back_with_the_cause_and_the_fix(machine, cause, fix):
    refusal, (name, description) = call(refusal_and_fallback, **machine)
    assert cause in refusal and fix in refusal and "\n" not in refusal
    assert name == "cpu" and cause in description and fix in description


@slow
def test_the_way_to_cuda_12_removes_the_newer_nvrtc_with_this_pip():
    refusal, _ = call(refusal_and_fallback, fault="cuda-12-driver")
    removal, installation = re.findall("`(.*?)`", refusal)
    assert removal.startswith(f"{sys.executable} -m pip uninstall -y ")
    assert {"cupy-cuda13x", "nvidia-cuda-nvrtc"} < set(removal.split())
    assert installation == f'{sys.executable} -m pip install "pt-slap[cuda12]"'


def search_beside_a_bad_card():
    device = choose_device("cuda")
    search = finished_search(random_problem(0), device, steps=2000, replicas=2)
    contexts = sys.modules["_emulated_gpu.runtime_api"].contexts
    return [card.index for card in device.cards], device.description, contexts, fingerprint(search)


@slow
@pytest.mark.parametrize(
    ("fault", "cause", "contexts"),
    [("first-card-held", "is held by another program", {1}), ("first-card-full", "memory", {0, 1})],
)
def test_one_bad_card_leaves_the_others(fault, cause, contexts):
    used, description, made, result = call(search_beside_a_bad_card, gpus=2, fault=fault)
    assert used == [1] and "left out: GPU 0" in description and cause in description
    assert made == contexts
    assert result == fingerprint(finished_search(random_problem(0), steps=2000, replicas=2))


def contexts_after_using_the_second_card():
    Probe().outcome(encode(random_problem(0)), Gpus((cards.usable_cards()[1],)))
    return sys.modules["_emulated_gpu.runtime_api"].contexts


@slow
def test_a_card_that_is_not_used_gets_no_context():
    assert call(contexts_after_using_the_second_card, gpus=2) == {1}


def too_many_replicas():
    with pytest.raises(GpuError) as refusal:
        new_search(plant(), choose_device("cuda"), steps=10**6, replicas=500)
    return str(refusal.value)


@slow
def test_too_little_memory_names_the_need():
    refusal = call(too_many_replicas, memory_mb=8)
    assert "too little memory: this search needs" in refusal
    assert "7.2 MiB can be used" in refusal and "fewer replicas" in refusal


def test_without_cupy_the_extra_is_named(monkeypatch):
    monkeypatch.setattr(cards, "has_driver", lambda: True)
    monkeypatch.setattr(cards, "find_spec", lambda _: None)
    assert 'CuPy is not installed; install "pt-slap[cuda13]"' in choose_device().description


def test_bad_choices_are_input_errors():
    for arguments in (("gpu", None), ("cuda", 0)):
        with pytest.raises(InputError):
            choose_device(*arguments)


CHEAP = """
import sys
from pt_slap import solve
from tests.cases import random_problem
assert solve(random_problem(0), time=0.05).summary["device"] == "cpu"
assert "cupy" not in sys.modules
"""


@slow
@pytest.mark.parametrize("fault", ["none", "no-driver"])
def test_a_short_search_does_not_load_cupy(fault):
    result = run_python(["-c", CHEAP], fault=fault)
    assert result.returncode == 0, result.stderr


def auto_beside_a_cpu_of(steps_per_second):
    measured = choice.pace
    choice.pace = lambda device, *rest: (
        Pace(steps_per_second, 1) if device.name == "cpu" else measured(device, *rest)
    )
    choice.SHORTEST_GPU_SECONDS = 0
    choice._TRIAL_SHARE = choice._LONGEST_TRIAL = 1e6  # The steps end the trial, not the clock.
    return auto(random_problem(0), steps=1000)


@slow
def test_auto_takes_whichever_did_better_in_a_trial():
    for speed, expected in ((1e9, "cpu"), (1e-3, "cuda")):
        name, description = call(auto_beside_a_cpu_of, speed, sms=1)
        assert name == expected and "in a trial, the GPU was worth" in description


def test_a_trials_rounds_suit_its_own_length_and_not_that_of_the_search(clock, monkeypatch):
    encoding, lengths, advance = encode(random_problem(0)), [], CpuBackend.advance

    def noted(backend, work, *rest):
        lengths.append(work.iterations)
        return advance(backend, work, *rest)

    monkeypatch.setattr(CpuBackend, "advance", noted)
    parameters = Parameters(steps=10**10, replicas=1)
    assert choice.pace(Cpu(1), encoding, parameters, 0.2).steps_per_second > 0
    assert max(lengths) < 5000


def test_devices_are_compared_by_the_speed_of_each_replica():
    cpu = Pace(10e6, 1)
    assert Pace(32e6, 32).worth == pytest.approx(1e6)
    assert not verdict(Pace(100e6, 1024), cpu)[0]
    assert verdict(Pace(100e6, 4), cpu)[0]
    assert not verdict(Pace(0, 8), cpu)[0]
    assert verdict(cpu, Pace(0, 1))[0]


@pytest.mark.parametrize("routing", KERNEL_ROUTINGS)
def test_the_self_tests_problem_reaches_the_loops_of_real_ones(routing):
    problem = specimen(routing)
    check_plan(problem, problem.today)
    encoding = encode(problem)
    t = encoding.tables
    assert not encoding.precision.wide and t.restricted and t.exact.refill.any()
    assert (
        not t.stops.metric.symmetric
        if t.stops.count
        else t.crosses and t.bays > 32 and t.group_aisles > 8
    )
    assert min(t.groups, t.passes, t.lifts, t.kinds, t.blocks) > 1
    assert np.diff(t.tour_start).max() > 2 * WARP
    assert (t.item["end_line"] - t.item["first_line"]).max() > Tuning().most_warp_lines
    assert Probe().outcome(encoding, Cpu(1)).accepted > 100


@pytest.mark.parametrize("variant", [("return", False, True), ("insertion", True, True)])
def test_the_self_test_of_the_ledger_has_every_rule_and_a_budget_that_binds(variant):
    encoding = self_test.specimen_for(Variant(*variant))
    assert Variant.of(encoding) == variant
    problem, rules = encoding.objective.problem, encoding.tables.rules
    check_plan(problem, problem.today)
    assert rules.cap and rules.aisle_cost and rules.timed and rules.layers > 1
    assert (rules.item["apart"] >= 0).any()
    free, limited = (
        np.frombuffer(Probe(max_moves=limit).outcome(encoding, Cpu(1)).log, ENTRY)["account"][0]
        for limit in (None, 40)
    )
    assert 0 < limited["work"] <= 40 * MOVE_WORK < free["work"]


def self_tests_run():
    """For a search that needs other kernels than the default."""
    tested, problem = [], under_rules(specimen("return"))
    self_test.compare = lambda _card, variant: tested.append(tuple(variant))
    suited(choose_device("cuda"), encode(problem), Parameters(steps=10))
    return tested


@slow
def test_each_variant_is_tested_once_if_that_can_be_recorded(cache_folder, monkeypatch):
    both = [("return", False, False), ("return", False, True)]
    assert call(self_tests_run) == both
    assert call(self_tests_run) == []
    monkeypatch.setenv("XDG_CACHE_HOME", str(next(cache_folder.glob("*/passed-*"))))
    assert call(self_tests_run) == both


def cards_tested():
    tested = []
    self_test.compare = lambda card, *_: tested.append(card)
    choose_device("cuda")
    return [(card.index, card.uuid) for card in tested]


@slow
def test_a_pass_does_not_count_for_a_card_whose_uuid_begins_alike():
    assert call(cards_tested, gpus=1) == [(0, "9e")]
    assert call(cards_tested, gpus=2) == [(1, "9e")]


def refusal_of_a_fault_that_the_self_test_misses():
    assert encode(specimen("return")).tables.tours < 1000
    edit_kernels("tour < i32(t.tours); tour +=", "tour < min(t.tours, 1000ll); tour +=")
    device = choose_device("cuda")
    with pytest.raises(GpuError) as refusal:
        new_search(plant(), device, steps=10)
    return str(refusal.value)


@slow
def test_the_first_iterations_of_the_real_problem_are_compared_too():
    assert "first iterations of this search differ" in call(
        refusal_of_a_fault_that_the_self_test_misses
    )


def refusal_of_a_wrong_kernel():
    """The card is given another routing's kernels, so all its plans are valid."""
    kernels = launch.source("traverse", False)
    launch.source = lambda *_: kernels
    with pytest.raises(GpuError) as refusal:
        choose_device("cuda")
    return str(refusal.value)


@slow
def test_a_card_with_another_plan_is_refused_and_not_recorded(cache_folder):
    assert "its plan differs from the CPU's" in call(refusal_of_a_wrong_kernel)
    assert not list(cache_folder.glob("*/*"))


@slow
def test_cupy_loads_with_nowhere_to_keep_its_cache(tmp_path):
    (tmp_path / "file").touch()
    code = "from pt_slap.backends.cuda import cards; cards.has_driver = lambda: True; cards.cupy()"
    environment = {"CUPY_CACHE_DIR": str(tmp_path / "file/cache")}
    subprocess.run([sys.executable, "-c", code], env=environment, check=True)


@slow
def test_solve_and_resume_on_the_command_line(tmp_path):
    orders, slots, _ = write_case(random_problem(0), tmp_path)

    def run(*arguments, **machine):
        return run_python(["-m", "pt_slap", *arguments], **machine)

    for device in ("cpu", "cuda"):
        out = tmp_path / device
        solved = run("solve", orders, slots, "--out", out, "--steps", 900, "--device", device)
        assert f"Device: {device.upper()}" in solved.stdout, solved.stderr
        assert run("resume", out, "--steps", 900, "--device", device).returncode == 0
        assert json.loads((out / "summary.json").read_text())["device"] == device
    assert (tmp_path / "cpu/plan.csv").read_bytes() == (tmp_path / "cuda/plan.csv").read_bytes()

    refused = run("solve", orders, slots, "--out", tmp_path / "none", "--device", "cuda", gpus=0)
    assert refused.returncode == 1 and len(refused.stderr.splitlines()) == 1
    assert not (tmp_path / "none").exists()
