import numpy as np
import pytest

from pt_slap.analysis import pricing
from pt_slap.analysis.appraisal import appraise
from pt_slap.analysis.baselines import by_frequency
from pt_slap.analysis.tidy import without_idle_moves
from pt_slap.model.cost import score
from tests.analysis.replay import replay
from tests.cases import random_problem


@pytest.mark.parametrize("seed", range(3))
def test_a_sample_guides_the_work_but_every_figure_is_exact(seed, monkeypatch):
    monkeypatch.setattr(pricing, "MOST_LINES", 300)
    problem = random_problem(seed, rules=True)
    shelf_of = problem.today.shelf[problem.today.slot_of(len(problem.skus))]
    assert isinstance(pricing.open_ledger(problem, shelf_of), pricing.SampledLedger)

    plan = by_frequency(problem)
    tidy = without_idle_moves(problem, plan, np.ones(len(problem.orders)))
    outcome = appraise(problem, tidy)
    assert outcome.after.total_seconds <= score(problem, plan).total_seconds
    assert outcome.moved < appraise(problem, plan).moved
    assert max(replay(outcome)) <= 40
