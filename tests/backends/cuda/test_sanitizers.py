"""The kernels under ASan, UBSan and TSan, and proof that these notice a fault in them."""

import pytest

from pt_slap.backends.cpu import Cpu
from pt_slap.model.routing import KERNEL_ROUTINGS
from pt_slap.model.specimen import specimen
from pt_slap.model.warehouse import Seconds, Warehouse
from tests.cases import random_problem
from tests.emulator.run import EmulatedRunError, call
from tests.gpu import OneRound, assert_equal_to_cpu, edit_kernels, gpu_outcomes
from tests.rules import EACH, under_rules
from tests.searching import routed

pytestmark = pytest.mark.slow

SMALL_TEAMS = {"swap_threads": 64, "most_warp_lines": 16}
IN_GLOBAL = {"swap_threads": 128, "use_shared_memory": False, "most_workspaces": 1}


def small(routing):
    warehouse = Warehouse(shelves="movable", seconds=Seconds(cross=1))
    problem = random_problem(0, warehouse, aisles=3, bays=3, orders=60, lines=4, rules=True)
    return routed(problem, routing)


# A routing only computes in registers, so one of each model is enough to look for races.
@pytest.mark.parametrize(
    ("sanitizer", "routing", "wide"),
    [
        *(("address", routing, False) for routing in KERNEL_ROUTINGS),
        ("address", "return", True),
        ("address", "optimal", True),
        ("thread", "return", False),
        ("thread", "s-shape", False),
        ("thread", "insertion", False),
    ],
)
def test_runs_are_clean(sanitizer, routing, wide):
    jobs = [
        OneRound(specimen(routing, fine=wide), {}, {"swap_threads": 64}, wide),
        OneRound(small(routing), {"replicas": 2}, SMALL_TEAMS, wide),
        OneRound(small(routing), {"replicas": 3, "max_moves": 30, "scan": 1}, IN_GLOBAL, wide),
    ]
    assert_equal_to_cpu(jobs, call(gpu_outcomes, jobs, sanitizer=sanitizer, sms=2))


def test_the_ledger_has_no_races():
    problem = under_rules(random_problem(1, Warehouse(shelves="movable"), bays=4), *EACH, slack=1.5)
    jobs = [OneRound(problem, {"max_moves": 200}, tuning) for tuning in (SMALL_TEAMS, IN_GLOBAL)]
    assert_equal_to_cpu(jobs, call(gpu_outcomes, jobs, sanitizer="thread", sms=2))


JOB = OneRound(small("return"), {}, SMALL_TEAMS)


def outcome_after_edit(old, new):
    edit_kernels(old, new)
    return gpu_outcomes([JOB])[0]


def test_a_missing_barrier_is_noticed():
    old = "(staged), scratch);\n  team::sync();"
    with pytest.raises(EmulatedRunError, match="ThreadSanitizer: data race"):
        call(outcome_after_edit, old, "(staged), scratch);", sanitizer="thread")


def test_a_race_between_blocks_is_noticed():
    """One block of a kernel changes the cost that the others read."""
    old = "  const Account tally = w.header->tally;\n"
    new = f"{old}  __syncthreads();\n  if (own_thread() == 0) w.header->tally.cost = 1ll << 62;\n"
    with pytest.raises(EmulatedRunError, match="ThreadSanitizer: data race"):
        call(outcome_after_edit, old, new, sanitizer="thread")
    assert call(outcome_after_edit, old, new) != JOB.outcome(Cpu(1))


def test_an_overrun_is_noticed():
    edit = "= job.rows[task.replica * cells + k]", "= job.rows[task.replica * cells + k + 1]"
    with pytest.raises(EmulatedRunError, match=r"(?s)AddressSanitizer.*cuda/entry\.cu"):
        call(outcome_after_edit, *edit, sanitizer="address")
