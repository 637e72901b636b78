"""Measures pt-slap, and prints Markdown tables. Run it on an idle machine."""

import argparse
import tempfile
from pathlib import Path

from benchmarks import (
    ablations,
    backtests,
    batching,
    checkpoints,
    curves,
    floors,
    half_lives,
    large_floor,
    loading,
    moves,
    paper,
    roofline,
    routings,
    rules,
    scaling,
    site,
    speedups,
    toolchains,
)
from benchmarks.bench import Bench, LeftOut, alone

SECTIONS = {
    "cases": speedups.cases,
    "speedups": speedups.against_the_baseline,
    "models": speedups.other_models,
    "best": speedups.best_plans,
    "curves": curves.cost_against_time,
    "replicas": curves.replicas,
    "ablations": ablations.each_left_out,
    "roofline": roofline.table_kernel,
    "release": scaling.against_a_release,
    "paper": paper.findings,
    "routings": routings.crossed,
    "floors": floors.against_an_annealer,
    "large-floor": large_floor.whole_process,
    "moves": moves.with_each_limit,
    "rules": rules.each_alone,
    "backtest": backtests.in_splits,
    "rolling": backtests.rolling,
    "half-life": half_lives.next_month,
    "site": site.next_month,
    "expected": site.expected,
    "batching": batching.against_references,
    "toolchains": toolchains.zig_against_own,
    "loading": loading.times,
    "checkpoints": checkpoints.costs,
    "threads": scaling.threads,
    "process": scaling.whole_process,
    "gpu": scaling.gpu,
    "gpu-estimate": scaling.gpu_estimate,
    "huge": scaling.huge,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark.sh", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; by default all")
    parser.add_argument("--retail", type=Path, help="the Online Retail data set, as CSV")
    parser.add_argument("--cases", nargs="+", help="such as plant large, for sections with several")
    parser.add_argument("--seeds", type=int, default=5, help="to average for pt-slap")
    parser.add_argument("--baseline-seeds", type=int, default=1)
    parser.add_argument("--plot", type=Path, default=Path("cost-against-time.svg"))
    parser.add_argument("--release", type=Path, help="a Python that has another pt-slap installed")
    parser.add_argument("--scaled", action="store_true", help="shorten the longest baseline runs")
    given = parser.parse_args()
    if unknown := set(given.sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown.pop()!r}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(
            *(Path(folder), given.retail, given.cases, given.seeds, given.baseline_seeds),
            *(given.plot, given.release and given.release.absolute(), given.scaled),
        )
        for name in given.sections or SECTIONS:
            print(f"\n## {name}\n", flush=True)
            try:
                # A child's peak memory starts at its parent's, so no section may raise this one's.
                alone(SECTIONS[name], bench)
            except LeftOut as reason:
                print(f"Left out: {reason}")


if __name__ == "__main__":
    main()
