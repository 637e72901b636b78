"""The tables that go to the kernels."""

import re
from dataclasses import fields, replace

import numpy as np
import pytest

from pt_slap.backends import tables
from pt_slap.backends.encoding import encode
from pt_slap.errors import InputError
from pt_slap.model.warehouse import Seconds
from tests.cases import ROOT, random_problem, with_settings
from tests.floors import on_floor
from tests.searching import new_search

HEADERS = ("tables.h", "metric.h")


def declared(struct):
    """The names of the fields of a struct of the kernels, each with its type."""
    source = re.sub(r"//.*", "", "".join((ROOT / "kernels" / name).read_text() for name in HEADERS))
    body = re.search(rf"struct {struct} {{(.*?)(}};|PT_INLINE)", source, re.DOTALL)[1]
    members = re.findall(r"(?:const )?(\S+) ([\w, ]+);", body)
    return [(name, kind) for kind, names in members for name in names.split(", ")]


@pytest.mark.parametrize(
    "struct", ["Aisle", "Place", "Blocks", "Shelf", "Slot", "Item", "Iteration", "Account", "Entry"]
)
def test_each_record_mirrors_its_struct(struct):
    record = getattr(tables, struct.upper())
    kinds = {tables.ACCOUNT: "Account", np.dtype(np.int64): "i64", np.dtype(np.int32): "i32"}
    assert [(name, kinds[record[name]]) for name in record.names] == declared(struct)


@pytest.mark.parametrize("struct", ["Tables", "Stops", "Metric", "Round"])
def test_each_dataclass_mirrors_its_struct(struct):
    made = encode(on_floor(random_problem(0), "two blocks", "optimal")).tables
    parts = {"Tables": made, "Stops": made.stops, "Metric": made.stops.metric}
    given = parts.get(struct, tables.pricing(1))
    for field, (name, kind) in zip(fields(given), declared(struct), strict=True):
        assert field.name.rstrip("_") == name
        value = getattr(given, field.name)
        if number := re.fullmatch(r"([iu])(\d+)\*", kind):
            assert value.dtype == np.dtype(f"{number[1]}{int(number[2]) // 8}"), name
        elif kind.endswith("*"):
            assert value.dtype == getattr(tables, kind[:-1].upper()), name
        else:
            assert type(value).__name__ == kind.replace("i64", "int").partition("<")[0], name


def test_merging_orders_keeps_every_pick_and_their_weight():
    problem = random_problem(4, orders=3000, lines=3)
    n_skus, made = len(problem.skus), encode(problem).tables
    assert made.item["demand"][:n_skus].tolist() == problem.orders.picks(n_skus).tolist()
    assert made.tour_weight.sum() == 3000 > made.tours

    weights = np.random.default_rng(0).random(3000) ** 8
    encoding = encode(problem, weights)
    made, scale = encoding.tables, encoding.objective.scale
    wanted = np.bincount(problem.orders.sku, np.repeat(weights, problem.orders.sizes), n_skus)
    assert made.tour_weight.sum() / scale == pytest.approx(weights.sum(), abs=0.02)
    assert made.item["demand"][:n_skus] / scale == pytest.approx(wanted, abs=0.3)


def test_times_too_large_to_add_up_are_refused():
    seconds = Seconds(aisle=1e9, bay=1e9, cross=0.001, lift=1e9)
    problem = with_settings(random_problem(0, orders=3000), seconds=seconds)
    problem = with_settings(problem, layout=replace(problem.warehouse.layout, depot=0.001))
    with pytest.raises(InputError, match="too large"):
        encode(problem)


def test_the_table_never_rounds_away_the_walk_past_a_bay():
    problem = random_problem(0, aisles=400, bays=2, levels=1, per_shelf=1, orders=20, lines=1)
    problem = with_settings(problem, seconds=Seconds(bay=1, cross=4))
    for repeats in (300, 1000, 3000):
        often = problem.orders.take(np.tile(np.arange(20), repeats))
        weights = np.append(np.ones(len(often) - 1), 0.5)  # All but the last count 64 times.
        precision = encode(replace(problem, orders=often), weights).precision
        assert precision.rounded.bay * precision.rounding == precision.exact.bay
    assert precision.wide


def test_very_wide_rows_get_small_blocks():
    made = encode(random_problem(0, aisles=2, bays=4000, levels=1, per_shelf=1, sizes=1)).tables
    assert made.slots / made.blocks * tables.row_columns(1, 2, 4000) <= 2**23


def test_an_unknown_vector_path_is_refused(monkeypatch):
    monkeypatch.setenv("PT_SLAP_VECTOR", "sse9")
    with pytest.raises(InputError, match="sse9"):
        new_search(random_problem(0), steps=10)
