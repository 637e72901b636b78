"""The kernels that Zig builds, against those of the machine's own compiler."""

import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from time import process_time
from unittest.mock import patch

import numpy as np

from benchmarks.bench import Bench, header, on_path, routed, row
from pt_slap.backends.cpu import Cpu
from pt_slap.host import library
from pt_slap.model.problem import Problem
from pt_slap.run.demo import case_named
from pt_slap.search.loop import optimise, prepare
from pt_slap.search.parameters import Parameters

_ROOT = Path(__file__).parents[2]
_ZIGS = _ROOT / "build/kernels/manylinux_2_17_x86_64"
_STEPS = {"return": 500_000, "s-shape": 100_000, "optimal": 40_000, "shop": 100_000}
"""Under a second each."""


@contextmanager
def _kernels_from(folder: Path) -> Iterator[None]:
    with patch.object(library, "native_folder", lambda: folder):
        library.library.cache_clear()
        yield
    library.library.cache_clear()


def _round_seconds(problem: Problem, steps: int, folders: Sequence[Path]) -> list[list[float]]:
    """By round and folder. The builds take turns, so that other work slows them alike."""
    parameters, searches = Parameters(steps=steps), []
    encoding = prepare(problem, parameters)
    for folder in folders:
        with _kernels_from(folder):
            searches.append(optimise(problem, parameters, Cpu(1), encoding=encoding))
            next(searches[-1])  # the set-up, which is Python's work
    seconds: list[list[float]] = []
    while True:
        seconds.append([])
        for folder, search in zip(folders, searches, strict=True):
            with _kernels_from(folder):
                began = process_time()
                if next(search, None) is None:
                    return seconds[:-1]
                seconds[-1].append(process_time() - began)


def zig_against_own(bench: Bench) -> None:
    """Both do the same search several times, and each round's least CPU time counts."""
    subprocess.run([_ROOT / "scripts/build-wheels.sh", "linux-x86_64"], check=True)
    folders, paths = (library.native_folder(), _ZIGS), library.supported_paths()[::-1]
    header("Zig's time ÷ own", *(f"`{path}`" for path in paths))
    for name in bench.cases or _STEPS:
        problem = case_named(name).problem if name == "shop" else routed(bench.case("plant"), name)
        ratios = []
        for path in paths:
            with on_path(path):
                times = [_round_seconds(problem, _STEPS[name], folders) for _ in range(bench.seeds)]
            own, zigs = np.min(times, axis=0).sum(axis=0)
            ratios.append(f"{zigs / own:.2f}")
        row(name if name == "shop" else f"plant, `{name}`", *ratios)
