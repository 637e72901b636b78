"""Runs searches on a GPU: the machine's own if it has one, and otherwise the emulated one."""

import math
from dataclasses import dataclass, field
from functools import cache

from pt_slap.backends.cuda.cards import GpuError, usable_cards
from pt_slap.backends.cuda.device import Gpus
from pt_slap.backends.cuda.sizing import Tuning
from pt_slap.model.problem import Problem
from tests.emulator.run import call
from tests.searching import fingerprint, new_search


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


def gpus(**tuning):
    return Gpus(tuple(usable_cards()), tuning=Tuning(**tuning))


@dataclass(frozen=True)
class Job:
    problem: Problem
    options: dict
    tuning: dict = field(default_factory=dict)
    rounds: float = math.inf
    """A short search has short rounds. To get long ones cheaply, stop a long search early."""

    def outcome(self, device=None):
        search, done = new_search(self.problem, device, **self.options), 0
        while not search.finished and done < self.rounds:
            search.advance()
            done += 1
        return fingerprint(search), search.state().history.cost.tolist(), search.best_seconds


def gpu_outcomes(jobs):
    return [job.outcome(gpus(**job.tuning)) for job in jobs]


def assert_equal_to_cpu(jobs, outcomes):
    for job, outcome in zip(jobs, outcomes, strict=True):
        (_, accepted, _), *_ = expected = job.outcome()
        assert sum(accepted) > 0, "the search did nothing"
        assert outcome == expected, (job.problem.warehouse, job.options, job.tuning)
