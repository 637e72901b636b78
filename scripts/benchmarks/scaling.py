"""Threads, memory, size, and the whole command."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

import pt_slap
from benchmarks.bench import (
    Bench,
    LeftOut,
    alone,
    average,
    header,
    point_of,
    routed,
    row,
    searched,
    thousands,
)
from pt_slap.devices.choice import choose_device
from pt_slap.model.routing import ROUTINGS
from pt_slap.run.demo import prepare, under_the_papers_times

_HUGE_SECONDS = 45


def _inputs(bench: Bench, name: str, routing: str = "") -> Path:
    """The files of a case. Another process writes them, and keeps the memory."""
    folder = bench.folder / f"inputs-{name}-{routing}"
    if not folder.exists():
        alone(_write_inputs, bench, name, routing, folder)
    return folder


def _write_inputs(bench: Bench, name: str, routing: str, folder: Path) -> None:
    problem = bench.case(name)
    prepare(folder, under_the_papers_times(problem), overwrite=False)
    if routing:
        changed = routed(problem, routing).warehouse
        seconds = f"aisle = {changed.seconds.aisle}\ncross = {changed.seconds.cross}"
        text = f'routing = "{routing}"\nshelves = "{changed.shelves}"\n[seconds]\n{seconds}\n'
        (folder / "warehouse.toml").write_text(text)


def _command(
    folder: Path, *options: str, out: str = "run", python: Path | None = None
) -> dict[str, Any]:
    """The summary of `pt-slap solve`, with the seconds and the peak memory of its process."""
    files = ["orders.csv", "slots.csv", "--warehouse=warehouse.toml", f"--out={out}"]
    command = [python or sys.executable, "-m", "pt_slap", "solve", *files, "--overwrite", *options]
    began = perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=folder)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit("pt-slap solve failed")
    used = {"seconds": perf_counter() - began, "GiB": usage.ru_maxrss / 2**20}
    return dict(json.loads((folder / out / "summary.json").read_text())) | used


def threads(bench: Bench) -> None:
    """What two threads gain on one search, beside what two processes gain on two: the hardware's
    limit. Each time is the median of three."""
    header("Case", "Steps", "Two threads", "Two processes", "Share", "Peak GiB")
    steps = 3e6
    for name in [*["retail"] * bool(bench.retail), "large"]:
        folder = _inputs(bench, name)

        def solve(count: int, out: str, folder: Path = folder) -> Any:
            return _command(
                folder, f"--steps={steps}", "--device=cpu", f"--threads={count}", out=out
            )

        runs = []
        for _ in range(3):
            in_turn = solve(1, "run"), solve(2, "run")
            with ThreadPoolExecutor(2) as both:
                runs.append((*in_turn, *both.map(solve, (1, 1), "ab")))
        if len({run["after_seconds"] for each in runs for run in each}) > 1:
            raise SystemExit("the plan depends on the threads")
        one, two, *pair = (
            median(run["search_seconds"] for run in same) for same in zip(*runs, strict=True)
        )
        gain, limit = one / two, sum(one / seconds for seconds in pair)
        row(
            name,
            f"{steps:,.0f}",
            f"{gain:.2f}",
            f"{limit:.2f}",
            f"{gain / limit:.0%}",
            f"{runs[0][1]['GiB']:.2f}",
        )


def against_a_release(bench: Bench) -> None:
    """Both search at once, each on one thread, so that they meet the same machine."""
    if not bench.release:
        raise LeftOut("it needs --release PYTHON")
    header("Case", "Budget", "That release", "Its time", "This one", "Its time")
    cases = [("plant", routing, 2, bench.seeds) for routing in ROUTINGS]
    for name, routing, seconds, seeds in [*cases, ("large", "", 5, 2), ("huge", "", 100, 1)]:
        if bench.cases and (routing or name) not in bench.cases:
            continue
        folder, points = _inputs(bench, name, routing), []
        for seed in range(1, seeds + 1):
            options = f"--time={seconds}", f"--seed={seed}", "--threads=1", "--device=cpu"
            with ThreadPoolExecutor(1) as other:
                old = other.submit(_command, folder, *options, out="old", python=bench.release)
                points.append((_command(folder, *options), old.result()))
        new, earlier = (average(list(map(point_of, same))) for same in zip(*points, strict=True))
        cells = [text for p in (earlier, new) for text in (thousands(p.cost), f"{p.seconds:.1f} s")]
        row(f"{name}, `{routing}`" if routing else name, f"{seconds} s", *cells)


def whole_process(bench: Bench) -> None:
    seconds = sorted(_command(_inputs(bench, "plant"), "--time=1")["seconds"] for _ in range(3))
    print(f"`solve --time 1` on the plant takes {seconds[1]:.2f} s in all (the median of three).")


def huge(bench: Bench) -> None:
    """The plant at scale 80, with 101,440 SKUs: briefly, and with each order three times."""
    folder = _inputs(bench, "huge")
    header("Orders", "Options", "Cost", "Saving", "Search seconds", "Seconds in all", "Peak GiB")

    def solve(orders: str, *options: str) -> None:
        run = _command(folder, *options)
        row(
            *(orders, " ".join(options), thousands(run["after_seconds"]), f"{run['saving']:.1%}"),
            *(f"{run['search_seconds']:.0f}", f"{run['seconds']:.0f}", f"{run['GiB']:.1f}"),
        )

    solve("once", f"--time={_HUGE_SECONDS}")
    folder = folder.rename(bench.folder / "tripled")
    head, *lines = (folder / "orders.csv").read_bytes().splitlines(keepends=True)
    with (folder / "orders.csv").open("wb") as file:
        file.write(head)
        for copy in (b"a", b"b", b"c"):
            file.writelines(copy + line for line in lines)
    del lines
    solve("three times")


def gpu_estimate(bench: Bench) -> None:
    retail = [f"--retail={bench.retail}"] if bench.retail else []
    subprocess.run([Path(__file__).parents[1] / "cuda-estimate.sh", *retail], check=True)


def gpu(bench: Bench) -> None:
    try:
        print(choose_device("cuda").description, end="\n\n")
    except pt_slap.PtSlapError as error:
        raise LeftOut(str(error)) from None
    header("Case, 10 s", "Device", "Cost", "Steps, against the CPU's")
    for name in ["plant", "large", *["retail"] * bool(bench.retail)]:
        problem = bench.case(name)
        searched(problem, 1, device="cuda", steps=1000)  # Compiles, and tests the card.
        points = {
            device: searched(problem, 1, device=device, threads=None, time=10)[0]
            for device in ("cpu", "cuda")
        }
        for device, point in points.items():
            row(name, device, thousands(point.cost), f"{point.steps / points['cpu'].steps:.2f}")
