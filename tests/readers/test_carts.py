"""`[carts]`, and what it asks of the tables."""

import pytest

import pt_slap
from pt_slap.model.carts import carts_of
from pt_slap.model.warehouse import Carts, Restock, Seconds, Warehouse
from pt_slap.readers.settings.warehouse import read_warehouse
from tests import plain_score
from tests.readers.forms import days, left_out, notices
from tests.readers.sites import random_site

ARRIVAL, RECORDED = "[carts] / orders = 2", '[carts] / batching = "recorded"'
WAVES = """Wave,Order No.,sku,date
W1,a,A,2025-03-04 / W2,b,A,2025-03-04 / W1,c,A,2025-03-04 / W1,c,0042,2025-03-04"""


def carts(problem):
    names, cart = problem.orders.names(), carts_of(problem)
    return sorted(sorted(names[cart == k]) for k in set(cart.tolist()))


@pytest.mark.parametrize("seed", range(30))
def test_the_cost_is_that_of_the_plain_definition(seed, tmp_path):
    files = random_site(seed, tmp_path)
    price = pt_slap.score(pt_slap.load(**files))
    assert price.total_seconds == pytest.approx(plain_score.total_seconds(**files), abs=1e-4)
    assert price.restock_seconds > 0
    assert price.tours < price.orders


@pytest.mark.parametrize(
    "warehouse",
    [
        Warehouse(seconds=Seconds(tour=1.5), carts=Carts(8), restock=Restock(180, 0.85)),
        Warehouse(carts=Carts(2, 9, 0.5, 1.25, 10**9, "proximity", 2)),
        Warehouse(carts=Carts(batching="recorded")),
    ],
)
def test_a_warehouse_reads_back(warehouse):
    assert read_warehouse(warehouse).warehouse == warehouse


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("[carts]", "[carts] needs a capacity"),
        ("[carts] / orders = 0", "[carts] orders must be above 0"),
        ("[carts] / litres = -1", "[carts] litres must be above 0"),
        ("[carts] / weight = nan", "[carts] weight must be above 0"),
        ("[carts] / units = 2e9", "at most 1,000,000,000"),
        ("[carts] / units = 1e-9", "at most 6 decimals"),
        ("[carts] / lines = 2.5", "[carts] lines must be a whole number"),
        ('[carts] / orders = "8"', "without quotes"),
        ("[carts] / orders = true", "must be a number"),
        ("[carts] / order = 8", "did you mean 'orders'"),
        ("[carts] / liters = 8", "did you mean 'litres'"),
        ("[carts] / tour = 60", "tour belongs under [seconds]"),
        ('[carts] / batching = "proximty"', "did you mean 'proximity'"),
        ("[carts] / orders = 8 / window = 20", 'window is only for batching = "proximity"'),
        ('[carts] / orders = 8 / window = 7 / batching = "proximity"', "at least as large"),
        ("carts = 8", "[carts] must be a table"),
        ("orders = 8", "orders belongs under [carts]"),
        ('orders = "orders.csv"', "unknown key 'orders'"),
        ("[seconds] / orders = 8", "did you mean 'order'"),
        ("[seconds] / tour = -1", "[seconds] tour must be from 0"),
        ("[seconds] / fill = 1", "fill belongs under [restock]"),
        ("seconds = 180", "[seconds] must be a table"),
        ("[restock] / fill = 0.5", "[restock] needs seconds"),
        ("[restock] / seconds = 1 / fill = 0", "fill must be above 0 and at most 1,"),
        ("[restock] / seconds = 1 / fill = 85", "fill must be above 0 and at most 1,"),
    ],
)
def test_bad_settings_of_carts_and_restocking_are_refused(folder, settings, cause):
    assert cause in folder.refusal(warehouse=settings)


def test_a_wave_is_the_order_only_without_carts(folder):
    assert folder.load(WAVES).orders.names().tolist() == ["W1", "W2"]
    problem = folder.load(WAVES, warehouse=ARRIVAL)
    assert carts(problem) == [["a", "b"], ["c"]]
    assert problem.orders.cart is None
    assert "'Wave' is ignored, as carts are filled by arrival" in notices(problem)
    assert problem.audit.tables[0].ignored == ("Wave",)
    assert "no order column" in folder.refusal("Wave,sku / 1,A", warehouse=ARRIVAL)


@pytest.mark.parametrize("header", ["Wave", "tour", "Pick List No.", "Cart ID", "Runde"])
def test_recorded_carts_come_from_the_tour_column(folder, header):
    columns = {"orders.tour": header} if header == "Runde" else None
    problem = folder.load(WAVES.replace("Wave", header), warehouse=RECORDED, columns=columns)
    assert carts(problem) == [["a", "c"], ["b"]]
    assert not notices(problem)
    assert pt_slap.score(problem).picking_seconds == 4 * 15


def test_a_tour_column_is_needed_by_recorded_and_by_nothing_else(folder):
    assert "--column orders.tour=HEADER" in folder.refusal(warehouse=RECORDED)
    assert "orders.tour is not used" in notices(folder.load(columns={"tour": "Runde"}))


def test_an_order_with_no_tour_goes_alone_and_one_with_several_is_split(folder):
    orders = """order,tour,sku,date
    a,,A,2025-03-04 / b,,A,2025-03-04 / c,1,A,2025-03-04 / c,2,0042,2025-03-07
    d,2,A,2025-03-07 / d,,0042,2025-03-07 / ,,D d,"""
    problem = folder.load(orders, warehouse=RECORDED)
    assert carts(problem) == [["a"], ["b"], ["c"], ["c", "d"]]
    assert problem.orders.sizes.tolist() == [1, 1, 1, 1, 3]
    assert days(problem) == ["2025-03-04"] * 3 + ["2025-03-07"] * 2
    assert "line 2: 2 orders with a blank 'tour'" in notices(problem)
    assert "line 4: 1 order in more than one tour ('c')" in notices(problem)
    assert "line 7: 2 rows with a blank tour" in notices(problem)


def test_cart_numbers_are_reused_but_a_tour_may_pass_midnight(folder):
    orders = "order,cart,sku,date / a,1,A,2025-03-04 / b,1,A,2025-03-05 / c,1,A,2025-03-05"
    problem = folder.load(orders, warehouse=RECORDED)
    assert carts(problem) == [["a"], ["b", "c"]]
    assert "read as cart numbers" in notices(problem)
    problem = folder.load(orders + " / d,2,A,2025-03-05", warehouse=RECORDED)
    assert carts(problem) == [["a", "b", "c"], ["d"]]
    assert "still read as one tour" in notices(problem)


@pytest.mark.parametrize("date", ["3/4/2025", "", "soon"])
def test_carts_need_clear_dates_or_none(folder, date):
    orders = f"order,sku,date / a,A,{date} / b,A,2025-03-04"
    refusal = folder.refusal(orders, warehouse=ARRIVAL)
    assert "line 2" in refusal
    assert "No cart spans two days" in refusal
    problem = folder.load(orders, warehouse=ARRIVAL, columns={"orders.date": ""})
    assert carts(problem) == [["a", "b"]]
    assert "those of one day" in notices(problem)


def test_loads_beyond_a_cart_get_a_notice(folder):
    orders = "order,tour,sku,qty / a,1,A,1 / b,1,A,9 / c,2,A,1 / d,2,A,2"
    problem = folder.load(orders, warehouse="[carts] / units = 5")
    assert carts(problem) == [["a"], ["b"], ["c", "d"]]
    assert "1 order larger than a cart ('b')" in notices(problem)
    assert "most orders" in notices(folder.load(orders, warehouse="[carts] / units = 0.5"))
    problem = folder.load(orders, warehouse=RECORDED + " / units = 5")
    assert "1 recorded tour with more than [carts] allows" in notices(problem)


@pytest.mark.parametrize(
    ("quantity", "causes"),
    [
        ("", ["line 3", "missing, unclear", "1 SKU ('0042')", "[carts] units"]),
        ("0", ["line 3", "is 0 for 1 SKU ('0042')", "--pick-sign positive"]),
        ('"1,250"', ["line 3", "'0042'", "--decimal"]),
        ("many", ["line 3", "is not a number"]),
    ],
)
def test_quantities_must_be_known_where_they_are_needed(folder, quantity, causes):
    orders = f"order,sku,qty / a,A,1 / a,0042,{quantity}"
    refusal = folder.refusal(orders, warehouse="[carts] / units = 5")
    assert [cause for cause in causes if cause not in refusal] == []


def test_returns_and_zeros_are_left_out_where_quantities_are_needed(folder):
    units, orders = "[carts] / units = 5", "order,sku,qty / a,A,1 / b,0042,-2 / c,A,3"
    assert "line 3: negative quantities of 1 SKU ('0042')" in notices(
        folder.load(orders, warehouse=units)
    )
    problem = folder.load(orders + " / d,A,0", warehouse=units, pick_sign="positive")
    assert left_out(problem) == {"return or zero quantity": 2}
    assert "--column orders.qty=HEADER" in folder.refusal(warehouse=units)


def test_a_typed_quantity_has_no_thousands_mark(folder):
    orders = {"order": [1], "sku": ["A"], "qty": [1.125]}
    assert folder.load(orders, decimal=",").orders.quantity.tolist() == [1.125]


@pytest.mark.parametrize(
    ("capacity", "skus", "cause"),
    [
        ("weight", None, "give --skus FILE with sku and weight"),
        ("weight", "sku,size / A,", "has no weight column"),
        ("weight", "sku,weight / A,1", "lacks 1 SKU ('0042'), and [carts] weight needs"),
        (
            "weight",
            "sku,weight / A,1 / 0042,",
            "line 3: the weight is blank or 0 for 1 SKU ('0042')",
        ),
        ("litres", None, "[carts] litres needs the volume of each SKU"),
        ("litres", "sku,litres / A,1 / 0042,0", "line 3: the volume is blank or 0"),
    ],
)
def test_a_capacity_needs_its_measure(folder, capacity, skus, cause):
    orders = "order,sku,qty / a,A,1 / a,0042,1"
    assert cause in folder.refusal(orders, skus=skus, warehouse=f"[carts] / {capacity} = 5")


def test_carts_need_the_litres_only_of_ordered_skus(folder):
    orders = "order,sku,qty / a,A,2 / b,A,1 / c,A,1"
    problem = folder.load(orders, skus="sku,litres / A,0.1", warehouse="[carts] / litres = 0.3")
    assert carts(problem) == [["a", "b"], ["c"]]
    assert problem.today.litres is None


def one_line_orders(count, longer):
    rows = [f"{k},A" for k in range(count)] + [f"{k},0042" for k in range(longer)]
    return " / ".join(["order,sku", *rows])


def test_one_line_orders_suggest_carts_once(folder):
    (notice,) = folder.load(one_line_orders(40, 10)).audit.notices
    assert "75% of the orders have one line" in notice
    assert "add [carts]" in notice
    (notice,) = folder.load(one_line_orders(40, 0)).audit.notices
    assert "numbers the lines" in notice
    assert "add [carts]" in notice
    assert not notices(folder.load(one_line_orders(40, 20)))
    assert not notices(folder.load(one_line_orders(10, 0)))
    assert "[carts]" not in notices(folder.load(one_line_orders(40, 0), warehouse=ARRIVAL))


@pytest.mark.parametrize(
    ("settings", "told"),
    [
        ({"orders": 12}, ""),
        ({"orders": 13}, "up to 1 tour with more"),
        ({"orders": 12, "batching": "proximity"}, ""),
        ({"lines": 13, "batching": "proximity"}, "any tours with more"),
    ],
)
def test_carts_may_need_heuristic_tours(folder, settings, told):
    slots = [
        {"slot": k, "aisle": k // 5, "bay": k % 5 + 1, "level": 1, "sku": k} for k in range(20)
    ]
    warehouse = {"routing": "optimal", "layout": {"cross_aisles": [1, 2]}, "carts": settings}
    found = notices(folder.load([[k] for k in range(20)], slots, warehouse=warehouse))
    assert ("heuristic" in found) == bool(told)
    assert told in found


def test_loads_that_would_overflow_are_refused(folder):
    orders = {"order": range(5000), "sku": ["A"] * 5000, "qty": [10**9] * 5000}
    assert "loads of the carts" in folder.refusal(orders, warehouse="[carts] / units = 1e9")
