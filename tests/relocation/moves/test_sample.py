import numpy as np
import pytest

from pt_slap.evaluation.appraisal import appraise
from pt_slap.evaluation.baselines import by_frequency
from pt_slap.model.cost import score
from pt_slap.relocation.moves import sample
from pt_slap.relocation.zero_gain import revert_zero_gain
from tests.cases import random_problem
from tests.relocation.replay import replay


@pytest.mark.parametrize("seed", range(3))
def test_a_sample_guides_the_work_but_every_figure_is_exact(seed, monkeypatch):
    monkeypatch.setattr(sample, "_MOST_LINES", 300)
    problem = random_problem(seed, rules=True)
    shelf_of = problem.today.shelf[problem.today.slot_of(len(problem.skus))]
    assert sample.sampling_evaluator(problem, shelf_of, None).lines < 300 < len(problem.orders.sku)

    plan = by_frequency(problem)
    reverted = revert_zero_gain(problem, plan, np.ones(len(problem.orders)))
    outcome = appraise(problem, reverted)
    assert outcome.after.total_seconds <= score(problem, plan).total_seconds
    assert outcome.moved < appraise(problem, plan).moved
    assert max(replay(outcome)) <= 40
