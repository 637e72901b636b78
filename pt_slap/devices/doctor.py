"""What `pt-slap doctor` finds out: all that a bug report needs."""

import os
import platform
from dataclasses import asdict
from importlib import metadata
from itertools import product, starmap
from pathlib import Path
from typing import Any

from pt_slap.backends.cpu import Cpu
from pt_slap.backends.cuda import cards
from pt_slap.backends.cuda.cards import Card, GpuError, GpuFaultError
from pt_slap.backends.cuda.device import Gpus
from pt_slap.backends.cuda.source import Variant
from pt_slap.backends.encoding import encode
from pt_slap.devices.choice import choose_device, verdict
from pt_slap.devices.self_test import USUAL, self_test
from pt_slap.devices.timing import Pace, pace
from pt_slap.errors import PtSlapError
from pt_slap.host.library import supported_paths, vector_path
from pt_slap.host.machine import usable_memory
from pt_slap.model.plant import plant
from pt_slap.model.routing import KERNEL_ROUTINGS
from pt_slap.model.specimen import specimen
from pt_slap.search.loop import optimise
from pt_slap.search.parameters import Parameters

PASSED = "passed"
_PACKAGES = ("pt-slap", "numpy", "h5py", "pyarrow", "typer")
_VARIABLES = ("CUDA_VISIBLE_DEVICES", "CUDA_PATH", "PT_SLAP_VECTOR")
_TIMED, _TRIAL_SECONDS = Parameters(time=5), 1.0


def examine(threads: int | None = None, every_variant: bool = False) -> dict[str, Any]:
    """`healthy` is false if a self-test failed. It is no fault to have no GPU."""
    cpu, encoding = choose_device("cpu", threads), encode(plant())
    on_cpu = pace(cpu, encoding, _TIMED, _TRIAL_SECONDS)
    host: dict[str, Any] = {
        "name": _processor(),
        "threads": cpu.threads,
        "memory": usable_memory(),
        "vector": vector_path(),
        "vector_paths": list(supported_paths()),
        "self_test": _test_cpu(),
        "timing": _timing(on_cpu),
    }
    cuda: dict[str, Any] = {"problem": None, "versions": {}, "gpus": [], "timing": None}
    gpu_wins, reason = False, "no GPU can be used"
    try:
        untested = {"self_test": None, "problem": None}
        cuda["gpus"] = [asdict(card) | untested for card in cards.all_cards()]
        cuda["versions"] = cards.versions()
        usable = cards.usable_cards()
        for card in usable:
            cuda["gpus"][card.index] |= _test_gpu(card, every_variant)
        sound = tuple(card for card in usable if cuda["gpus"][card.index]["self_test"] == PASSED)
        if not sound:
            first = cuda["gpus"][usable[0].index]
            cuda["problem"] = first["problem"] or first["self_test"]
        else:
            on_gpus = pace(Gpus(sound), encoding, _TIMED, _TRIAL_SECONDS)
            cuda["timing"], (gpu_wins, reason) = _timing(on_gpus), verdict(on_gpus, on_cpu)
    except GpuError as error:
        cuda["problem"] = str(error)
    return {
        "healthy": all(part["self_test"] in (None, PASSED) for part in (host, *cuda["gpus"])),
        "versions": {"python": platform.python_version()}
        | {name: metadata.version(name) for name in _PACKAGES},
        "system": platform.platform(),
        "environment": {name: os.environ[name] for name in _VARIABLES if name in os.environ},
        "cpu": host,
        "cuda": cuda,
        "auto": {"device": "cuda" if gpu_wins else "cpu", "reason": reason},
    }


def _timing(timed: Pace) -> dict[str, int]:
    return {name: round(value) for name, value in (asdict(timed) | {"worth": timed.worth}).items()}


def _test_cpu() -> str:
    """The kernels' running cost against the NumPy scorer."""
    for routing in KERNEL_ROUTINGS:
        *_, search = optimise(specimen(routing), Parameters(steps=5000), Cpu(1))
        try:
            search.confirm()
        except PtSlapError:
            return f'the kernels and the scorer disagree under routing "{routing}"'
    return PASSED


def _test_gpu(card: Card, every_variant: bool) -> dict[str, str]:
    """A card that is busy, or that has no kernels, has a `problem` and has not failed the test."""
    try:
        every = starmap(Variant, product(KERNEL_ROUTINGS, (False, True), (False, True)))
        for variant in every if every_variant else [USUAL]:
            self_test(card, variant)
    except GpuError as error:
        return {"self_test" if isinstance(error, GpuFaultError) else "problem": str(error)}
    return {"self_test": PASSED}


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.is_file() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())
