"""Seeded histories whose demand changes in known ways."""

from dataclasses import replace

import numpy as np

from pt_slap.model.orders import Orders
from tests.cases import random_problem

FIRST_DAY = np.datetime64("2025-01-01")


def history(picks_of, *, days=120, per_day=12, seed=0, **shape):
    """`picks_of(rng, day, n_skus)` lists the SKUs of one order."""
    rng, problem = np.random.default_rng(seed), random_problem(seed, **{"sizes": 1} | shape)
    day = np.repeat(np.arange(days), per_day)
    lists = [np.asarray(picks_of(rng, each, len(problem.skus))) for each in day]
    order = np.repeat(np.arange(len(day)), [len(skus) for skus in lists])
    return replace(problem, orders=Orders.from_lines(order, np.concatenate(lists), FIRST_DAY + day))


def steady(rng, day, n_skus):
    return (n_skus * rng.random(4) ** 2).astype(int)


def shifting(rng, day, n_skus):
    """The best sellers are others each week."""
    return (day + rng.geometric(0.1, 4)) % n_skus


def regrouped(rng, day, n_skus):
    """Every SKU sells as much as ever, but from day 75 on in other kits."""
    return np.random.default_rng(int(day >= 75)).permutation(160).reshape(-1, 4)[rng.integers(40)]


def with_days(problem, day):
    return replace(problem, orders=replace(problem.orders, day=day))


def redated(problem, orders, date):
    day = problem.orders.day.copy()
    day[orders] = np.datetime64(date)
    return with_days(problem, day)
