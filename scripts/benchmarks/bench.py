"""What the sections share: the settings, the cases, timed searches and tables."""

import os
import subprocess
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import astuple, dataclass, replace
from multiprocessing import get_context
from pathlib import Path
from statistics import mean
from typing import Any

import pt_slap
from benchmarks import retail
from pt_slap.devices.choice import choose_device
from pt_slap.model.plant import plant
from pt_slap.run.interrupts import Interrupts
from pt_slap.run.request import request_of
from pt_slap.run.runner import Runner
from pt_slap.run.watcher import Watcher

_CXX_FLAGS = "-march=native", "-std=c++17", "-Wall", "-Wextra", "-Werror"


class LeftOut(Exception):
    """A section lacks something that it needs. The others go on."""


@dataclass(frozen=True)
class Point:
    """A total picking time, and the search that found it."""

    cost: float
    seconds: float
    steps: float
    iterations: float = 0


@dataclass(frozen=True)
class Bench:
    folder: Path
    retail: Path | None
    cases: list[str] | None
    seeds: int
    baseline_seeds: int
    plot: Path
    release: Path | None = None
    scaled: bool = False

    def case(self, name: str) -> pt_slap.Problem:
        """`retail` or a size of the plant. Variants are such as `plant:2` and `retail:2011-05`."""
        kind, _, variant = name.partition(":")
        if kind != "retail":
            return plant(
                int(variant or 1), {"plant": 1, "medium": 3, "large": 10, "huge": 80}[kind]
            )
        return retail.cases(retail.read_picks(self.retail_file), variant or "2011-08")[0]

    @property
    def retail_file(self) -> Path:
        if self.retail is None:
            raise LeftOut("it needs --retail FILE")
        return self.retail

    def program(self, name: str, *flags: str) -> Path:
        """The C++ file of that name in this package, built once for this processor."""
        program, source = self.folder / name, Path(__file__).with_name(f"{name}.cpp")
        if not program.exists():
            command = [os.environ.get("CXX", "c++"), *_CXX_FLAGS, *flags]
            subprocess.run([*command, "-o", program, source], check=True)
        return program


def alone(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call it in a fresh process, whose memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def afresh(problem: pt_slap.Problem) -> pt_slap.Problem:
    """A copy for which no earlier run has packed the orders."""
    return replace(problem, orders=replace(problem.orders))


def point_of(summary: Mapping[str, Any]) -> Point:
    keys = "after_seconds", "search_seconds", "steps", "iterations"
    return Point(*(summary.get(key, 0) for key in keys))


def routed(problem: pt_slap.Problem, routing: str) -> pt_slap.Problem:
    """Under a routing, with `aisle = 3` and `cross = 4`."""
    seconds = replace(problem.warehouse.seconds, aisle=3, cross=4)
    return replace(problem, warehouse=replace(problem.warehouse, routing=routing, seconds=seconds))


def solved(problem: pt_slap.Problem, threads: int = 2, **options: Any) -> pt_slap.Result:
    """On the CPU, from seed 1."""
    return pt_slap.solve(afresh(problem), seed=1, device="cpu", threads=threads, **options)


def searched(
    problem: pt_slap.Problem,
    seeds: int,
    device: str = "cpu",
    threads: int | None = 1,
    **options: Any,
) -> list[Point]:
    """As `pt_slap.solve` does, but with no list of moves, which `search_seconds` leaves out."""
    points = []
    for seed in range(1, seeds + 1):
        runner = Runner(afresh(problem), choose_device(device, threads), Watcher(), Interrupts())
        *_, run = runner.begin(request_of(seed=seed, **options))
        assert run.final
        points.append(
            Point(run.final.cost, run.state.seconds, run.state.steps, run.state.iterations)
        )
    return points


def average(points: list[Point]) -> Point:
    return Point(*map(mean, zip(*map(astuple, points), strict=True)))


@contextmanager
def on_path(vector_path: str) -> Iterator[None]:
    before, os.environ["PT_SLAP_VECTOR"] = os.environ.get("PT_SLAP_VECTOR", ""), vector_path
    try:
        yield
    finally:
        os.environ["PT_SLAP_VECTOR"] = before


def row(*cells: object) -> None:
    print("|" + "".join(f" {cell} |" if cell != "" else " |" for cell in cells), flush=True)


def header(*cells: str) -> None:
    row(*cells)
    print("|---" * len(cells) + "|")


def thousands(seconds: float) -> str:
    return f"{seconds / 1000:,.0f}"
