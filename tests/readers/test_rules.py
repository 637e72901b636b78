"""`[rules]` and `[moves]`, and the columns that they name."""

from dataclasses import replace

import numpy as np
import pytest

import pt_slap
from pt_slap.model.warehouse import Moves, Rules, Warehouse
from pt_slap.readers.settings.warehouse import read_warehouse
from tests.cases import random_problem
from tests.readers.forms import notices

ORDERS = "order,sku / 1,A / 1,B / 2,C"
SLOTS = """slot,aisle,bay,level,size,zone,sequence,sku
a,1,1,1,bin,dry,30,A / b,1,2,1,bin,dry,10,B / c,2,1,1,pallet,cold,20,C / d,2,2,1,bin,dry,40,D"""
SKUS = "sku,Look-Alike,Stack (1-5),Family Code,note / A,x,2,f, / B,x,,NULL, / C,,-1.5,f, / Z,y,?,g,"
RULES = {"apart": "lookalike", "bottom_first": "stack", "together": "family"}


def test_the_named_columns_are_read_and_slots_still_give_size_and_zone(folder):
    problem = folder.load(ORDERS, SLOTS, SKUS, {"rules": RULES})
    skus = problem.skus
    assert (list(skus.apart), list(skus.together)) == (["x", "x", "", ""], ["f", "", "f", ""])
    np.testing.assert_array_equal(skus.bottom_first, [2, np.nan, -1.5, np.nan])
    assert (skus.size[2], skus.zone[2]) == ("pallet", "cold")
    assert problem.audit.tables[2].ignored == ("note",)
    assert list(problem.today.sequence) == [30, 10, 20, 40]


def test_columns_that_no_rule_names_are_not_read(folder):
    skus = "sku,apart,bottom_first,family / A,x,heavy,f"
    problem = folder.load(ORDERS, SLOTS, skus, {"rules": {"together": "family"}})
    assert problem.skus.apart is problem.skus.bottom_first is problem.today.sequence is None


def test_a_rule_may_share_its_column(folder):
    rules = {"bottom_first": "weight", "together": "zone", "apart": "Zone"}
    table = "sku,Gross Weight,zone / A,2 kg,dry / B,1.5 kg,"
    skus = folder.load(ORDERS, SLOTS, table, {"rules": rules}).skus
    assert list(skus.weight[:2]) == list(skus.bottom_first[:2]) == [2, 1.5]
    assert list(skus.together) == list(skus.apart) == ["dry", "", "", ""]


def test_a_typed_number_is_not_ambiguous(folder):
    table = {"sku": ["A", "B"], "stack": [1.125, None]}
    problem = folder.load(ORDERS, SLOTS, table, {"rules": {"bottom_first": "stack"}}, decimal=",")
    assert problem.skus.bottom_first[0] == 1.125


def test_sizes_of_moves_are_spelled_as_the_slots_spell_them(folder):
    problem = folder.load(ORDERS, SLOTS, None, "[moves] / minutes_by_size = { Pallet = 12.5 }")
    assert problem.warehouse.moves == Moves(5, {"pallet": 12.5})
    assert "'Pallet' as 'pallet'" in notices(problem)


@pytest.mark.parametrize("rules", [Rules(), Rules(1 / 3, "a", "b"), Rules(1, None, None, "c", 0)])
def test_a_warehouse_object_reads_back(rules):
    warehouse = Warehouse(rules=rules, moves=Moves(0, {"bin": 2}, 30))
    assert read_warehouse(warehouse).warehouse == warehouse


@pytest.mark.parametrize(
    ("settings", "skus", "cause"),
    [
        ("[rules] / max_aisle_share = 0", None, "must be above 0 and at most 1, not 0"),
        ("[rules] / max_aisle_share = 10", None, "must be above 0 and at most 1, not 10"),
        ("[rules] / together_seconds = 5", None, "together_seconds needs together"),
        ("[rules] / together = 'f' / together_seconds = -1", None, "must be from 0"),
        ("[rules] / apart = true", None, "apart must name a column of SKUS"),
        ("[rules] / apart = 'x'", None, "but there is no SKUS; give --skus"),
        ("[rules] / apart = 'colour'", SKUS, "no column 'colour' for [rules] apart among 'sku'"),
        ("[rules] / apart = 'f'", "sku,F No,F Code / A,1,2", "could mean 'F No', 'F Code'"),
        ("[rules] / apart = 'f'", "sku,f / A,1 / A,2", "line 3: sku 'A' is also on an earlier"),
        ("[rules] / bottom_first = 'f'", "sku,f / A,top", "line 2: bottom_first 'top' is not a"),
        ("[moves] / minutes = -1", None, "[moves] minutes must be from 0"),
        ("[moves] / minutes_by_size = { bin = -1 }", None, "minutes_by_size.bin must be from 0"),
        ("[moves] / minutes_by_size = { box = 1 }", None, "'box', but the slots have 'bin'"),
        ("[rules] / minutes = 3", None, "minutes belongs under [moves]"),
    ],
)
def test_bad_rules_and_moves_are_refused(folder, settings, skus, cause):
    assert cause in folder.refusal(ORDERS, SLOTS, skus, settings)


@pytest.mark.parametrize(
    "settings",
    [
        {"routing": "s-shape", "carts": {"orders": 3, "batching": "proximity"}},
        {"routing": "optimal", "layout": {"cross_aisles": [2, 4], "end": 1}},
    ],
)
def test_a_sequence_that_is_read_for_a_rule_changes_no_cost(settings):
    made = random_problem(3, aisles=6, bays=6, orders=30, lines=30)
    today, names = made.today, made.skus.name
    orders = {"order": made.orders.order_of_line(), "sku": names[made.orders.sku]}
    slots = {key: getattr(today, key) for key in ("bay", "level")} | {
        "slot": today.name,
        "aisle": today.aisle + 1,
        "sku": np.append(names, "")[today.sku],
        "sequence": np.random.default_rng(0).permutation(len(today)),
    }
    ruled = pt_slap.load(
        orders,
        slots,
        skus={"sku": names, "stack": range(len(names))},
        warehouse=settings | {"rules": {"bottom_first": "stack"}},
    )
    plain = replace(ruled, today=replace(ruled.today, sequence=None))
    assert ruled.today.sequence is not None
    assert pt_slap.score(ruled) == pt_slap.score(plain)
