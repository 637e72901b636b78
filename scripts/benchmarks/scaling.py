"""Threads, memory, size, and the whole command."""

import json
import os
import subprocess
import sys
from pathlib import Path
from time import perf_counter
from typing import Any

import pt_slap
from benchmarks.bench import Bench, header, row, searched, thousands
from pt_slap.devices.choice import choose_device
from pt_slap.model.plant import plant
from pt_slap.run.demo import prepare


def _inputs(bench: Bench, scale: int) -> Path:
    """The files of the plant at a scale. Another process writes them, and keeps the memory."""
    folder = bench.folder / f"inputs-{scale}"
    if not folder.exists():
        code = f"from {__name__} import write_inputs; write_inputs({str(folder)!r}, {scale})"
        subprocess.run([sys.executable, "-c", code], check=True)
    return folder


def write_inputs(folder: str, scale: int) -> None:
    prepare(Path(folder), plant(1, scale), overwrite=False)


def _command(folder: Path, *options: str) -> dict[str, Any]:
    """The summary of `pt-slap solve`, with the seconds and the peak memory of its process."""
    files = [folder / "orders.csv", folder / "slots.csv", "--warehouse", folder / "warehouse.toml"]
    command = [sys.executable, "-m", "pt_slap", "solve", *map(str, files), f"--out={folder}/run"]
    began = perf_counter()
    process = subprocess.Popen([*command, "--overwrite", *options], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit("pt-slap solve failed")
    used = {"seconds": perf_counter() - began, "GiB": usage.ru_maxrss / 2**20}
    return dict(json.loads((folder / "run/summary.json").read_text())) | used


def threads(bench: Bench) -> None:
    header("Large, 1e8 steps", "Cost", "Seconds", "Speed", "Peak GiB")
    runs = {
        count: _command(_inputs(bench, 10), "--steps=1e8", "--device=cpu", f"--threads={count}")
        for count in (1, 2)
    }
    for count, run in runs.items():
        seconds = run["search_seconds"]
        speed = f"{runs[1]['search_seconds'] / seconds:.2f}"
        row(count, thousands(run["after_seconds"]), f"{seconds:.1f}", speed, f"{run['GiB']:.2f}")


def whole_process(bench: Bench) -> None:
    seconds = sorted(_command(_inputs(bench, 1), "--time=1")["seconds"] for _ in range(3))
    print(f"`solve --time 1` on the plant takes {seconds[1]:.2f} s in all (the median of three).")


def huge(bench: Bench) -> None:
    """The plant at scale 80, with each order three times: 101,440 SKUs and a million orders."""
    folder = _inputs(bench, 80)
    head, *lines = (folder / "orders.csv").read_bytes().splitlines(keepends=True)
    with (folder / "orders.csv").open("wb") as file:
        file.write(head)
        for copy in (b"a", b"b", b"c"):
            file.writelines(copy + line for line in lines)
    del lines
    run = _command(folder)
    header("Saving against frequency", "Search seconds", "Seconds in all", "Peak GiB")
    row(
        f"{run['saving']:.1%}",
        f"{run['search_seconds']:.0f}",
        f"{run['seconds']:.0f}",
        f"{run['GiB']:.1f}",
    )


def gpu(bench: Bench) -> None:
    try:
        print(choose_device("cuda").description, end="\n\n")
    except pt_slap.PtSlapError as error:
        print(f"Left out: {error}")
        return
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
