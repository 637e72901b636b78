"""Every entry of the cost table against the plain scorer, on seeded random problems."""

from dataclasses import replace

import numpy as np
import pytest

from pt_slap.backends.encoding import encode
from pt_slap.backends.native import Kernels
from pt_slap.backends.tables import pricing
from pt_slap.host.library import supported_paths
from pt_slap.host.structs import address, pack
from pt_slap.model.cost import order_costs
from pt_slap.model.orders import Orders
from pt_slap.model.routing import INSERTION
from pt_slap.model.warehouse import TICKS_PER_SECOND, Seconds, Warehouse
from pt_slap.search.rounds import iterations
from tests.cases import random_problem
from tests.floors import KINDS, on_floor
from tests.searching import BY_DISTANCES, MODELS, ruled_problem

ELSEWHERE = -(2**62)


def shuffled_row(encoding, seed):
    """Any items in any slots, and any shelves at any places: the table knows no rules."""
    rng, t = np.random.default_rng(seed), encoding.tables
    return np.append(rng.permutation(t.slots), rng.permutation(t.places)).astype(np.int32)


def table_of(encoding, row, shelves=False, smoothing=0, sharing=0):
    """By member and place, in ticks."""
    kernels, t, work = Kernels(encoding), encoding.tables, pricing(1)
    work.iteration["turns"] = 1
    work.iteration["shelves"], work.iteration["smoothing"] = shelves, smoothing
    work.iteration["sharing"] = sharing
    table = np.zeros((t.places if shelves else t.slots, t.places), np.int64)
    engine, packed = kernels.engine(1), pack(work)
    arguments = address(packed), address(row), ELSEWHERE, address(table)
    assert kernels.library.pt_table(engine.address, kernels.tables, *arguments) == 0
    unit = encoding.precision.unit * encoding.precision.rounding
    return np.where(table == ELSEWHERE, np.nan, table * float(unit))


def costs_at(encoding, place_of_item, items, places):
    """By the plain scorer: the cost of the orders of some items, with all of them at each place."""
    problem = encoding.objective.problem
    n_skus, skus = len(problem.skus), items[items < len(problem.skus)]
    touched = np.unique(problem.orders.order_of_line()[np.isin(problem.orders.sku, skus)])
    if not len(touched):
        return np.zeros(len(places))
    orders, copies = problem.orders.take(touched), np.arange(len(places))[:, None]
    starts = (orders.start[:-1] + len(orders.sku) * copies).ravel()
    many = Orders(
        np.append(starts, len(places) * len(orders.sku)), (orders.sku + n_skus * copies).ravel()
    )
    place = np.tile(place_of_item[:n_skus], (len(places), 1))
    place[:, skus] = places[:, None]
    slot = np.unique(problem.today.shelf, return_index=True)[1][place.ravel()]
    costs = order_costs(many, slot, problem.today, problem.warehouse).total
    return costs.reshape(len(places), -1) @ encoding.objective.whole_weights[touched]


def assert_table_is_true(encoding, seed, members=8, tolerance=0):
    """A row may differ from the truth by a constant, which no swap sees."""
    t, row = encoding.tables, shuffled_row(encoding, seed)
    place_of_item, rng = encoding.shelving.place_of_item(row), np.random.default_rng(seed)
    busiest = np.argmax(t.item["demand"][row[: t.slots]])
    for shelves in (False, True):
        table = table_of(encoding, row, shelves)
        for slot in [busiest, *rng.integers(t.slots, size=members - 1)]:
            member = t.slot["shelf"][slot] if shelves else slot
            items = row[: t.slots][t.slot["shelf"] == member] if shelves else row[slot : slot + 1]
            places = np.flatnonzero(~np.isnan(table[member]))
            aisles = np.unique(t.place["aisle"][places])
            assert place_of_item[items[0]] in places
            assert len(aisles) in (t.aisles // t.groups, t.group_aisles)
            assert len(places) == t.aisle["places"][aisles].sum()
            true = costs_at(encoding, place_of_item, items, places)
            assert np.ptp(table[member, places] - true) <= tolerance * np.ptp(true)


def whole_times(problem):
    """With decimals, large weights would make the table round."""
    seconds = Seconds(2, 5, 3, 4, 40, (7, 9, 12))
    return replace(problem, warehouse=replace(problem.warehouse, seconds=seconds))


@pytest.mark.parametrize(("routing", "passes"), MODELS)
@pytest.mark.parametrize("aisles", [1, 4, 13, 35])
def test_the_table_is_what_the_scorer_says(routing, passes, aisles, monkeypatch):
    shape = {"bays": 16, "per_shelf": 1} if routing in BY_DISTANCES else {"bays": 3}
    problem = whole_times(ruled_problem(aisles, routing, passes, aisles, lines=14, **shape))
    weights = np.random.default_rng(0).random(len(problem.orders)) ** 2 if aisles > 4 else None
    encoding = encode(problem, weights)
    assert (encoding.tables.groups > 1) == (aisles > (4 if routing in BY_DISTANCES else 16))
    assert (encoding.precision.rounding, encoding.precision.wide) == (1, "")
    if routing != INSERTION:  # Its entries are only bounds, as the next test says.
        assert_table_is_true(encoding, aisles)

    row, tables = shuffled_row(encoding, 0), []
    for path in supported_paths():
        monkeypatch.setenv("PT_SLAP_VECTOR", path)
        tables.append(np.concatenate([table_of(encoding, row, kind) for kind in (False, True)]))
    assert all(np.array_equal(each, tables[0], equal_nan=True) for each in tables)


@pytest.mark.parametrize("kind", KINDS)
def test_an_insertion_never_promises_more_than_the_shortest_tours_give(kind):
    problem = whole_times(
        ruled_problem(1, "return", "per-level", 30, bays=20, per_shelf=1, orders=60)
    )
    encoding = encode(on_floor(problem, kind, "optimal", whole=True))
    t, row = encoding.tables, shuffled_row(encoding, 0)
    place_of_item, table = encoding.shelving.place_of_item(row), table_of(encoding, row)
    slack = 3 * (encoding.precision.rounding - 1) * encoding.precision.unit
    exact = []
    for slot in np.argsort(-t.item["demand"][row[: t.slots]], kind="stable")[:12]:
        places, own = np.flatnonzero(~np.isnan(table[slot])), place_of_item[row[slot]]
        true = costs_at(encoding, place_of_item, row[slot : slot + 1], places)
        excess = table[slot, places] - table[slot, own] - (true - true[places == own])
        assert excess.min() >= -slack * t.item["demand"][row[slot]]
        exact.append(np.mean(excess <= slack))
    assert np.mean(exact) > 0.7


@pytest.mark.parametrize(("routing", "passes"), [each for each in MODELS if each[0] != INSERTION])
@pytest.mark.parametrize(
    "shape",
    [
        {"bays": 40, "lines": 1500, "orders": 12},
        {"bays": 255, "aisles": 2, "levels": 3, "per_shelf": 1, "orders": 40},
        {"bays": 300, "aisles": 2, "levels": 3, "per_shelf": 1, "orders": 40},
        {"bays": 2, "per_shelf": 200, "lines": 4000, "orders": 8},
        {"bays": 1, "aisles": 420, "levels": 3, "per_shelf": 1, "lines": 30},
    ],
    ids=["long orders", "the most bays in a byte", "many bays", "crowded bays", "many aisles"],
)
def test_the_table_is_true_at_the_limits_of_its_types(routing, passes, shape):
    encoding = encode(
        random_problem(1, Warehouse(routing, passes, seconds=Seconds(cross=1.5)), **shape)
    )
    assert bool(encoding.precision.wide) == (shape["bays"] > 255 and encoding.floor.separable)
    assert_table_is_true(encoding, 0, members=2)


@pytest.mark.parametrize("routing", ["return", "optimal"])
@pytest.mark.parametrize(("repeats", "wide"), [(40, False), (3000, True)])
def test_a_table_that_would_overflow_is_rounded_or_wide(routing, repeats, wide):
    problem = ruled_problem(3, routing, "single", 2, bays=2, levels=3, orders=40, lines=3)
    often = problem.orders.take(np.tile(np.arange(len(problem.orders)), repeats))
    weights = np.append(np.ones(len(often) - 1), 0.5)  # All but the last count 64 times.
    encoding = encode(replace(problem, orders=often), weights)
    assert bool(encoding.precision.wide) == wide
    assert wide or encoding.precision.rounding > 1
    assert_table_is_true(encoding, 0, members=1, tolerance=0.002 * (not wide))


@pytest.mark.parametrize("others", range(9))
def test_a_smoothed_lift_costs_less_beside_each_other_pick_that_needs_it(others):
    seconds = Seconds(0, 0, 0, 0, 128, (1,))
    problem = random_problem(0, Warehouse(seconds=seconds), fill=1)
    upstairs = problem.today.sku[problem.today.level > 2][: others + 1]
    one_order = Orders.from_lines(np.zeros(others + 1, int), upstairs)
    encoding = encode(replace(problem, orders=one_order))
    row = encoding.shelving.rows(encoding.shelving.arrange(problem.today))[0]
    slot = np.flatnonzero(row == upstairs[0])[0]
    for progress, ratio in ((0, 0.85), (1, 0)):
        smoothing = iterations(encoding, 0, np.array([progress]))["smoothing"][0]
        lift = np.ptp(table_of(encoding, row, smoothing=smoothing)[slot])
        assert lift * encoding.unit_seconds / encoding.precision.unit == pytest.approx(
            2 * round(64 * ratio ** min(others, 7))
        )


def shares_by_definition(encoding, row, items, shelves):
    """By place, in 256ths of a visit: over the tours of some items, 1 / (k + 1) beside k > 0 other
    picks in the place's track. Where shelves move, a shelf counts as one pick."""
    t, place_of_item = encoding.tables, encoding.shelving.place_of_item(row)
    track = t.place["pass"] * t.aisles + t.place["aisle"]
    shares = np.zeros(t.places)
    for tour, weight in zip(np.split(t.tour_item, t.tour_start[1:-1]), t.tour_weight, strict=True):
        others = place_of_item[np.setdiff1d(tour, items)]
        others = np.unique(others) if shelves else others
        if np.isin(tour, items).any() and len(others) < 255:
            k = np.bincount(track[others], minlength=track.max() + 1)[track]
            shares += weight * np.rint(256 / (k + 1)) * (k > 0)
    return shares


@pytest.mark.parametrize("routing", ["return", "traverse"])
@pytest.mark.parametrize(
    ("passes", "shape"),
    [
        ("single", {"aisles": 4, "bays": 3, "lines": 14}),
        ("per-level", {"aisles": 35, "bays": 3, "lines": 40}),
        ("single", {"aisles": 150, "bays": 1, "lines": 14}),
        ("single", {"aisles": 2, "bays": 8, "per_shelf": 9, "lines": 1500, "orders": 12}),
    ],
    ids=["one strip", "groups and passes", "many groups", "tours too long to count"],
)
def test_a_pick_pays_an_equal_share_of_a_visit_that_others_make_too(routing, passes, shape):
    seconds = Seconds(aisle=512, bay=1)
    problem = random_problem(2, Warehouse(routing, passes, seconds=seconds), **shape)
    encoding = encode(problem, np.random.default_rng(0).random(len(problem.orders)))
    t, row = encoding.tables, shuffled_row(encoding, 0)
    assert t.shares_visits
    for shelves in (False, True):
        added = table_of(encoding, row, shelves, sharing=128) - table_of(encoding, row, shelves)
        for slot in np.argsort(-t.item["demand"][row[: t.slots]], kind="stable")[:5]:
            member = t.slot["shelf"][slot] if shelves else slot
            items = row[: t.slots][t.slot["shelf"] == member] if shelves else row[slot : slot + 1]
            shares, near = shares_by_definition(encoding, row, items, shelves), added[member] >= 0
            assert shares[near].any()
            assert added[member, near].tolist() == (shares[near] * TICKS_PER_SECOND).tolist()


def test_short_orders_in_very_many_aisles_keep_no_shares():
    problem = random_problem(0, Warehouse(), aisles=420, bays=1, per_shelf=1, lines=2)
    assert not iterations(encode(problem), 0, np.zeros(1))["sharing"].any()
