"""Runs searches on a GPU: the machine's own if it has one, and otherwise the emulated one."""

import sys
from dataclasses import dataclass, field
from functools import cache

from pt_slap.backends.cpu import Cpu
from pt_slap.backends.cuda.cards import GpuError, cupy, usable_cards
from pt_slap.backends.cuda.device import Gpus
from pt_slap.backends.cuda.sizing import Tuning
from pt_slap.backends.encoding import encode
from pt_slap.devices.probe import Probe
from pt_slap.devices.self_test import widened
from pt_slap.model.problem import Problem
from tests.emulator.run import call
from tests.searching import fingerprint, finished_search


@cache
def real_cards():
    try:
        return usable_cards()
    except GpuError:
        return []


def on_gpu(function, *arguments, gpus=1):
    """`function` is at the top level of a module."""
    if len(real_cards()) >= gpus:
        return function(*arguments)
    return call(function, *arguments, gpus=gpus, sms=2)


def edit_kernels(old, new):
    """On the emulated GPU, puts a fault into what runs. NVRTC's build does not run, and is kept."""
    cupy()
    build = sys.modules["_emulated_gpu.build"]
    usual = build.kernel_library

    def edited(source, *rest):
        assert source.count(old) == 1
        return usual(source.replace(old, new), *rest)

    build.kernel_library = edited


def gpus(**tuning):
    return Gpus(tuple(usable_cards()), tuning=Tuning(**tuning))


@dataclass(frozen=True)
class WholeSearch:
    """Its outcome begins with the number of accepted swaps, as does that of `OneRound`."""

    problem: Problem
    options: dict
    tuning: dict = field(default_factory=dict)

    def outcome(self, device):
        search = finished_search(self.problem, device, **self.options)
        history = search.state().history
        return history.accepted.sum(), fingerprint(search), history.cost.tolist()


@dataclass(frozen=True)
class OneRound:
    """It swaps items and shelves, whatever the schedules do."""

    problem: Problem
    options: dict = field(default_factory=dict)
    tuning: dict = field(default_factory=dict)
    wide: bool = False

    def outcome(self, device):
        encoding = encode(self.problem)
        return Probe(**self.options).outcome(widened(encoding) if self.wide else encoding, device)


def gpu_outcomes(jobs):
    return [job.outcome(gpus(**job.tuning)) for job in jobs]


def assert_equal_to_cpu(jobs, outcomes):
    for job, outcome in zip(jobs, outcomes, strict=True):
        expected, name = job.outcome(Cpu(1)), (job.problem.warehouse, job.options, job.tuning)
        assert expected[0] > 0, f"no swap was accepted: {name}"
        assert [a == b for a, b in zip(outcome, expected, strict=True)] == [True] * len(expected), (
            name
        )
