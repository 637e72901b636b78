"""How far the cost table's vector kernel is from the limits of this processor."""

import subprocess
from pathlib import Path

import numpy as np

from benchmarks.bench import Bench, LeftOut, header, row, searched
from pt_slap.backends.encoding import encode
from pt_slap.backends.tables import STRIP
from pt_slap.host.library import vector_path

_DEFINES = {"avx512": "-DPT_AVX512", "avx2": "-DPT_AVX2", "neon": "-DPT_NEON"}
_KERNELS = Path(__file__).parents[2] / "kernels"
_STEPS = 2e6


def measure(bench: Bench, name: str) -> list[float]:
    """What `roofline.cpp` prints for a case's matrix."""
    if vector_path() not in _DEFINES:
        raise LeftOut("this processor has no vector kernel")
    program = bench.program("roofline", "-O2", _DEFINES[vector_path()], f"-I{_KERNELS}")
    t = encode(bench.case(name)).tables
    sizes = t.slots, t.padded_lines, t.tours, t.groups, -(-t.group_aisles // STRIP), t.bays
    parts = np.array(sizes, np.int64), t.item, t.line_tour, t.line_weight
    given = b"".join(part.tobytes() for part in parts)
    return [float(word) for word in subprocess.check_output([program], input=given).split()]


def table_kernel(bench: Bench) -> None:
    """The last column sets the kernel's time against a mean iteration of a search on one thread."""
    header(
        *("Case", "An iteration's rows", "Bytes read", "Of peak arithmetic", "Of peak bandwidth"),
        "Of a search's time",
    )
    for name in bench.cases or ["plant", *["retail"] * bool(bench.retail), "large"]:
        whole, arithmetic, reading, size = measure(bench, name)
        (search,) = searched(bench.case(name), 1, steps=_STEPS, replicas=1)
        shares = arithmetic / whole, reading / whole, whole * search.iterations / search.seconds
        row(
            *(name.capitalize(), f"{1e3 * whole:.2f} ms", f"{size / 1e6:.1f} MB"),
            *(f"{share:.0%}" for share in shares),
        )
