"""What each of a site's rules costs on the retail case, with invented columns."""

from dataclasses import replace

import numpy as np

import pt_slap
from benchmarks.bench import Bench, header, row, solved
from pt_slap.model.arrays import Texts
from pt_slap.model.warehouse import Rules

_STEPS = 2_000_000
_RULES = {
    "`max_aisle_share = 0.12`": Rules(max_aisle_share=0.12),
    "`apart`, half the SKUs in threes": Rules(apart="lookalike"),
    "`bottom_first`, half the SKUs in three classes": Rules(bottom_first="stack"),
    "`together`, a third of the SKUs in sixes": Rules(together="family"),
}


def with_columns(problem: pt_slap.Problem) -> pt_slap.Problem:
    """The SKUs under each rule are drawn at random."""
    rng, count = np.random.default_rng(0), len(problem.skus)

    def sets(share: float, size: int) -> Texts:
        turn = rng.permutation(count)
        return np.where(turn < share * count, (turn // size).astype(str), "").astype(object)

    stack = np.where(rng.permutation(count) < count / 2, rng.integers(3, size=count), np.nan)
    skus = replace(problem.skus, apart=sets(1 / 2, 3), bottom_first=stack, together=sets(1 / 3, 6))
    return replace(problem, skus=skus)


def each_alone(bench: Bench) -> None:
    problem = with_columns(bench.case("retail"))
    header("Rule", "Saving", "Reported cost", "Relative search time")
    free = solved(problem, steps=_STEPS, threads=1).summary
    busiest = free["busiest_aisle_share"]["after"]
    row(f"None: {busiest:.0%} of the lines in one aisle", f"{free['saving']:.1%}", "", "1.0")
    for name, rules in _RULES.items():
        ruled = replace(problem, warehouse=replace(problem.warehouse, rules=rules))
        found = solved(ruled, steps=_STEPS, threads=1).summary
        cost = sum(found["rule_cost_seconds"].values()) / found["before_seconds"]
        slower = found["search_seconds"] / free["search_seconds"]
        row(name, f"{found['saving']:.1%}", f"{cost:.1%}", f"{slower:.1f}")
