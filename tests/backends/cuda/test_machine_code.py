"""NVRTC's own code for sm_89, on the emulator's interpreter."""

import pytest

from pt_slap.model.specimen import specimen
from tests.emulator.run import call
from tests.gpu import OneRound, assert_equal_to_cpu, gpu_outcomes

pytestmark = pytest.mark.slow

LIMITED = {"max_moves": 40, "replicas": 2, "scan": 1}
IN_GLOBAL = {"swap_threads": 64, "use_shared_memory": False, "most_warp_lines": 32}


@pytest.mark.parametrize(
    ("routing", "wide"),
    [
        ("return", False),
        ("optimal", False),
        ("traverse", True),
        ("sequence", False),
        ("insertion", False),
    ],
)
def test_it_gives_the_cpus_plan(routing, wide):
    problem = specimen(routing, fine=wide)
    jobs = [OneRound(problem, wide=wide), OneRound(problem, LIMITED, IN_GLOBAL, wide)]
    assert_equal_to_cpu(jobs, call(gpu_outcomes, jobs, code="machine"))
