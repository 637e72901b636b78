"""The paper's findings, on the plant."""

from dataclasses import replace

from benchmarks import baseline
from benchmarks.bench import Bench, average, header, row, searched, solved, thousands
from pt_slap.evaluation.baselines import at_random
from pt_slap.evaluation.similarity import neighbour_similarity
from pt_slap.evaluation.tail import tail
from pt_slap.model.cost import slotting_costs
from pt_slap.model.warehouse import PASSES


def findings(bench: Bench) -> None:
    plant = bench.case("plant")
    theirs = baseline.run(bench, "plant", baseline.PAPER)
    ours = average(searched(plant, bench.seeds, time=theirs.seconds / 20))
    header("Search", "Seconds", "Cost")
    row("Baseline, the paper's schedule", f"{theirs.seconds:.2f}", thousands(theirs.cost))
    row("pt-slap", f"{ours.seconds:.2f}", thousands(ours.cost))

    print()
    header(
        *("Passes", "Slotting", "Cost", "The plan saves", "Similarity"),
        *("99th percentile, minutes", "Longest order, minutes"),
    )
    for passes in PASSES:
        problem = replace(plant, warehouse=replace(plant.warehouse, passes=passes))
        result = solved(problem, time=5)
        slottings = {"Random": at_random(problem, 0), "By frequency": problem.today}
        for name, slotting in (slottings | {"The plan": result.plan._slotting}).items():
            seconds = slotting_costs(problem, slotting).seconds
            saving, long = 1 - result.after.total_seconds / seconds.sum(), tail(seconds)
            row(
                *(f"`{passes}`" if name == "Random" else "", name, thousands(seconds.sum())),
                f"{saving:.1%}" if name in slottings else "",
                f"{neighbour_similarity(problem, slotting).mean:.3f}",
                *(f"{long.p99 / 60:.1f}", f"{long.longest / 60:.1f}"),
            )
