"""What `render` takes, for any plan, without a search."""

from dataclasses import replace

import numpy as np

from pt_slap.analysis.outcome import Move, Outcome, Payback
from pt_slap.model.cost import score
from pt_slap.model.warehouse import Seconds, Warehouse
from pt_slap.report import render
from pt_slap.search.history import History
from tests.cases import random_problem


def shuffled(problem, seed=0):
    return problem.today.holding(np.random.default_rng(seed).permutation(problem.today.sku))


def outcome_of(problem, plan):
    before, after = score(problem), score(problem, plan)
    saved = before.total_seconds - after.total_seconds
    moves = tuple(
        Move(k + 1, "move", "P1", "a", "b", saved * ((k + 1) / 50) ** 0.5) for k in range(50)
    )
    payback = Payback(5, 4, 2.0, 2.0, "Worth it.")
    return Outcome(
        problem, plan, problem.today, "today's slotting", before, after, 50, moves, payback
    )


def history_of(samples=40, rungs=4):
    falling = np.linspace(1, 0.1, samples)
    tried = np.full(rungs, 1000)
    return History(
        seconds=np.linspace(0.1, 5, samples),
        steps=np.arange(samples) * 100,
        best=50_000 + 9_000 * falling**2,
        cost=50_000 + 12_000 * falling**2,
        temperature=700 * falling**2,
        acceptance=0.3 * falling,
        proposed=tried,
        accepted=np.linspace(50, 300, rungs).astype(int),
        exchanges_tried=tried[1:],
        exchanges_accepted=tried[1:] // 4,
        round_trips=17 * (rungs > 1),
    )


def summary_of(**changes):
    return {
        "steps": 4000,
        "search_seconds": 5.0,
        "device": "cpu",
        "seed": 0,
        "replicas": 4,
        "exchanges": 750,
        "schedule": "cooling",
        "threads": 2,
        "finished": True,
        "half_life_days": None,
        "max_moves": None,
        "version": "1.0.0",
    } | changes


def page_of(problem, plan, history=None, **summary):
    return render(outcome_of(problem, plan), history or history_of(), summary_of(**summary))


def _unchanged(problem, history=None, **summary):
    return page_of(problem, problem.today, history, **summary)


def _undated():
    problem = random_problem(0)
    return page_of(replace(problem, orders=replace(problem.orders, day=None)), shuffled(problem))


FREE = Warehouse(seconds=Seconds(0, 0, 0, 0, 0, (0,)))
EDGE_CASES = {
    "no moves": lambda: _unchanged(random_problem(0)),
    "one SKU": lambda: _unchanged(random_problem(0, aisles=1, bays=1, levels=1, per_shelf=1)),
    "one order": lambda: _unchanged(random_problem(0, orders=1)),
    "zero cost": lambda: _unchanged(random_problem(0, FREE)),
    "no dates": _undated,
    "no samples": lambda: _unchanged(random_problem(0), history_of(samples=0), steps=0),
    "one sample": lambda: _unchanged(random_problem(0), history_of(samples=1)),
    "one replica": lambda: _unchanged(random_problem(0), history_of(rungs=1), replicas=1),
    "many replicas": lambda: _unchanged(random_problem(0), history_of(rungs=512), replicas=512),
    "many aisles": lambda: _unchanged(random_problem(0, aisles=60, bays=2, levels=1)),
}
