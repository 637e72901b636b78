from pt_slap.report import render
from tests.cases import random_problem
from tests.report.runs import history_of, outcome_of, shuffled, summary_of


def test_an_unfinished_run_says_so():
    problem = random_problem(0)
    outcome = outcome_of(problem, shuffled(problem))
    assert "has not finished" not in render(outcome, history_of(), summary_of())
    assert "has not finished" in render(outcome, history_of(), summary_of(finished=False))
