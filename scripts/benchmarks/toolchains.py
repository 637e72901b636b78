"""The kernels that Zig builds, against those of the machine's own compiler."""

import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import process_time
from unittest.mock import patch

from benchmarks.bench import Bench, header, on_path, routed, row
from pt_slap.backends.cpu import Cpu
from pt_slap.host import library
from pt_slap.model.problem import Problem
from pt_slap.run.demo import case_named
from pt_slap.search.loop import optimise, prepare
from pt_slap.search.parameters import Parameters

_ROOT = Path(__file__).parents[2]
_ZIGS = _ROOT / "build/kernels/manylinux_2_17_x86_64"
_STEPS = {"return": 1_000_000, "s-shape": 300_000, "optimal": 100_000, "shop": 200_000}
"""About half a second each."""


@contextmanager
def _kernels_from(folder: Path) -> Iterator[None]:
    with patch.object(library, "native_folder", lambda: folder):
        library.library.cache_clear()
        yield
    library.library.cache_clear()


def _cpu_seconds(problem: Problem, steps: int) -> float:
    parameters = Parameters(steps=steps)
    rounds = optimise(problem, parameters, Cpu(1), encoding=prepare(problem, parameters))
    next(rounds)  # the set-up, which is Python's work
    began = process_time()
    for _ in rounds:
        pass
    return process_time() - began


def zig_against_own(bench: Bench) -> None:
    """The builds take turns at the same search, and each one's least CPU time counts."""
    subprocess.run([_ROOT / "scripts/build-wheels.sh", "linux-x86_64"], check=True)
    folders, paths = (library.native_folder(), _ZIGS), library.supported_paths()[::-1]
    header("Zig's time ÷ own", *(f"`{path}`" for path in paths))
    for name in bench.cases or _STEPS:
        problem = case_named(name).problem if name == "shop" else routed(bench.case("plant"), name)
        ratios = []
        for path in paths:
            times: dict[Path, list[float]] = {folder: [] for folder in folders}
            for folder in folders * bench.seeds:
                with _kernels_from(folder), on_path(path):
                    times[folder].append(_cpu_seconds(problem, _STEPS[name]))
            ratios.append(f"{min(times[_ZIGS]) / min(times[folders[0]]):.2f}")
        row(name if name == "shop" else f"plant, `{name}`", *ratios)
