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

from pt_slap.backends.cuda.cards import cupy
from pt_slap.backends.cuda.source import KERNELS, OPTIONS, source
from pt_slap.model.routing import KERNEL_ROUTINGS
from pt_slap.writers.files import write_file
from tests.emulator import nvrtc
from tests.emulator.run import call
from tests.emulator.settings import CACHE, ROOT

CAPABILITIES = (75, 80, 86, 89, 90, 120)
BUILDS = sorted(
    {("return", False, capability, 13) for capability in (80, 86, 90, 120)}
    | {("optimal", True, capability, 13) for capability in (75, 120)}
    | {("return", False, 89, 12), ("optimal", True, 86, 12), ("traverse", True, 75, 12)}
)
"""Those that no emulated card loads: the usual variant for the other architectures, a large one for
two, and some under NVRTC 12. With PT_SLAP_ALL_BUILDS=1 it is every combination."""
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


def local_bytes(variants):
    """Of each kernel, as the driver gives them. Spills are part of that."""
    found = {}
    for variant in variants:
        module = cupy().RawModule(code=source(*variant), options=OPTIONS)
        found |= {(*variant, name): module.get_function(name).local_size_bytes for name in KERNELS}
    return found


@pytest.mark.slow
@pytest.mark.parametrize(
    ("capability", "variants"),
    [
        *(
            pytest.param(89, [(routing, False, False), (routing, True, False)], id=routing)
            for routing in KERNEL_ROUTINGS
        ),
        pytest.param(89, [("return", False, True)], id="ledger"),
        pytest.param(75, [("return", False, False)], id="sm_75"),
    ],
)
def test_the_builds_that_are_emulated_use_no_local_memory(capability, variants):
    """They come through CuPy's cache, so the tests that run them do not compile them again."""
    found = call(local_bytes, variants, capability=capability)
    assert set(found.values()) == {0}, found


@pytest.mark.slow
@pytest.mark.parametrize(("routing", "wide", "capability", "major"), BUILDS)
def test_the_other_builds_use_no_local_memory(routing, wide, capability, major):
    kernels = usage_of(source(routing, wide), capability, major)
    assert kernels.keys() == set(KERNELS)
    for usage in kernels.values():
        assert (usage.spill_stores, usage.spill_loads, usage.stack) == (0, 0, 0), kernels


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
