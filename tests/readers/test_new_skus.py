"""SKUs that only SKUS has, and the demand that it expects."""

import numpy as np
import pytest

from tests.readers.forms import left_out, notices

ORDERS = "order,sku / 1,A / 1,017 / 2,A"
SLOTS = "slot,aisle,bay,level,sku / a,1,1,1,A / b,1,2,1,017 / c,1,3,1,IDLE / " + " / ".join(
    f"free{bay},2,{bay},1," for bay in range(1, 5)
)


def test_unordered_skus_are_placed_only_on_request(folder):
    table = "sku,weight,like,f / 17,1,, / N,2,A,x / M,3,, / Total,6,,"
    problem = folder.load(ORDERS, SLOTS, table)
    assert list(problem.skus.name) == ["A", "017", "IDLE"]
    assert "2 SKUs with no slot and no order: 'M', 'N'; --place-new gives" in notices(problem)
    assert problem.skus.like is None and "like" in problem.audit.tables[2].ignored

    problem = folder.load(ORDERS, SLOTS, table, {"rules": {"apart": "f"}}, place_new=True)
    assert list(problem.skus.name) == ["A", "017", "IDLE", "M", "N"]
    assert (list(problem.skus.weight), problem.skus.apart[4]) == ([0, 1, 0, 3, 2], "x")
    assert left_out(problem, "skus") == {"SKU not in the plan": 1}


def test_a_bare_list_of_skus_needs_place_new(folder):
    assert len(folder.load(ORDERS, SLOTS, "sku / N", place_new=True).skus) == 4
    assert "--place-new" in folder.refusal(ORDERS, SLOTS, "sku / N")


@pytest.mark.parametrize(
    ("rows", "placed", "cause"),
    [
        ("A,,, / J,,, / K,0,, / L,-,, / M,,A, / N,3,,", ["M", "N"], "only 4 free slots"),
        ("A,,, / J,,, / K,,, / L,,, / M,,, / N,,,", [], "only 4 free slots"),
        ("J,,, / K,,, / L,,, / M,,, / N,,,", [], "only 4 free slots"),
        ("A,,, / J,,,cold / N,3,,", ["N"], "cold"),
    ],
)
def test_of_an_item_master_that_does_not_fit_only_forecasts_are_placed(folder, rows, placed, cause):
    slots = SLOTS.replace("sku /", "sku,zone /") + " / z,3,1,1,Z,cold"
    problem = folder.load(ORDERS, slots, f"sku,demand,like,zone / {rows}", place_new=True)
    assert sorted(problem.skus.name) == sorted(["A", "017", "IDLE", "Z", *placed])
    [notice] = [each for each in problem.audit.notices if "left out" in each]
    assert "'J'" in notice and cause in notice and "give them expected_lines or like" in notice


def test_chains_end_at_an_ordered_sku_or_a_number(folder):
    table = "sku,Forecast,like / A,n.a.,? / IDLE,,17 / K,,L / L,5,a / M,,N / N,7,"
    problem = folder.load(ORDERS, SLOTS, table, place_new=True)
    assert list(problem.skus.like) == ["", "", "017", "A", "A", "", ""]
    np.testing.assert_array_equal(problem.skus.expected_lines, [*[np.nan] * 3, 5, 5, 7, 7])
    assert "not used for 1 SKU with orders or a locked slot: 'A'" in notices(problem)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("N,,B", "line 2: like 'B' is no SKU"),
        ("N,,N", "like 'N' is the row's own SKU"),
        ("N,3,IDLE", "like 'IDLE' has no order lines and no expected demand"),
        ("N,,M / M,0,", "like 'M' has no order lines and no expected demand"),
        ("N,,M / M,,N", "leads round in a circle"),
        ("N,-1,", "line 2: expected_lines '-1' must be 0 or more"),
        ("N,soon,", "--column skus.expected_lines= ignores 'demand'"),
        ("N,1e9,", "in order lines, not units"),
        ("N,1, / N,2,", "with another expected_lines"),
        ("J,1, / K,1, / L,,A / M,,A / N,1,", "only 4 free slots. Clear expected_lines and like"),
    ],
)
def test_a_bad_forecast_is_refused(folder, rows, cause):
    assert cause in folder.refusal(ORDERS, SLOTS, f"sku,demand,like / {rows}", place_new=True)
