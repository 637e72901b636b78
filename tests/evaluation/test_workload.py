import numpy as np
import pytest

from pt_slap.evaluation import batches
from pt_slap.evaluation.workload import workload
from tests.cases import random_problem


@pytest.mark.parametrize("seed", range(3))
def test_picks_and_orders_by_aisle_equal_a_plain_count(seed, monkeypatch):
    monkeypatch.setattr(batches, "LINES_AT_ONCE", 50)
    problem = random_problem(seed)
    aisle = dict(zip(problem.today.sku, problem.today.aisle, strict=True))
    tours = np.split(problem.orders.sku, problem.orders.start[1:-1])
    tours = [[aisle[sku] for sku in tour] for tour in tours]
    found = workload(problem, problem.today)
    assert found.picks.tolist() == [sum(tour.count(k) for tour in tours) for k in range(4)]
    assert found.orders.tolist() == [sum(k in tour for tour in tours) for k in range(4)]
