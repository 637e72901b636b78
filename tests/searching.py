"""Drives the search directly, and lists the models that it must handle."""

from itertools import product

import numpy as np

from pt_slap.backends.cpu import Cpu
from pt_slap.backends.encoding import encode
from pt_slap.host.library import library
from pt_slap.host.structs import address, pack
from pt_slap.model.cost import order_costs
from pt_slap.model.routing import INSERTION, KERNEL_ROUTINGS
from pt_slap.model.warehouse import PASSES
from pt_slap.search.loop import optimise
from pt_slap.search.move_limit import binding_limits
from pt_slap.search.parameters import Parameters
from tests.cases import random_problem, random_warehouse, with_settings
from tests.floors import KINDS, on_floor

BY_DISTANCES = ("sequence", INSERTION)
MODELS = list(product(KERNEL_ROUTINGS, PASSES))


def ruled_problem(seed, routing, passes, aisles=4, **shape):
    """Decimal times, a depot anywhere, zones, weight limits and locks. Odd seeds can refit."""
    shelves = ("fixed", "movable")[seed % 2]
    warehouse = random_warehouse(seed, aisles, passes=passes, shelves=shelves)
    return routed(
        random_problem(seed, warehouse, aisles=aisles, rules=True, **shape), routing, seed
    )


def routed(problem, routing, seed=0):
    """Under one of the kernels' routings. The seed chooses the floor, if that takes any."""
    if routing not in BY_DISTANCES:
        return with_settings(problem, routing=routing)
    kind = KINDS[(seed + 3) % len(KINDS)]
    return on_floor(problem, kind, routing.replace(INSERTION, "optimal"), seed, whole=True)


def new_search(problem, device=None, weights=None, **options):
    options, device = Parameters(**options), device or Cpu(1)
    labour = binding_limits(problem, options)[1]
    encoding = encode(problem, weights, options.move_cost, options.max_moves, labour)
    return next(optimise(problem, options, device, encoding=encoding))


def finished_search(problem, device=None, **options):
    search = new_search(problem, device, **options)
    while not search.finished:
        search.advance()
    return search


def ended_scans(work):
    """A round's log, once the kernels have ended each scan on the accounts that it already has."""
    packed = pack(work)
    for scan in range(len(work.factor)):
        library("portable").pt_end_scan(address(packed), scan)
    return work.log


def fingerprint(search):
    """Equal for two searches only if all their replicas and their best plans are."""
    state = search.state()
    parts = (state.replicas.item, state.replicas.place, state.best.item, state.best.place)
    return [part.tolist() for part in parts], state.history.accepted.tolist(), state.steps


def ticks_of(problem, slot_of):
    """The total cost with SKU `k` in today's slot `slot_of[k]`."""
    costs = order_costs(problem.orders, np.asarray(slot_of), problem.today, problem.warehouse)
    return int(costs.total.sum())
