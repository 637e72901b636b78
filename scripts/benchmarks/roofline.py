"""How far the cost table's vector kernel is from the limits of this processor."""

import os
import subprocess
from pathlib import Path

import numpy as np

from benchmarks.bench import Bench, LeftOut, header, row
from pt_slap.backends.encoding import encode
from pt_slap.backends.tables import STRIP
from pt_slap.host.library import vector_path

_DEFINES = {"avx512": "-DPT_AVX512", "avx2": "-DPT_AVX2", "neon": "-DPT_NEON"}


def build(program: Path) -> None:
    if vector_path() not in _DEFINES:
        raise LeftOut("this processor has no vector kernel")
    here = Path(__file__).parent
    flags = ["-O2", "-march=native", "-std=c++17", "-Wall", "-Wextra", "-Werror"]
    flags += [_DEFINES[vector_path()], f"-I{here.parents[1] / 'kernels'}"]
    compiler = os.environ.get("CXX", "c++")
    subprocess.run([compiler, *flags, "-o", program, here / "roofline.cpp"], check=True)


def measure(program: Path, bench: Bench, name: str) -> list[float]:
    """What `roofline.cpp` prints for a case's matrix."""
    t = encode(bench.case(name)).tables
    sizes = t.slots, t.padded_lines, t.tours, t.groups, -(-t.group_aisles // STRIP), t.bays
    parts = np.array(sizes, np.int64), t.item, t.line_tour, t.line_weight
    given = b"".join(part.tobytes() for part in parts)
    return [float(word) for word in subprocess.check_output([program], input=given).split()]


def table_kernel(bench: Bench) -> None:
    build(program := bench.folder / "roofline")
    header("Case", "Time", "Arithmetic alone", "Bytes alone", "Bytes read")
    for name in ["plant", *["retail"] * bool(bench.retail), "large"]:
        whole, arithmetic, reading, size = measure(program, bench, name)
        shares = (f"{part / whole:.0%}" for part in (arithmetic, reading))
        row(name, f"{1e3 * whole:.2f} ms", *shares, f"{size / 1e6:.1f} MB")
