"""Launches the kernels of samples.cu. These functions run on the emulated device."""

from pathlib import Path

import numpy as np

SOURCE = Path(__file__).with_suffix(".cu").read_text()
TOTALS = ("totals<unsigned, 1>", "totals<unsigned long long, 3>")
BLOCKS, THREADS, STEPS = 4, 128, 5
VALUES = np.arange(BLOCKS * THREADS, dtype=np.int32) * 7 % 101
SUMS = VALUES.reshape(BLOCKS, THREADS).sum(axis=1).tolist()
ROTATED = np.roll(VALUES.reshape(-1, 32), -STEPS, axis=1).ravel().tolist()
JOB = np.dtype([("values", "u8"), ("totals", "u8"), ("count", "i4")], align=True)


def kernel(name, macro="CORRECT"):
    import cupy

    module = cupy.RawModule(code=SOURCE, options=(f"-D{macro}",), name_expressions=TOTALS)
    return module.get_function(name)


def block_sums(macro="CORRECT"):
    import cupy

    sums = cupy.empty(BLOCKS, np.int32)
    kernel("block_sums", macro)((BLOCKS,), (THREADS,), (cupy.asarray(VALUES), sums))
    return sums.get().tolist()


def rotate(macro="CORRECT"):
    import cupy

    values = cupy.asarray(VALUES)
    arguments = (values, np.int32(STEPS))
    kernel("rotate", macro)((BLOCKS,), (THREADS,), arguments, shared_mem=4 * THREADS)
    return values.get().tolist()


def totals(name, values=None, blocks=BLOCKS, threads=THREADS):
    import cupy

    values = cupy.asarray(VALUES) if values is None else values
    out = cupy.zeros(3, np.uint64)
    job = np.array((values.data.ptr, out.data.ptr, values.size), JOB)[()]
    kernel(name)((blocks,), (threads,), (job,))
    return out.get().tolist()


def error_of(function, *arguments, **options):
    """The type and text of what `function` raises."""
    try:
        function(*arguments, **options)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return "no error"
