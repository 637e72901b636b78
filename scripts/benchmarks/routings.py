"""The routings on the plant, with `aisle = 3` and `cross = 4`."""

import pt_slap
from benchmarks.bench import Bench, header, routed, row, searched, solved, thousands
from pt_slap.model.routing import ROUTINGS


def crossed(bench: Bench) -> None:
    """Each routing's ten-second plan, priced under every routing. The speed is that of one thread
    under the `tempering` schedule, which uses no surrogate."""
    problems = {name: routed(bench.case("plant"), name) for name in ROUTINGS}
    header("Plan for", *(f"`{name}`" for name in problems), "Iterations/s")
    for name, problem in problems.items():
        plan = solved(problem, time=10).plan
        prices = (pt_slap.score(other, plan).total_seconds for other in problems.values())
        (point,) = searched(problem, 1, steps=1e6, schedule="tempering", replicas=1)
        row(f"`{name}`", *map(thousands, prices), f"{point.iterations / point.seconds:,.0f}")
