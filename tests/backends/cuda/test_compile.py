"""NVRTC builds the kernels without spills. This needs no device."""

import hashlib
import inspect
import os
import pickle
import re
import tomllib
from importlib.metadata import version
from itertools import product

import pytest

from pt_slap.backends.cuda.source import KERNELS, OPTIONS, source
from pt_slap.model.routing import KERNEL_ROUTINGS
from pt_slap.writers.files import write_file
from tests.emulator import nvrtc
from tests.emulator.settings import CACHE, ROOT

CAPABILITIES = (75, 80, 86, 89, 90, 120)
VARIANTS = [(routing, wide) for wide in (False, True) for routing in KERNEL_ROUTINGS]
BUILDS = sorted(
    {(*variant, 89, 13) for variant in VARIANTS}
    | {("return", False, capability, 13) for capability in CAPABILITIES}
    | {("optimal", True, capability, 13) for capability in (75, 120)}
    | {("return", False, 89, 12), ("optimal", True, 86, 12), ("traverse", True, 75, 12)}
)
"""Each variant for one architecture, the usual one for all, and some under NVRTC 12. With
PT_SLAP_ALL_BUILDS=1 it is every combination, which takes a quarter of an hour."""
if os.environ.get("PT_SLAP_ALL_BUILDS"):
    BUILDS = list(product(KERNEL_ROUTINGS, (False, True), CAPABILITIES, nvrtc.PACKAGES))


def usage_of(text, capability, major):
    """Each build takes seconds, so its report is kept until anything that decides it changes."""
    facts = text, capability, OPTIONS, version(nvrtc.PACKAGES[major]), inspect.getsource(nvrtc)
    file = CACHE / f"usage-{hashlib.sha256(repr(facts).encode()).hexdigest()[:20]}.pickle"
    if not file.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        write_file(file, pickle.dumps(nvrtc.resource_usage(text, capability, OPTIONS, major)))
    return pickle.loads(file.read_bytes())


@pytest.mark.slow
@pytest.mark.parametrize(("routing", "wide", "capability", "major"), BUILDS)
def test_nothing_spills_or_lives_in_local_memory(routing, wide, capability, major):
    kernels = usage_of(source(routing, wide), capability, major)
    assert kernels.keys() == set(KERNELS)
    for usage in kernels.values():
        assert (usage.spill_stores, usage.spill_loads, usage.stack) == (0, 0, 0), kernels


@pytest.mark.slow
def test_nothing_spills_with_the_ledger():
    for usage in usage_of(source("return", wide=False, ledger=True), 89, 13).values():
        assert (usage.spill_stores, usage.spill_loads, usage.stack) == (0, 0, 0), usage


def test_the_source_is_one_text_with_the_cpus_swaps():
    text = source("s-shape", wide=True)
    assert '#include "' not in text
    assert text.count("class BlockSwaps ") == 1
    assert text.startswith("#define PT_ROUTING SShape\n")


def test_the_extras_end_at_versions_that_are_tried():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    script = (ROOT / "scripts/try-cuda-versions.sh").read_text()
    for major in nvrtc.PACKAGES:
        (oldest, first), (newest, last) = re.findall(rf'"{major} (\S+) (\S+)"', script)
        assert project["optional-dependencies"][f"cuda{major}"] == [
            f"cupy-cuda{major}x>={oldest},<={newest}",
            f"cuda-toolkit[nvrtc,cudart]>={first},<{major}.{int(last.split('.')[1]) + 1}",
        ]
