"""Runs samples of a search's iterations from the kernels' machine code, and counts their work."""

import ctypes
import importlib
from dataclasses import replace
from itertools import dropwhile
from statistics import median
from timeit import repeat
from typing import Any, NamedTuple

import numpy as np

from pt_slap.backends.cpu import Cpu
from pt_slap.backends.cuda.cards import cupy, usable_cards
from pt_slap.backends.cuda.device import Gpus
from pt_slap.backends.cuda.source import PHASES
from pt_slap.backends.encoding import encode
from pt_slap.backends.protocol import Device
from pt_slap.backends.tables import ALWAYS_BEATEN, Round, Rows
from pt_slap.devices.probe import Probe
from pt_slap.model.problem import Problem
from pt_slap.model.specimen import specimen

_HOST_TRIALS = 50


class Sample(NamedTuple):
    rows: Rows
    work: Round
    """One iteration, and the pricing that ends a round."""
    stands_for: float
    """How many of the search's iterations."""


def samples(rounds: list[tuple[Rows, Round]], count: int) -> list[Sample]:
    """Evenly through the search: `count` that swap items, and as many that swap shelves."""
    chosen = []
    for shelves in (0, 1):
        alike = [
            (rows, work, k)
            for rows, work in rounds
            for k in np.flatnonzero(
                (work.iteration["shelves"] == shelves) & (work.iteration["turns"] > 0)
            )
        ]
        taken = min(count, len(alike))
        for index in range(taken):
            rows, work, k = alike[(2 * index + 1) * len(alike) // (2 * taken)]
            pair = [int(k), work.iterations - 1]
            plan, temperature = work.iteration[pair], work.temperature.ravel()[pair]
            work = replace(work, iteration=plan, temperature=temperature, iterations=2)
            chosen.append(Sample(rows, work, len(alike) / taken))
    return chosen


def launches(problem: Problem, chosen: list[Sample]) -> list[tuple[list[Any], list[Any]]]:
    """For each sample, the emulator's records of its iteration, and of its pricing and exchange."""
    encoding, gpu, found = encode(problem), Gpus(tuple(usable_cards())), []
    machine: Any = importlib.import_module("_emulated_gpu.machine_code")

    def outcome(device: Device, sample: Sample) -> bytes:
        backend = device.open(encoding, sample.rows.copy())
        machine.records = []
        accounts = backend.advance(sample.work, ALWAYS_BEATEN, lambda: False)
        assert accounts is not None
        return accounts.now.tobytes() + backend.fetch().tobytes()

    for sample in chosen:
        if outcome(Cpu(1), sample) != outcome(gpu, sample):
            raise SystemExit("the machine code and the CPU differ")
        replays = dropwhile(lambda record: record.kernel != PHASES[0], machine.records)
        plain = [vars(record) | {"counts": record.counts._asdict()} for record in replays]
        found.append((plain[: len(plain) // 2], plain[len(plain) // 2 :]))
    return found


def host_share() -> tuple[float, int]:
    """The seconds of the back end's own Python in a round, and how often it waits for the card.
    The first round's replies are played back, so that the emulator's work is not timed."""
    encoding, probe, runtime = encode(specimen("return")), Probe(), cupy().cuda.runtime
    backend = Gpus(tuple(usable_cards())).open(encoding, probe.start(encoding))
    work, copy, transfers = probe.round(encoding), runtime.memcpy, []
    replies: dict[int, bytes] = {}

    def played_back(to: int, source: int, size: int, kind: int) -> None:
        transfers.append(size)
        copy(to, source, size, kind)
        if kind == runtime.memcpyDeviceToHost:
            ctypes.memmove(to, replies.setdefault(source, ctypes.string_at(to, size)), size)

    def one_round() -> None:
        transfers.clear()
        backend.advance(work, ALWAYS_BEATEN, lambda: False)
        backend.fetch_best(0)

    runtime.memcpy = played_back
    one_round()
    driver: Any = importlib.import_module("_emulated_gpu.driver_api")
    driver._run = lambda *_: None
    return median(repeat(one_round, number=1, repeat=_HOST_TRIALS)), len(transfers)
