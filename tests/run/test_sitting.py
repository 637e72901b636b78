from pt_slap.backends.encoding import encode
from pt_slap.run.sitting import tidy_seconds_per_sku
from tests.cases import random_problem, with_settings


def spared(routing, orders):
    problem = with_settings(random_problem(0, orders=orders), routing=routing)
    return tidy_seconds_per_sku(encode(problem))


def test_more_time_is_spared_for_tidying_where_prices_are_dear():
    assert 0 < spared("return", 150) < spared("optimal", 150) < spared("optimal", 3000)
