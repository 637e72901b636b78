"""Each kind of floor: the default search against a plain exact annealer with 20 times as long."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product
from time import perf_counter

import numpy as np

import pt_slap
from benchmarks.bench import Bench, average, header, row, searched, thousands
from benchmarks.floor_cases import KINDS, on_floor
from pt_slap.backends.cpu import Cpu
from pt_slap.backends.encoding import encode
from pt_slap.backends.exact import Chains
from pt_slap.backends.tables import FRACTION_BITS, ITERATION, UNBEATABLE, plain_round, records
from pt_slap.model.cost import score
from pt_slap.model.routing import ON_ANY_FLOOR
from pt_slap.search.parameters import Parameters
from pt_slap.search.start import first_state

_LONGER = 20
_STAGES = 1000
"""Of equal time, each with one temperature."""
_HEAT = {"sequence": 0.8, "optimal": 0.08}
"""The annealer's first temperature, as a share of pt-slap's. Under `optimal` it makes far fewer
steps, and does best if it keeps more of its start."""


def anneal(problem: pt_slap.Problem, seconds: float, heat: float) -> tuple[float, int]:
    """The cost and the steps of one Metropolis chain of uniform swaps, each priced exactly and
    incrementally. It begins where pt-slap does, and cools geometrically to where pt-slap ends."""
    encoding = encode(problem)
    state = first_state(encoding, Parameters(replicas=1), Cpu(1))
    chain, hot = Chains(encoding, encoding.shelving.rows(state.best)), heat * state.hot
    began, steps, batch = perf_counter(), 0, 100
    while (progress := (perf_counter() - began) / seconds) < 1:
        temperature = hot * (state.cold / hot) ** progress / encoding.table_seconds
        work = plain_round(
            records(ITERATION, 2, turns=[batch, 0]),
            np.full(2, round(temperature * 2**FRACTION_BITS)),
            np.array([steps + 1], np.uint64) * np.uint64(0xD1342543DE82EF95),
        )
        chain.advance(replace(work, rounding=encoding.precision.rounding), UNBEATABLE, bool)
        steps += batch
        batch = max(round(steps / (perf_counter() - began) * max(seconds / _STAGES, 0.2)), 1)
    plan = encoding.shelving.plan(encoding.shelving.arrangements(chain.fetch()))
    return score(problem, plan).total_seconds, steps


def against_an_annealer(bench: Bench) -> None:
    """pt-slap has two threads. The annealers then run two at a time, on one thread each."""
    cases, plant = list(product(KINDS, ON_ANY_FLOOR)), bench.case("plant")
    problems = [on_floor(plant, *case) for case in cases]
    ours = [average(searched(problem, bench.seeds, threads=2)) for problem in problems]
    budgets = [_LONGER * point.seconds for point in ours]
    with ThreadPoolExecutor(2) as pool:
        rivals = pool.map(anneal, problems, budgets, [_HEAT[routing] for _, routing in cases])
        costs = {
            case: (score(problem).total_seconds, point.cost, rival)
            for case, problem, point, (rival, _) in zip(cases, problems, ours, rivals, strict=True)
        }
    header(
        "Floor", *(x for name in ON_ANY_FLOOR for x in (f"`{name}`: today", "pt-slap", "Annealer"))
    )
    for kind in KINDS:
        cells = (thousands(cost) for routing in ON_ANY_FLOOR for cost in costs[kind, routing])
        row(kind[0].upper() + kind[1:], *cells)
