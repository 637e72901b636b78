"""The emulator notices faulty kernels, and passes correct ones."""

import numpy as np
import pytest

from tests.emulator import samples
from tests.emulator.run import EmulatedRunError, call

pytestmark = pytest.mark.slow


def correct_kernels():
    return samples.block_sums(), samples.rotate(), [samples.totals(t) for t in samples.TOTALS]


@pytest.mark.parametrize("sanitizer", ["none", "address", "thread"])
def test_correct_kernels_are_clean(sanitizer):
    total = sum(samples.SUMS)
    expected = samples.SUMS, samples.ROTATED, [[total, 100, 127], [3 * total, 100, 127]]
    assert call(correct_kernels, sanitizer=sanitizer) == expected


def without_barriers():
    return samples.block_sums("NO_SYNCTHREADS"), samples.rotate("NO_SYNCWARP")


def test_a_missing_barrier_changes_the_result():
    sums, rotated = call(without_barriers)
    assert sums != samples.SUMS
    assert rotated != samples.ROTATED


@pytest.mark.parametrize(
    ("sanitizer", "function", "macro", "report"),
    [
        ("thread", samples.block_sums, "NO_SYNCTHREADS", "data race"),
        ("thread", samples.block_sums, "BLOCKS_RACE", "data race"),
        ("thread", samples.rotate, "NO_SYNCWARP", "data race"),
        ("thread", samples.rotate, "SHUFFLE_FOR_SYNCWARP", "data race"),
        ("address", samples.block_sums, "GLOBAL_OVERRUN", "WRITE of size 4"),
        ("address", samples.block_sums, "GLOBAL_READ_OVERRUN", "READ of size 4"),
        ("address", samples.block_sums, "STATIC_SHARED_OVERRUN", "WRITE of size 4"),
        ("address", samples.rotate, "SHARED_OVERRUN", "WRITE of size 4"),
        ("address", samples.block_sums, "SIGNED_OVERFLOW", "signed integer overflow"),
        ("address", samples.block_sums, "MISALIGNED", "misaligned address"),
    ],
)
def test_a_sanitizer_reports_the_fault_and_its_line(sanitizer, function, macro, report):
    with pytest.raises(EmulatedRunError, match=report) as failure:
        call(function, macro, sanitizer=sanitizer)
    assert failure.match(rf"{function.__name__} \S+\.cu:\d+")


LAUNCH_ERRORS = [
    (samples.block_sums, "DIVERGENT_BARRIER", "has returned"),
    (samples.block_sums, "TWO_BARRIERS", "divergent barrier: threads wait at lines"),
    (samples.block_sums, "DIVERGENT_WARP", "divergent barrier: thread 0 waits at line"),
    (samples.block_sums, "GLOBAL_OVERRUN", "outside 16 bytes of global memory"),
    (samples.block_sums, "STATIC_SHARED_OVERRUN", "outside 32 bytes of shared memory"),
    (samples.rotate, "SHARED_OVERRUN", "outside 512 bytes of shared memory"),
]


def errors_then_sums(cases):
    return [samples.error_of(function, macro) for function, macro, _ in cases], samples.block_sums()


@pytest.mark.parametrize(
    ("sanitizer", "cases"),
    [("none", LAUNCH_ERRORS), ("address", LAUNCH_ERRORS[:1]), ("thread", LAUNCH_ERRORS[:1])],
)
def test_a_launch_fails_and_the_next_one_works(sanitizer, cases):
    errors, sums = call(errors_then_sums, cases, sanitizer=sanitizer)
    for error, (_, _, expected) in zip(errors, cases, strict=True):
        assert error.startswith("CUDADriverError")
        assert expected in error
    assert sums == samples.SUMS


def race(writer, reader):
    import cupy

    arguments = (cupy.zeros(2, np.int32), np.int32(writer), np.int32(reader))
    samples.kernel("pass_on")((16,), (256,), arguments)


@pytest.mark.parametrize(("writer", "reader"), [(2000, 2001), (2049, 2300), (17, 4000)])
def test_one_race_among_thousands_of_threads_is_found(writer, reader):
    with pytest.raises(EmulatedRunError, match="data race"):
        call(race, writer, reader, sanitizer="thread")


def test_blocks_do_not_race_on_their_own_stacks():
    call(race, 5, 5, sanitizer="thread")


def leftovers_and_order():
    import cupy

    found, order, count = cupy.empty(6, "u4"), cupy.empty(256, "u4"), cupy.zeros(1, "u4")
    samples.kernel("leftovers")((3,), (1,), (found,), shared_mem=4)
    samples.kernel("arrivals")((4,), (64,), (order, count))
    return {*found.get().tolist(), *cupy.empty(5, "u4").get().tolist()}, order.get().tolist()


def test_memory_starts_as_junk_and_the_seed_chooses_the_order():
    (junk, first), (_, again), (_, other) = (call(leftovers_and_order, seed=s) for s in (1, 1, 2))
    assert junk == {0xCDCDCDCD}
    assert sorted(first) == list(range(256))
    assert first == again != other
    assert [thread // 64 for thread in first] != [thread // 64 for thread in other]
