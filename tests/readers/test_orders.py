import random
from dataclasses import asdict
from datetime import date

import pytest

from pt_slap.evaluation.inspection import inspect
from pt_slap.model.placement import valid_start
from tests.readers.forms import ORDERS, SLOTS, content, days, left_out, notices, text, tours


def test_a_blank_parent_continues_the_order_above(folder):
    problem = folder.load("order,date,sku / SO1,2025-03-04,A / ,,Käse / SO2,2025-03-05,0042")
    assert tours(problem) == [["A", "Käse"], ["0042"]]
    assert days(problem) == ["2025-03-04", "2025-03-05"]
    assert "line 3: 1 row with a blank order" in notices(problem)
    assert "line 2: order '' is blank" in folder.refusal("order,sku / ,A / SO1,A")


def test_a_parent_may_have_a_row_of_its_own_or_be_a_return(folder):
    orders = "order,sku,qty / SO1,, / ,A,1 / SO2,A,-1 / ,0042,1 / SO3,A,1"
    assert tours(folder.load(orders)) == [["A"], ["0042"], ["A"]]


def test_shopify_and_erpnext_name_their_orders_oddly(folder):
    shopify = "Name,Lineitem quantity,Lineitem sku,Id / #1,1,A,77 / #1,2,0042,"
    erpnext = "ID,Item Code (Items),Quantity (Items) / SO1,A,1 / ,0042,2"
    assert tours(folder.load(shopify)) == tours(folder.load(erpnext)) == [["0042", "A"]]


@pytest.mark.parametrize("seed", range(5))
def test_rows_need_not_be_adjacent_and_a_repeat_is_one_pick(folder, clean, seed):
    header, *lines = text(ORDERS).splitlines()
    lines += lines[:2]
    random.Random(seed).shuffle(lines)
    problem = folder.load("\n".join([header, *lines]))
    assert content(problem) == clean
    assert left_out(problem) == {"repeated": 2}


def test_the_wave_is_the_tour(folder):
    orders = "Sales Order,Wave No.,sku / S1,W1,A / S2,W1,0042 / S3,,A / S4,,Käse / ,,A"
    problem = folder.load(orders)
    assert sorted(tours(problem)) == [["0042", "A"], ["A"], ["A", "Käse"]]
    assert "a tour is one 'Wave No.', not one 'Sales Order'" in notices(problem)
    assert len(folder.load(orders, columns={"order": "Sales Order"}).orders) == 4


@pytest.mark.parametrize("returned", ["0", "-2", "1.000,00-", "(3)", "\u22121", "0,000", "-1 PC"])
def test_returns_are_left_out_and_counted(folder, returned):
    problem = folder.load(f"order;sku;qty / 1;A;1.000,00 / 1;0042;{returned} / 2;A;0,5 / 3;A;")
    assert tours(problem) == [["A"]] * 3
    assert left_out(problem) == {"return or zero quantity": 1}


def test_a_negative_row_and_its_twin_are_one_pick(folder):
    problem = folder.load("order,sku,qty / 1,A,-2 / 1,A,2 / 1,0042,-1 / 1,0042,1 / 2,A,-5")
    assert tours(problem) == [["0042", "A"]]
    assert left_out(problem) == {"twin of a pick": 2, "return or zero quantity": 1}


def test_in_a_ledger_the_negative_rows_are_the_picks(folder):
    ledger = "order,sku,qty / " + " / ".join(f"{k},A,-1" for k in range(5))
    assert tours(folder.load(ledger)) == [["A"]] * 5
    problem = folder.load(ledger + " / receipt,0042,100")
    assert tours(problem) == [["A"]] * 5
    assert "read as the picks" in notices(problem)


def test_mixed_signs_need_a_choice(folder):
    orders = "order,sku,qty / 1,A,-1 / 2,A,-1 / 3,0042,1"
    assert "--pick-sign" in folder.refusal(orders)
    assert tours(folder.load(orders, pick_sign="positive")) == [["0042"]]
    assert tours(folder.load(orders, pick_sign="negative")) == [["A"], ["A"]]
    assert "--column orders.qty=" in folder.refusal("order,sku,qty / 1,A,0")


def test_an_sku_with_no_slot_is_listed_and_left_out_or_placed(folder, clean):
    orders = ORDERS + " / SO1,POST,2025-03-04 / SO9,POST,2025-05-01"
    problem = folder.load(orders)
    assert content(problem) == clean
    assert problem.audit.unslotted == {"POST": 2}
    assert "28.6% of lines" in notices(problem)

    problem = folder.load(orders, place_new=True)
    assert problem.skus.name[valid_start(problem).sku[-1]] == "POST"
    assert len(problem.orders) == 4


def test_orders_are_refused_if_most_lines_match_no_slot(folder):
    message = folder.refusal("order,sku / 1,X-1 / 1,X-2 / 1,A")
    assert "67% of the order lines match no slot" in message
    assert "'X-1'" in message
    assert "'Käse'" in message


def test_other_columns_are_not_kept(folder):
    problem = folder.load("order,Customer,sku,Price / 1,Example Ltd,A,19.99")
    assert problem.audit.tables[0].ignored == ("Customer", "Price")
    kept = repr((asdict(problem), inspect(problem)))
    assert "Example" not in kept
    assert "19.99" not in kept


@pytest.mark.parametrize(
    "written",
    [
        *["2025-03-14 08:00", "2025-03-14T23:59:59+05:30", "2025/3/14", "20250314", "14.03.2025"],
        *["3/14/2025", "3/14/2025 8:05 PM", "14/03/25", "14-Mar-25", '"March 14th, 2025"'],
        *["14. März 2025", "Fri 14 Mar 2025", "45730", "45730.75", "1741939200", "1741939200000"],
    ],
)
def test_each_form_of_a_date_gives_its_day(folder, written):
    assert days(folder.load(f"order,sku,date / 1,A,{written}", need_dates=True)) == ["2025-03-14"]


def test_one_clear_date_settles_the_column_and_points_mean_day_first(folder):
    assert days(folder.load("order,sku,date / 1,A,3/4/2025 / 2,A,3/14/2025"))[0] == "2025-03-04"
    assert days(folder.load("order,sku,date / 1,A,3/4/2025 / 2,A,14/4/2025"))[0] == "2025-04-03"
    assert days(folder.load("order,sku,date / 1,A,04.03.2025", need_dates=True)) == ["2025-03-04"]


@pytest.mark.parametrize(
    ("dates", "cause"),
    [
        ("3/4/2025 / 2,A,3/5/2025", "line 2: date '3/4/2025' may have the day or the month first"),
        ("3/14/2025 / 2,A,14/3/2025", "line 3: date '14/3/2025' is not in the order"),
        ("2025-03-04 / 2,A,2025-02-30", "line 3: date '2025-02-30' is not a date"),
        ("2025-03-04 / 2,A,00.00.0000", "line 3: order '2' has no date"),
    ],
)
def test_unclear_dates_are_asked_about_only_where_they_matter(folder, dates, cause):
    orders = f"order,sku,date / 1,A,{dates}"
    problem = folder.load(orders)
    assert days(problem) is None
    assert len(problem.orders) == 2
    assert cause in notices(problem)
    assert cause in folder.refusal(orders, need_dates=True)


def test_date_order_decides_an_unclear_date(folder):
    orders = "order,sku,date / 1,A,03/04/25"
    read = [days(folder.load(orders, date_order=order))[0] for order in ("dmy", "mdy", "ymd")]
    assert read == ["2025-04-03", "2025-03-04", "2003-04-25"]
    assert "--date-order" in folder.refusal(orders, since="2025-01-01")


def test_a_period_keeps_whole_orders_and_both_its_ends(folder):
    orders = ORDERS + " / SO2,Käse,2025-04-02 / SO4,A,"
    problem = folder.load(orders, since=date(2025, 3, 14), until="2025-03-14")
    assert tours(problem) == [["0042", "A", "Käse"]]
    assert left_out(problem) == {"no date": 1, "outside the period": 3}
    assert "order 'SO2' has lines that are days apart" in notices(problem)


@pytest.mark.parametrize(
    ("orders", "options", "expected"),
    [
        (ORDERS, {"since": "2026-01-01"}, "its orders are from 2025-03-04 to 2025-04-01"),
        (ORDERS, {"since": "3/4/2025"}, "since must be a date such as"),
        (ORDERS, {"since": "2025-03-02", "until": "2025-03-01"}, "is after until"),
        ("order,sku / 1,A", {"need_dates": True}, "has no date column"),
    ],
)
def test_a_bad_period_is_refused(folder, orders, options, expected):
    assert expected in folder.refusal(orders, SLOTS, **options)


def test_a_code_is_preferred_to_a_line_number_or_a_name(folder):
    for header in ("Item,Material", "Product,Product ID", "Material,Item No."):
        assert tours(folder.load(f"order,{header} / 1,10,A")) == [["A"]]


def test_a_page_number_or_a_subtotal_is_not_an_order(folder):
    problem = folder.load("order,sku / SO1,A / Page 1 of 2 / ,Käse / SO1 Total,42 / SO2,A")
    assert tours(problem) == [["A", "Käse"], ["A"]]
