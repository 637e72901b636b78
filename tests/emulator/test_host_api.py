"""What CuPy's host side sees of the emulated cards."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.emulator import samples
from tests.emulator.nvrtc import resource_usage
from tests.emulator.run import call, run_code
from tests.emulator.samples import error_of

pytestmark = pytest.mark.slow


def describe_card():
    import cupy

    device, properties = cupy.cuda.Device(1), cupy.cuda.runtime.getDeviceProperties(1)
    with device:
        array = cupy.empty(2**20, np.uint8)
        used = device.mem_info
        too_much = error_of(cupy.empty, 2**23, np.uint8)
        del array
    return (
        (cupy.cuda.runtime.getDeviceCount(), device.compute_capability),
        (device.attributes["MultiProcessorCount"], properties["sharedMemPerBlockOptin"]),
        (used, device.mem_info, too_much.split(":")[0]),
        error_of(cupy.cuda.Device(3).use),
    )


def test_the_settings_shape_the_cards():
    assert call(describe_card, gpus=3, memory_mb=8, capability=120, sms=7, shared_kb=60) == (
        (3, "120"),
        (7, 60 * 1024),
        ((7 * 2**20, 2**23), (2**23, 2**23), "OutOfMemoryError"),
        "CUDARuntimeError: cudaErrorInvalidDevice: invalid device ordinal",
    )


def copy_around():
    import cupy

    first = cupy.asarray(np.arange(12, dtype=np.int32).reshape(3, 4))
    first[0].set(np.full(4, -1, np.int32))
    first[1].data.copy_from_device(first[2].data, 8)
    first[2].data.memset(0, 4)
    with cupy.cuda.Device(1), cupy.cuda.Stream(non_blocking=True) as stream:
        start = stream.record(cupy.cuda.Event())
        second = cupy.zeros((4, 4), np.int32)
        second[1:].data.copy_from_device_async(first.data, first.nbytes, stream)
        end = stream.record(cupy.cuda.Event())
        stream.wait_event(end)
        stream.synchronize()
        assert end.done
        assert 0 < cupy.cuda.get_elapsed_time(start, end) < 60_000
        assert "cudaErrorInvalidValue" in error_of(second[3].data.memset, 0, 17)
        return second.get().tolist()


def test_copies_streams_and_events():
    assert call(copy_around, gpus=2) == [[0] * 4, [-1] * 4, [8, 9, 6, 7], [0, 9, 10, 11]]


def work_in_threads():
    import cupy

    def work(device):
        with cupy.cuda.Device(device):
            return cupy.empty(1).device.id, samples.block_sums(), samples.rotate()

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(work, [0, 1] * 3))


@pytest.mark.parametrize("sanitizer", ["none", "address", "thread"])
def test_each_host_thread_has_its_own_device(sanitizer):
    expected = [(device, samples.SUMS, samples.ROTATED) for device in [0, 1] * 3]
    assert call(work_in_threads, gpus=2, sanitizer=sanitizer) == expected


def bad_launches():
    import cupy

    values, sums = cupy.zeros(2048, np.int32), samples.kernel("block_sums")
    rotate, arguments = samples.kernel("rotate"), (values, np.int32(1))
    opt_in = (setattr, rotate, "max_dynamic_shared_size_bytes")
    with cupy.cuda.Device(1):
        foreign, stream = cupy.zeros(4, np.int32), cupy.cuda.Stream()

    def launch_with_all_shared_memory():
        rotate.max_dynamic_shared_size_bytes = 101376
        rotate((1,), (32,), arguments, shared_mem=101376)

    return {
        "blocks of (1025, 1, 1)": error_of(rotate, (1,), (1025,), arguments),
        "a grid of (1, 65536, 1)": error_of(rotate, (1, 65536), (32,), arguments),
        "block_sums allows 256": error_of(sums, (1,), (512,), (values, values)),
        "rotate is 49152": error_of(rotate, (1,), (32,), arguments, shared_mem=49153),
        "the card has 101376": error_of(*opt_in, 101377),
        "no error": error_of(launch_with_all_shared_memory),
        "points to memory of device 1": error_of(samples.totals, samples.TOTALS[0], foreign),
        "points to no device memory": error_of(sums, (1,), (32,), (values, np.uint64(8))),
        "CUDA_ERROR_INVALID_HANDLE": error_of(rotate, (1,), (32,), arguments, stream=stream),
        "CUDA_ERROR_NOT_FOUND": error_of(samples.kernel, "absent"),
        "runs only raw kernels": error_of(cupy.ones, 3),
    }


def test_bad_launches_are_refused():
    for expected, error in call(bad_launches, gpus=2).items():
        assert expected in error


def kernel_attributes():
    import cupy

    kernel = samples.kernel("block_sums")
    blocks = cupy.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor(kernel.kernel.ptr, 256, 0)
    return kernel.num_regs, kernel.shared_size_bytes, kernel.max_threads_per_block, blocks


@pytest.mark.parametrize(("capability", "blocks"), [(75, 4), (89, 6), (90, 8), (120, 6)])
def test_kernel_attributes_agree_with_the_compiler(capability, blocks):
    usage = resource_usage(samples.SOURCE, capability)
    sums = usage["block_sums"]
    assert (sums.shared, sums.stack, sums.spill_stores) == (32, 0, 0)
    assert call(kernel_attributes, capability=capability) == (sums.registers, 32, 256, blocks)


def local_bytes(source, options):
    import cupy

    return cupy.RawKernel(source, "crowded", options).local_size_bytes


def test_the_compiler_and_the_driver_report_spills():
    source = """extern "C" __global__ void crowded(volatile int* values) {
        int kept[64];
        #pragma unroll
        for (int i = 0; i < 64; ++i) kept[i] = values[i];
        #pragma unroll
        for (int i = 0; i < 64; ++i) values[i] = kept[63 - i];
    }"""
    usage = resource_usage(source, 80, ["--maxrregcount=32"])["crowded"]
    assert usage.registers == 32
    assert min(usage.spill_stores, usage.spill_loads, usage.stack) >= 4 * 32
    assert call(local_bytes, source, ("--maxrregcount=32",), capability=80) == usage.stack


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"gpus": 0}, "cudaErrorNoDevice"),
        ({"fault": "no-driver"}, "0 CUDARuntimeError: cudaErrorInsufficientDriver"),
        ({"fault": "old-driver"}, "11040 CUDARuntimeError: cudaErrorInsufficientDriver"),
        ({"fault": "no-nvrtc"}, "libnvrtc.so"),
        ({"fault": "launch-failure"}, "CUDA_ERROR_LAUNCH_FAILED"),
        ({"capability": 61}, "invalid value for --gpu-architecture"),
    ],
)
def test_a_machine_that_cannot_run_kernels(settings, expected):
    code = """
        import cupy
        from tests.emulator.samples import block_sums, error_of
        print(cupy.cuda.runtime.driverGetVersion(), error_of(block_sums))
    """
    assert expected in run_code(code, **settings)


def test_a_faulty_card_returns_wrong_results():
    assert call(samples.block_sums, fault="wrong-results") != samples.SUMS
