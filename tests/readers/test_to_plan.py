"""From odd input to a plan, and back."""

import pytest

from pt_slap import score, solve
from pt_slap.writers import write_table

HEAD = "slot,aisle,bay,level,zone,locked,sku"


def planned(folder, orders, slots, **options):
    """What each slot holds in the plan, which must read back with its own cost."""
    problem = folder.load(orders, slots, **options)
    plan = solve(problem, device="cpu", threads=1, steps=20_000).plan
    write_table(folder.path / "plan.csv", plan.columns)
    assert score(folder.load(orders, folder.path / "plan.csv", **options)) == score(problem, plan)
    return plan.columns["sku"]


@pytest.mark.parametrize(
    ("slots", "options", "expected"),
    [
        pytest.param("a,1,1,1,,,A", {}, ["A"], id="one SKU"),
        pytest.param("a,1,1,1,,yes,B / b,1,9,1,,yes,A", {}, ["B", "A"], id="all locked"),
        pytest.param(
            "a,1,1,1,,yes, / b,1,2,1,,, / c,1,9,1,,,A", {}, ["", "A", ""], id="empty lock"
        ),
        pytest.param("a,1,1,1,,,B / b,1,9,1,,,A", {}, ["A", "B"], id="never ordered, in the way"),
        pytest.param("a,1,1,1,,,A / b,1,5,1,,,B / c,1,9,1,,,", {}, ["A", "B", ""], id="best today"),
        pytest.param("a,1,1,1,,, / b,1,5,1,,,A / c,1,2,4,,,A", {}, ["A", "", "A"], id="two slots"),
        pytest.param("a,1,1,1,,,C / b,1,9,1,,,A / b,1,9,1,,x,B", {}, ["A", "C", "B"], id="shared"),
        pytest.param("a,1,5,1,,, / b,1,1,1,,,", {}, ["", "A"], id="new warehouse"),
        pytest.param("a,1,1,1,,, / b,1,2,1,,,B", {"place_new": True}, ["A", "B"], id="new SKU"),
        pytest.param(
            "a,1,1,1,,, / b,2,2,1,,, / c,2,9,1,,,A", {"aisles": "2"}, ["", "A", ""], id="held"
        ),
        pytest.param(
            "a,1,1,1,dry,,A / b,1,9,1,ice,,", {"skus": "sku,zone / A,ice"}, ["", "A"], id="repair"
        ),
    ],
)
def test_an_odd_warehouse_gets_its_best_plan_which_reads_back(folder, slots, options, expected):
    assert planned(folder, "order,sku / 1,A / 2,A", f"{HEAD} / {slots}", **options) == expected
