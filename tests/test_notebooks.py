"""`score` takes a plan in any form and says where the time goes; results become frames."""

import csv
import pickle
from dataclasses import asdict, replace

import pandas as pd
import polars as pl
import pytest

import pt_slap
from pt_slap.model.warehouse import Carts
from tests.cases import random_problem, random_warehouse, with_settings
from tests.floors import on_floor
from tests.sites import with_carts, with_restocking

PARTS = [f"{part}_seconds" for part in ("total", "walking", "picking", "lift", "restock")]
SLOTS = {"slot": list("abcd"), "aisle": [1, 1, 2, 2], "bay": [1, 9, 1, 9], "level": [1] * 4}
KINDS = {
    "plain": lambda problem: problem,
    "refits": lambda problem: with_settings(problem, shelves="movable"),
    "graph": lambda problem: on_floor(problem, "graph", "sequence"),
    "site": lambda problem: with_restocking(with_carts(problem, orders=3)),
    "site with refits": lambda problem: with_settings(with_restocking(problem), shelves="movable"),
    "proximity": lambda problem: with_settings(problem, carts=Carts(3, batching="proximity")),
}


def small(orders, skus, **keywords):
    return pt_slap.load(orders, SLOTS | {"sku": skus}, **keywords)


@pytest.mark.parametrize("kind", KINDS)
def test_every_form_of_a_plan_has_one_price_which_its_tables_add_up_to(kind, tmp_path):
    problem = KINDS[kind](random_problem(2, random_warehouse(2)))
    result = pt_slap.solve(problem, steps=8000, out=tmp_path, xlsx=True)
    plan, refitted = result.plan, any(move.action == "refit" for move in result.moves)
    assert refitted == ("refits" in kind)
    forms = [result, tmp_path, tmp_path / "plan.csv", str(tmp_path / "plan.xlsx"), plan.columns]
    forms += [plan.to_frame(), plan.to_frame("polars"), pd.read_csv(tmp_path / "plan.csv")]
    if kind != "site with refits":
        forms += [dict(plan), pd.Series(dict(plan)), plan.to_frame()[["sku", "slot"]]]
    for form in forms:
        price = pt_slap.score(problem, form)
        assert (price, price.not_in_plan) == (result.after, ())
    for whole in result.before, price:
        for table in whole.by_order, whole.by_aisle:
            assert [sum(table[part]) for part in PARTS] == pytest.approx(
                [getattr(whole, part) for part in PARTS]
            )
            assert sum(table["lines"]) == whole.lines


def test_the_times_by_order_and_by_aisle_are_those_worked_out_by_hand():
    price = pt_slap.score(small({"late": ["X", "Z"], "early": ["Y"]}, ["X", "Y", "Z", ""]))
    assert price.by_order["order"] == ["late", "early"]
    assert price.by_order["walking_seconds"] == [2 * (30 + 4), 30 + 36]
    assert price.by_order["total_seconds"] == [68 + 30, 66 + 15]
    assert price.by_aisle.to_frame().set_index("aisle")["total_seconds"].to_dict() == {
        "1": 34 + 15 + 66 + 15,
        "2": 34 + 15,
    }
    assert (price.by_aisle["lines"], price.by_aisle["visits"]) == ([2, 1], [2, 1])


@pytest.mark.parametrize("form", [lambda plan: plan, dict, lambda plan: plan.to_frame()])
def test_skus_that_a_plan_lacks_cost_the_same_with_it_and_without(form):
    plan = form(pt_slap.solve(small([["X"]] * 3, ["", "X", "", ""]), steps=2000).plan)
    stocked = small([["X"], ["N"], ["N"]], ["N", "X", "", ""])
    waiting = small([["X"], ["N"], ["N"]], ["", "X", "", ""], place_new=True)
    for later in stocked, waiting:
        before, after = pt_slap.score(later), pt_slap.score(later, plan)
        assert (before.not_in_plan, after.not_in_plan) == ((), ("N",))
        assert before.by_order["total_seconds"] == [81, 49, 49]
        assert after.by_order["total_seconds"] == [49, 49, 49]


def test_an_sku_in_two_slots_is_still_picked_from_the_one_of_today():
    problem = small([["X"]], ["", "X", "", ""])
    assert pt_slap.score(problem, {"slot": ["a", "b"], "sku": ["X", "X"]}) == pt_slap.score(problem)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"X": "z"}, "slot 'z' is not on this floor"),
        ({"X": "a", "Y": "a"}, "too many SKUs in slot 'a': 'X', 'Y'"),
        ({"a": "X"}, "has none of the SKUs"),
        ({}, "the plan is empty"),
        ("nowhere.csv", "nowhere.csv"),
    ],
)
def test_a_bad_plan_is_refused_with_the_cause(plan, message):
    with pytest.raises(pt_slap.InputError, match=message):
        pt_slap.score(small([["X", "Y"]], ["X", "Y", "", ""]), plan)


def test_the_moves_are_a_tuple_and_become_the_frame_of_their_file(tmp_path):
    moves = pt_slap.solve(random_problem(0), steps=4000, out=tmp_path).moves
    assert moves == tuple(moves) and isinstance(moves[0], pt_slap.Move)
    pd.testing.assert_frame_equal(moves.to_frame(), pd.read_csv(tmp_path / "moves.csv"))
    with (tmp_path / "moves.csv").open(newline="") as file:
        assert moves.to_frame("polars").columns == next(csv.reader(file))
    assert isinstance(moves.to_frame("polars"), pl.DataFrame)


def test_without_a_library_of_frames_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setattr("pt_slap.api.frames.find_spec", lambda _: None)
    with pytest.raises(pt_slap.PtSlapError, match="pip install pandas"):
        pt_slap.score(random_problem(0)).by_order.to_frame()


def test_a_price_is_still_a_plain_score():
    price = pt_slap.score(random_problem(0))
    plain = pt_slap.Score(**asdict(price))
    assert plain == price == pickle.loads(pickle.dumps(price)) != replace(price, lines=0)
    assert (hash(plain), vars(plain)) == (hash(price), vars(price))
