"""The host's side of the CUDA back end."""

from collections import Counter

import numpy as np
import pytest

from pt_slap.backends.cpu import Cpu
from pt_slap.backends.cuda import launch
from pt_slap.backends.cuda.cards import GpuError, usable_cards
from pt_slap.backends.cuda.launch import Shape
from pt_slap.backends.cuda.sizing import Tuning, fit
from pt_slap.backends.cuda.source import JOB
from pt_slap.backends.encoding import encode
from pt_slap.backends.tables import UNBEATABLE
from pt_slap.devices.probe import Probe
from pt_slap.host.structs import pack
from pt_slap.model.plant import plant
from pt_slap.search.loop import optimise
from pt_slap.search.parameters import Parameters
from tests.cases import random_problem
from tests.emulator.run import call
from tests.gpu import OneRound, assert_equal_to_cpu, gpu_outcomes, gpus, on_gpu
from tests.searching import fingerprint, finished_search, new_search

pytestmark = pytest.mark.slow

OPTIONS = {"steps": 20_000, "replicas": 2}


def interrupted_search():
    """Rounds are stopped after some iterations, and the last ones are on the CPU."""
    problem = random_problem(0)
    search, stopped = new_search(problem, gpus(poll_seconds=0), **OPTIONS), 0
    for iterations in range(3):
        answers, before = iter([False] * iterations), fingerprint(search)
        search.advance(lambda answers=answers: next(answers, True))
        stopped += fingerprint(search) == before
    search.advance()
    *_, search = optimise(problem, Parameters(**OPTIONS), Cpu(1), state=search.state())
    return stopped, fingerprint(search)


def test_a_stopped_round_leaves_no_trace_and_the_cpu_can_go_on():
    expected = fingerprint(finished_search(random_problem(0), **OPTIONS))
    assert on_gpu(interrupted_search) == (3, expected)


def host_calls(iterations):
    """The transfers and waits of a round, with an exchange after each iteration."""
    import cupy

    encoding, probe, calls = encode(random_problem(0)), Probe(4, iterations, 30, scan=1), []
    backend = gpus(poll_seconds=1000).open(encoding, probe.start(encoding))
    backend.advance(probe.round(encoding), UNBEATABLE, lambda: False)
    with pytest.MonkeyPatch.context() as patch:
        for name in ("memcpy", "memcpyPeer", "streamSynchronize"):
            plain = getattr(cupy.cuda.runtime, name)
            patch.setattr(
                cupy.cuda.runtime, name, lambda *a, n=name, f=plain: calls.append(n) or f(*a)
            )
        backend.advance(probe.round(encoding), UNBEATABLE, lambda: False)
    return calls


@pytest.mark.parametrize("cards", [1, 2])
def test_the_host_makes_the_same_few_transfers_whatever_a_rounds_length(cards):
    short, long = (Counter(call(host_calls, scans, gpus=cards)) for scans in (1, 8))
    assert long.pop("memcpyPeer", 0) == 8 * short.pop("memcpyPeer", 0) == 8 * cards * (cards - 1)
    assert 2 <= short.total() <= 4 * cards
    assert long == short


def layout_of(replicas):
    return fit(usable_cards()[0], encode(plant()), replicas, Tuning())


def test_one_replica_fills_the_card():
    assert call(layout_of, 1, sms=32).shapes["price"].blocks >= 32


def test_replicas_take_turns_where_memory_is_short():
    assert call(layout_of, 8).workspaces == 8
    assert 1 <= call(layout_of, 8, memory_mb=8).workspaces < 8


def test_shared_memory_is_used_only_where_it_fits():
    assert call(layout_of, 1).shapes["swap"].shared > 16 * 1024
    assert call(layout_of, 1, shared_kb=16).shapes["swap"].shared <= 16 * 1024
    jobs = [OneRound(plant())]
    assert_equal_to_cpu(jobs, call(gpu_outcomes, jobs, shared_kb=16))


def bad_launches():
    first, second = usable_cards()[:2]
    price, memory = launch.kernels(first, "return", False)["price"], launch.allocate(first, 64)
    tables, job = pack(encode(random_problem(0)).tables, lambda _: 0), dict.fromkeys(JOB, 0)
    for wrong in (1.5, np.zeros(3), launch.allocate(second, 64), memory.part(1, 8)):
        with pytest.raises(TypeError, match="rows is neither"):
            price.launch(Shape(1, 32), 1, tables, job | {"rows": wrong})
    with pytest.raises(TypeError, match="unknown fields: extra"):
        price.launch(Shape(1, 32), 1, tables, job | {"extra": 0})
    with pytest.raises(TypeError, match="not packed"):
        price.launch(Shape(1, 32), 1, tables[1:], job)
    for shape in (Shape(0, 32), Shape(1, 48), Shape(1, 64, 2), Shape(1, 32, 1, 2**20)):
        with pytest.raises(ValueError, match="cannot launch"):
            price.launch(shape, 1, tables, job)
    with pytest.raises(ValueError, match="not within"):
        memory.write(np.zeros(65, np.uint8))
    with pytest.raises(GpuError, match="ran out of memory; close other programs"):
        launch.allocate(first, 2**50)


def test_the_wrapper_refuses_what_cupy_would_misread():
    on_gpu(bad_launches, gpus=2)
