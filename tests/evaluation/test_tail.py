import numpy as np

from pt_slap.evaluation.tail import Tail, tail


def test_percentiles_are_times_of_real_orders():
    seconds = np.random.default_rng(0).permutation(np.arange(1.0, 201))
    assert tail(seconds) == Tail(mean=100.5, median=100, p95=190, p99=198, longest=200)


def test_no_orders_give_times_of_zero():
    assert tail(np.empty(0)) == Tail(0, 0, 0, 0, 0)
