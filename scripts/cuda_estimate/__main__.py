"""Estimates an RTX 4090's time to the tuned baseline's cost, against one AVX-512 core's."""

import argparse
import tempfile
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from benchmarks import baseline
from benchmarks.bench import Bench, header, row

from cuda_estimate import card, on_emulator
from cuda_estimate.on_cpu import Timed, shortest_search
from pt_slap.host.library import vector_path
from tests.emulator.run import call

_BASELINE_COST: dict[str, float] = {"plant": 2_682_000, **baseline.RECORDED}
"""What `baseline.TUNED` reaches, as in docs/benchmarks.md. It takes many minutes to find again."""
_AVX512_TIME = {"avx512": 1.0, "avx2": 0.6}
"""What an AVX-512 core takes of the kernels' time on this one."""
_LINES_SHOWN = 14

Launches = list[tuple[float, dict[str, Any]]]
"""The emulator's records, each with the number of the search's launches that it stands for."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/cuda-estimate.sh", description=__doc__)
    parser.add_argument(
        "cases", nargs="*", help="by default plant, large, and retail if it is given"
    )
    parser.add_argument("--retail", type=Path, help="the Online Retail data set, as CSV")
    parser.add_argument("--seeds", type=int, default=3, help="to average on the CPU")
    parser.add_argument("--samples", type=int, default=3, help="iterations of each kind to emulate")
    parser.add_argument("--baseline", action="store_true", help="run the baseline again")
    parser.add_argument(
        "--profile", action="store_true", help="show each kernel and its slow lines"
    )
    given = parser.parse_args()
    if vector_path() not in _AVX512_TIME:
        parser.error("the comparison needs a CPU with AVX2 or AVX-512")
    host, columns = call(on_emulator.host_share, sms=1), {}
    for name in given.cases or ["plant", *["retail"] * bool(given.retail), "large"]:
        with tempfile.TemporaryDirectory() as folder:
            bench = Bench(Path(folder), given.retail, None, given.seeds, 1, Path())
            problem, cost = bench.case(name), _BASELINE_COST.get(name)
            if given.baseline or cost is None:
                cost = baseline.run(bench, name, baseline.TUNED[name.partition(":")[0]]).cost
        timed = shortest_search(problem, baseline.TOLERANCE * cost, given.seeds)
        launches = emulated(problem, timed, given.samples)
        if given.profile:
            profile(name, launches, timed.iterations)
        columns[name.capitalize()] = column(timed, launches, *host)
    header("", *columns)
    for label in columns[name.capitalize()]:
        row(label, *(each[label] for each in columns.values()))


def emulated(problem: Any, timed: Timed, count: int) -> Launches:
    chosen = on_emulator.samples(timed.rounds, count)
    machine = {"code": "machine", "sms": card.MULTIPROCESSORS, "memory_mb": card.MEMORY_MB}
    launches: Launches = []
    found = call(on_emulator.launches, problem, chosen, **machine)
    for sample, (iteration, pricing) in zip(chosen, found, strict=True):
        pricings = sample.stands_for / timed.iterations * len(timed.rounds)
        launches += [(sample.stands_for, each) for each in iteration]
        launches += [(pricings, each) for each in pricing]
    return launches


def column(timed: Timed, launches: Launches, python: float, transfers: int) -> dict[str, str]:
    times = np.array([weight * np.array(card.bounds(each["counts"])) for weight, each in launches])
    launching = sum(weight for weight, _ in launches) * card.LAUNCH_SECONDS
    host = timed.between_rounds + len(timed.rounds) * (python + transfers * card.TRANSFER_SECONDS)
    least, most = (kernels + launching + host for kernels in (times.max(1).sum(), times.sum()))
    core_kernels = timed.kernels * _AVX512_TIME[vector_path()]
    core = core_kernels + timed.between_rounds
    parts = {
        "Bound by issue rate": times[:, 0].sum(),
        "Bound by bandwidth": times[:, 1].sum(),
        "Bound by latency": times[:, 2].sum(),
        "Launches": launching,
        "The host, between rounds": host,
        "An iteration on the GPU, estimated": most,
        "One AVX-512 core": core,
    }
    return {
        "Iterations; rounds": f"{timed.iterations:,}; {len(timed.rounds)}",
        **{
            f"{name}, µs": f"{1e6 * value / timed.iterations:,.0f}" for name, value in parts.items()
        },
        "**Speed-up**": f"**{core / most:.1f}**",
        "Without the host's share, as in a long search": f"{core_kernels / (most - host):.1f}",
        "If the bounds overlap fully": f"{core / least:.1f}",
        "Start and polish on the CPU, ms": f"{1e3 * timed.ends:,.0f}",
        "Counting the start and polish on the CPU": (
            f"{(core + timed.ends) / (most + timed.ends):.1f}"
        ),
    }


def profile(name: str, launches: Launches, iterations: int) -> None:
    """For an iteration: each kernel's bounds, and the lines that wait or run the most."""
    by_kernel = defaultdict(list)
    for weight, record in launches:
        by_kernel[record["kernel"]].append((weight / iterations, record))
    for kernel, own in by_kernel.items():
        times = sum(weight * np.array(card.bounds(each["counts"])) for weight, each in own)
        shown = zip(card.Bounds._fields, 1e6 * np.asarray(times), strict=True)
        print(f"{name}, {kernel}:", ", ".join(f"{part} {value:.1f} µs" for part, value in shown))
        counts = {
            key: sum(w * each["counts"][key] for w, each in own) for key in own[0][1]["counts"]
        }
        print("   ", ", ".join(f"{key} {value:,.0f}" for key, value in counts.items()))
        for measure in ("cycles", "executed", "wavefronts"):
            by_line: Counter[str] = Counter()
            for weight, record in own:
                for place, value in zip(record["places"], record[measure], strict=True):
                    by_line[place] += weight * value
            top = by_line.most_common(_LINES_SHOWN)
            print(f"    {measure}:", ", ".join(f"{place} {value:,.0f}" for place, value in top))
    print()


if __name__ == "__main__":
    main()
