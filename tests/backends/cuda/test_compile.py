"""NVRTC builds every variant for every architecture. This needs no device."""

import pytest

from pt_slap.backends.cuda.source import OPTIONS, PARAMETERS, source
from pt_slap.model.routing import ROUTINGS
from tests.emulator.nvrtc import resource_usage

CAPABILITIES = (75, 80, 86, 89, 90, 120)


@pytest.mark.slow
@pytest.mark.parametrize("capability", CAPABILITIES)
@pytest.mark.parametrize("narrow", [True, False], ids=["narrow", "wide"])
@pytest.mark.parametrize("routing", ROUTINGS)
def test_nothing_spills_or_lives_in_local_memory(routing, narrow, capability):
    kernels = resource_usage(source(routing, narrow), capability, OPTIONS)
    assert kernels.keys() == PARAMETERS.keys()
    for usage in kernels.values():
        assert (usage.spill_stores, usage.spill_loads, usage.stack) == (0, 0, 0), kernels


def test_the_source_is_one_text_with_the_cpus_sweep():
    text = source("s-shape", narrow=False)
    assert '#include "' not in text
    assert text.count("class Sweep ") == 1
    assert text.startswith("#define PT_ROUTING SShape\n")
