"""Turns `--device` and `--threads` into a device."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from pt_slap.backends.cpu import Cpu
from pt_slap.backends.cuda.cards import Card, GpuError, check_installed, usable_cards
from pt_slap.backends.cuda.device import CudaBackend, Gpus
from pt_slap.backends.encoding import Encoding
from pt_slap.backends.protocol import Device
from pt_slap.backends.tables import Rows
from pt_slap.devices.self_test import USUAL, vet, vet_search
from pt_slap.devices.timing import Pace, pace
from pt_slap.errors import InputError
from pt_slap.host.machine import usable_cores
from pt_slap.search.budget import first_budget, iteration_seconds
from pt_slap.search.parameters import Parameters
from pt_slap.search.schedules import SCHEDULE
from pt_slap.search.state import State

DEVICES = ("auto", "cpu", "cuda")
MOST_THREADS = 1024
"""More than any machine has cores, so a larger number is a slip of the pen."""
SHORTEST_GPU_SECONDS = 20
"""Starting a GPU and timing both devices takes a few seconds, which a search must repay."""

_TRIAL_SHARE = 0.025
"""Of the budget, for each device: both trials together cost a search 5%."""
_LONGEST_TRIAL = 10.0
"""In seconds. A longer trial would not change the verdict."""
_MARGIN = 1.2
"""A GPU must be this many times as fast, since a short trial is not exact."""


@dataclass(frozen=True)
class Undecided(Cpu):
    """The CPU, on a machine that may have a GPU. `suited` decides, once the search is known."""


@dataclass(frozen=True)
class VettedGpus(Gpus):
    """A card takes no search before it has passed the self-test, and has done the search's first
    iterations as the CPU does."""

    def open(self, encoding: Encoding, rows: Rows) -> CudaBackend:
        return Gpus.open(self.fit_for(encoding), encoding, rows)

    def fit_for(self, encoding: Encoding) -> Self:
        vetted = self.passing(lambda card: vet_search(card, encoding))
        return replace(vetted, wide=encoding.precision.wide)

    def passing(self, test: Callable[[Card], None]) -> Self:
        """Without the cards for which `test` raises `GpuError`. If that is all, so does this."""
        errors: dict[Card, GpuError] = {}
        for card in self.cards:
            try:
                test(card)
            except GpuError as error:
                errors[card] = error
        if len(errors) == len(self.cards):
            raise errors[self.cards[0]]
        kept = tuple(card for card in self.cards if card not in errors)
        return replace(self, cards=kept).noting(*(f"left out: {e}" for e in errors.values()))

    def noting(self, *reasons: str) -> Self:
        return replace(self, reason="; ".join(filter(None, [*reasons, self.reason])))


def choose_device(device: str = "auto", threads: int | None = None) -> Device:
    if device not in DEVICES:
        raise InputError(f"device must be one of {', '.join(DEVICES)}, not {device!r}")
    if threads is not None and not (type(threads) is int and 1 <= threads <= MOST_THREADS):
        raise InputError(
            f"threads must be a whole number from 1 to {MOST_THREADS}, not {threads!r}"
        )
    if device == "cuda":  # The usual kernels are tested before the budget's clock starts.
        gpus = VettedGpus(tuple(usable_cards()))
        return gpus.passing(lambda card: vet(card, USUAL))
    threads = threads or usable_cores()
    if device == "cpu":
        return Cpu(threads)
    try:
        check_installed()
    except GpuError as error:
        return Cpu(threads, str(error))
    return Undecided(threads, "the GPU was not tried; --device cuda uses it")


def suited(
    device: Device, encoding: Encoding, parameters: Parameters, state: State | None = None
) -> Device:
    """Under `auto`, whichever does better at this search, from its `state` if it has begun."""
    wide = encoding.precision.wide
    if SCHEDULE[parameters.schedule].exact and type(device) is not Cpu:
        return Cpu(1, "the paper's schedule is one chain of steps, which a GPU cannot share", wide)
    if isinstance(device, VettedGpus):
        return device.fit_for(encoding)
    if not isinstance(device, Undecided):
        return replace(device, wide=wide) if isinstance(device, Cpu) else device
    cpu, seconds = Cpu(device.threads, wide=wide), _seconds_left(encoding, parameters, state)
    if not repays_gpu(encoding, parameters, state):
        return replace(cpu, reason="the search is too short to repay starting a GPU")
    trial = min(_TRIAL_SHARE * seconds, _LONGEST_TRIAL)
    try:
        gpus = VettedGpus(tuple(usable_cards())).fit_for(encoding)
        on_gpus = pace(gpus, encoding, parameters, trial, state)
    except GpuError as error:
        return replace(cpu, reason=str(error))
    gpu_wins, reason = verdict(on_gpus, pace(cpu, encoding, parameters, trial, state))
    return gpus.noting(reason) if gpu_wins else replace(cpu, reason=reason)


def repays_gpu(encoding: Encoding, parameters: Parameters, state: State | None = None) -> bool:
    """Whether the search is long enough for `auto` to try a GPU."""
    return _seconds_left(encoding, parameters, state) >= SHORTEST_GPU_SECONDS


def verdict(gpu: Pace, cpu: Pace) -> tuple[bool, str]:
    """Whether to take the GPU, and why."""
    if not gpu.worth:
        return False, "the GPU finished no round of a trial"
    if not cpu.worth:
        return True, "the CPU finished no round of a trial"
    ratio = gpu.worth / cpu.worth
    return ratio > _MARGIN, f"in a trial, the GPU was worth {ratio:.2g} times the CPU"


def _seconds_left(encoding: Encoding, parameters: Parameters, state: State | None) -> float:
    budget = state.budget if state else first_budget(parameters, encoding)
    limits = []
    if budget.seconds is not None:
        limits.append(budget.seconds - (state.seconds if state else 0))
    if budget.steps is not None:
        steps = budget.steps - (state.steps if state else 0)
        limits.append(steps / max(len(encoding.movers), 1) * iteration_seconds(encoding))
    return min(limits)
