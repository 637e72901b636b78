"""Reports of any plan, with a made-up search."""

import json
from dataclasses import replace
from functools import cache

import numpy as np

from pt_slap.evaluation.appraisal import appraise
from pt_slap.evaluation.baselines import at_random, by_frequency
from pt_slap.evaluation.inspection import inspect
from pt_slap.model.refit import rearranged
from pt_slap.model.slotting import EMPTY
from pt_slap.model.warehouse import Layout, Seconds, Warehouse
from pt_slap.report import render
from pt_slap.search.history import History
from tests.cases import random_problem, texts, with_given_times, with_settings
from tests.floors import on_floor

SUMMARY = {
    "steps": 4000,
    "search_seconds": 5.0,
    "device": "cpu",
    "seed": 0,
    "exchanges": 750,
    "schedule": "cooling",
    "threads": 2,
    "finished": True,
    "half_life_days": None,
    "max_moves": None,
    "version": "1.0.0",
}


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


def outcome_of(problem, plan=None, assumed=False, **terms):
    """By default the plan is slotting by frequency, and the site has given all its times."""
    problem = problem if assumed else with_given_times(problem)
    return appraise(problem, by_frequency(problem) if plan is None else plan, **terms)


def page_for(outcome, history=None, **changes):
    history = history or history_of()
    summary = SUMMARY | {"replicas": len(history.proposed), "input": inspect(outcome.problem)}
    return render(outcome, history, json.loads(json.dumps(summary | changes)))


def page_of(problem, plan=None, history=None, **changes):
    return page_for(outcome_of(problem, plan), history, **changes)


def described(problem):
    words = texts(f"Widget no. {k}" for k in range(len(problem.skus)))
    return replace(problem, skus=replace(problem.skus, description=words))


@cache
def stopping_early():
    """Only some groups are worth their work."""
    outcome = outcome_of(described(random_problem(1, orders=600)), minutes_per_move=20)
    assert 5 < len(outcome.advised.moves) < len(outcome.moves) - 5
    return outcome


def refitting(problem, **terms):
    """The shelves trade places at random."""
    problem, today = with_settings(problem, shelves="movable"), problem.today
    places = np.random.default_rng(0).permutation(today.shelf.max() + 1)
    return outcome_of(problem, rearranged(today, today.sku, places), **terms)


def _unchanged(problem, history=None):
    return page_of(problem, problem.today, history)


def _undated(problem):
    return page_of(replace(problem, orders=replace(problem.orders, day=None)))


def _with_new_skus(problem, new):
    sku = np.where(problem.today.sku < new, EMPTY, problem.today.sku)
    return page_of(replace(problem, today=problem.today.holding(sku)))


def _worse(problem):
    return page_of(replace(problem, today=by_frequency(problem)), at_random(problem, 0))


def without_aisles(problem, kind="graph", routing="optimal"):
    """A graph whose slots have only nodes."""
    problem = on_floor(problem, kind, routing)
    one = np.ones(len(problem.today), int)
    return replace(problem, today=replace(problem.today, aisle_names=("",), aisle=one - 1, bay=one))


SMALL = random_problem(0, aisles=2, bays=3)
EDGE_CASES = {
    "no moves": lambda: _unchanged(SMALL),
    "a worse plan": lambda: _worse(SMALL),
    "one SKU": lambda: _unchanged(random_problem(0, aisles=1, bays=1, levels=1, per_shelf=1)),
    "one order": lambda: page_of(random_problem(0, orders=1)),
    "zero cost": lambda: page_of(
        replace(SMALL, warehouse=Warehouse(seconds=Seconds(0, 0, 0, 0, 0, (0,))))
    ),
    "no dates": lambda: _undated(SMALL),
    "new SKUs": lambda: _with_new_skus(SMALL, 3),
    "a new warehouse": lambda: _with_new_skus(SMALL, len(SMALL.skus)),
    "rules": lambda: page_of(random_problem(0, rules=True)),
    "no samples": lambda: _unchanged(SMALL, history_of(samples=0)),
    "one sample": lambda: _unchanged(SMALL, history_of(samples=1)),
    "one replica": lambda: _unchanged(SMALL, history_of(rungs=1)),
    "many replicas": lambda: _unchanged(SMALL, history_of(rungs=512)),
    "one-way blocks": lambda: page_of(
        with_settings(SMALL, routing="sequence", layout=Layout(cross_aisles=(1, 2), one_way=True))
    ),
    "no aisles": lambda: page_of(without_aisles(SMALL)),
    "many aisles": lambda: _unchanged(random_problem(0, aisles=60, bays=2, levels=1)),
}
